# %% [markdown]
# # 2. Representing and transforming with populations
#
# A population represents a number $x$ by giving each neuron its own current,
# $J_i = \text{gain}_i \, e_i x + \text{bias}_i$. The encoder $e_i$, here 1 or -1, is the direction
# that neuron $i$ prefers. Its rate $a_i(x)$ is its *tuning curve*.

# %%
import matplotlib.pyplot as plt
import nengo
import numpy as np

import spikecat

x = np.linspace(-1, 1, 201)


def tuning_curves(neurons, seed=0):
    """The rates of some random LIF neurons: one row for each x, and one column a neuron."""
    rng, lif = np.random.default_rng(seed), nengo.LIF()
    gain, bias = lif.gain_bias(rng.uniform(100, 200, neurons), rng.uniform(-0.95, 0.95, neurons))
    return lif.rates(np.outer(x, rng.choice([-1, 1], neurons)), gain, bias)


# %% [markdown]
# ## Decoding
# To read $x$ back, take a weighted sum, $\hat{x} = \sum_i d_i a_i(x)$. Least squares finds the
# decoders $d_i$. We tell it to expect noise, since real rates are read from spikes.
#
# Nothing says that the target must be $x$. Other decoders read $x^2$ from *the same neurons*.


# %%
def decoders(rates, target, noise=20):
    """Regularised least squares, for rates with noise of this SD in Hz."""
    ridge = len(rates) * noise**2 * np.eye(rates.shape[1])
    return np.linalg.solve(rates.T @ rates + ridge, rates.T @ target)


rates = tuning_curves(30)
figure, panels = plt.subplots(1, 3, figsize=(10, 3), layout="constrained")
panels[0].plot(x, rates, linewidth=1)
panels[0].set(title="30 tuning curves", xlabel="x", ylabel="Rate (Hz)")
for panel, name, target in zip(panels[1:], ("x", "x²"), (x, x**2), strict=True):
    panel.plot(x, target, "k:", label="wanted")
    panel.plot(x, rates @ decoders(rates, target), label="decoded")
    panel.set(title=f"Decoding {name}", xlabel="x")
panels[1].legend()
plt.show()

# %% [markdown]
# ## More neurons, less error
# Each neuron's noise is its own, so it averages out: four times the neurons halve the error.

# %%
sizes, errors = np.array([16, 32, 64, 128, 256, 512]), []
rng = np.random.default_rng(1)
for size in sizes:
    rates = tuning_curves(size)
    noisy = rates + rng.normal(0, 20, rates.shape)
    errors.append(np.sqrt(np.mean((noisy @ decoders(rates, x) - x) ** 2)))

plt.figure(figsize=(6, 3.5), layout="constrained")
plt.loglog(sizes, errors, "o-", label="measured")
plt.loglog(sizes, errors[-1] * np.sqrt(sizes[-1] / sizes), "k:", label="1 / √neurons")
plt.xticks(sizes, sizes)
plt.yticks([0.02, 0.04, 0.08], [0.02, 0.04, 0.08])
plt.minorticks_off()
plt.gca().set(xlabel="Neurons", ylabel="RMS error")
plt.legend()
plt.show()

# %% [markdown]
# ## In spikes
# A connection decodes a function from one population, and encodes it into the next. Nengo solves
# for the decoders as we just did. Here one population squares a wave for a second one. A third is
# connected to itself, so it *holds* what it is given: it integrates. The pointer memory of notebook
# 4 is made of just these two parts.

# %%
SYNAPSE = 0.1  # seconds
with nengo.Network(seed=0) as network:
    wave = nengo.Node(lambda t: np.sin(2 * np.pi * t))
    first, square = nengo.Ensemble(100, 1), nengo.Ensemble(100, 1)
    nengo.Connection(wave, first)
    nengo.Connection(first, square, function=np.square)

    pulse = nengo.Node(lambda t: 3.0 * (0.1 < t < 0.3))  # its area is 0.6
    memory = nengo.Ensemble(200, 1)
    nengo.Connection(pulse, memory, transform=SYNAPSE, synapse=SYNAPSE)
    nengo.Connection(memory, memory, synapse=SYNAPSE)

    spikes = nengo.Probe(first.neurons)
    probes = [nengo.Probe(each, synapse=0.01) for each in (first, square, memory)]
with spikecat.Simulator(network, progress_bar=False) as simulator:
    simulator.run(1)
t = simulator.trange()
decoded, squared, held = (simulator.data[probe][:, 0] for probe in probes)

figure, panels = plt.subplots(3, sharex=True, figsize=(7, 6), layout="constrained")
by_preference = np.argsort(simulator.data[first].encoders[:40, 0])
panels[0].eventplot([t[train > 0] for train in simulator.data[spikes].T[by_preference]], color="k")
panels[0].set_ylabel("Neuron")
panels[1].plot(t, decoded, label="x")
panels[1].plot(t, squared, label="x²")
panels[1].legend()
panels[2].plot(t, held, color="C2", label="the memory")
panels[2].axvspan(0.1, 0.3, color="0.9", label="its input is on")
panels[2].set_xlabel("Time (s)")
panels[2].legend()
plt.show()

# %% [markdown]
# ## Exercise
# 1. Decode `np.sign(x)` and `np.sin(10 * x)` from 30 neurons. What makes a function hard?
# 2. Give the memory 20 neurons, and run for 5 seconds. Where does its value drift to? Does a longer
#    `SYNAPSE` help?
