# %% [markdown]
# # 1. A neuron, in rates and in spikes
#
# spikecat's networks are made of leaky integrate-and-fire (LIF) neurons. A current $J$ charges the
# membrane, which leaks:
#
# $$\tau_{RC} \frac{dv}{dt} = J - v$$
#
# When $v$ reaches 1 the neuron spikes, and $v$ stays at 0 for the refractory period $\tau_{ref}$.

# %%
import matplotlib.pyplot as plt
import nengo
import numpy as np

import spikecat

TAU_RC, TAU_REF = 0.02, 0.002  # seconds

# %% [markdown]
# ## In spikes
# The whole neuron is a short loop. Try it below the threshold, just above it, and far above.


# %%
def integrate(current, seconds=0.15, dt=0.0001):
    """The voltage at each step, and the times of the spikes."""
    voltage, voltages, spikes = 0.0, [], []
    for time in np.arange(0, seconds, dt):
        if not spikes or time > spikes[-1] + TAU_REF:
            voltage += dt * (current - voltage) / TAU_RC
        if voltage >= 1:
            voltage = 0.0
            spikes.append(time)
        voltages.append(voltage)
    return np.array(voltages), np.array(spikes)


figure, panels = plt.subplots(3, sharex=True, sharey=True, figsize=(7, 4), layout="constrained")
for panel, current in zip(panels, (0.9, 1.2, 3), strict=True):
    voltages, spikes = integrate(current)
    panel.plot(np.linspace(0, 150, len(voltages)), voltages)
    panel.vlines(1000 * spikes, 1, 1.4, "black")
    panel.axhline(1, color="grey", linestyle=":")
    panel.set_ylabel(f"v, at J = {current}")
panels[-1].set_xlabel("Time (ms)")
plt.show()

# %% [markdown]
# ## In rates
# Under a steady current, $v(t) = J (1 - e^{-t / \tau_{RC}})$. Solve for $v = 1$, add the refractory
# period, and you have the time between spikes. So for $J > 1$ the rate is
#
# $$r(J) = \frac{1}{\tau_{ref} - \tau_{RC} \ln(1 - 1/J)}$$
#
# To check, give 30 spiking neurons a current each, and count their spikes for a second.


# %%
def rate(current):
    return 1 / (TAU_REF - TAU_RC * np.log(1 - 1 / current)) if current > 1 else 0.0


currents = np.linspace(0.1, 6, 30)
with nengo.Network(seed=0) as network:
    neurons = nengo.Ensemble(
        30, 1, neuron_type=nengo.LIF(TAU_RC, TAU_REF), gain=np.ones(30), bias=currents
    )
    probe = nengo.Probe(neurons.neurons)
with spikecat.Simulator(network, progress_bar=False) as simulator:
    simulator.run(1)
spiked = simulator.data[probe] > 0  # one row a millisecond, one column a neuron
counted = spiked.sum(axis=0)

fine = np.linspace(0, 6, 600)
plt.figure(figsize=(6, 3.5), layout="constrained")
plt.plot(fine, [rate(current) for current in fine], label="the equation")
plt.plot(currents, counted, "o", label="spikes, counted")
plt.gca().set(xlabel="Current J", ylabel="Rate (Hz)")
plt.legend()
plt.show()

# %% [markdown]
# ## A rate takes time to read
# The two agree, given a second. But you recognise an object in a fraction of that, and a count in a
# short window can be off by a whole spike. This is the price of spikes, and the reason for the next
# notebook: many neurons can say quickly what one says slowly.

# %%
windows = [5, 10, 20, 50, 100, 200, 500]  # milliseconds
true_rates = np.array([rate(current) for current in currents])
errors = []
for window in windows:
    estimates = 1000 * spiked.reshape(-1, window, 30).mean(axis=1)
    errors.append(np.sqrt(np.mean((estimates - true_rates) ** 2)))

plt.figure(figsize=(6, 3.5), layout="constrained")
plt.loglog(windows, errors, "o-")
plt.gca().set(xlabel="Window (ms)", ylabel="RMS error of the rate (Hz)")
plt.show()

# %% [markdown]
# ## Exercise
# 1. What is the highest rate that this neuron can reach? Predict it from the equation, then check
#    with `rate(1e6)`.
# 2. Add noise to the current in `integrate`, and count spikes at $J = 0.9$. What does noise do to
#    the sharp corner of the rate curve?
