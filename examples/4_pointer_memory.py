# %% [markdown]
# # 4. Binding, and the capacity of a pointer memory
#
# How can one vector remember which label goes with which image? *Circular convolution* binds two
# vectors into a third of the same size, which resembles neither. Binding with an inverse undoes it,
# roughly.

# %%
import matplotlib.pyplot as plt
import nengo
import numpy as np

import spikecat

rng = np.random.default_rng(0)


def pointers(count, dimensions):
    vectors = rng.normal(size=(count, dimensions))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def bind(a, b):
    return np.fft.irfft(np.fft.rfft(a) * np.fft.rfft(b), a.shape[-1])


def inverse(a):
    return np.roll(a[..., ::-1], 1, axis=-1)


# %% [markdown]
# Bind three percepts to three labels, and simply add them up:
# $M = \sum_i \text{percept}_i \circledast \text{label}_i$. To recall, unbind $M$ with a percept,
# and see which label the result is most like. The other two pairs only add noise.

# %%
percepts, labels = pointers(3, 225), pointers(3, 225)
memory = bind(percepts, labels).sum(axis=0)
matches = bind(inverse(percepts), memory) @ labels.T

figure, panels = plt.subplots(1, 3, sharey=True, figsize=(8, 2.6), layout="constrained")
for name, panel, row in zip("ABC", panels, matches, strict=True):
    panel.bar(list("ABC"), row, color=["C0", "C1", "C2"])
    panel.set(title=f"Asked with {name}'s percept", xlabel="Label")
panels[0].set_ylabel("Match")
plt.show()

# %% [markdown]
# ## Capacity
# With $n$ pairs in $D$ dimensions, the right label's match is about 1, and the noise on each match
# has an SD of about $\sqrt{n / D}$. So the memory never fills up; it fades. And all that matters is
# the load $n / D$: plotted against that, the curves fall on one another.


# %%
def accuracy(pairs, dimensions, categories=8, repeats=20):
    scores = []
    for _ in range(repeats):
        percepts, labels = pointers(pairs, dimensions), pointers(categories, dimensions)
        truth = np.arange(pairs) % categories
        memory = bind(percepts, labels[truth]).sum(axis=0)
        recalled = (bind(inverse(percepts), memory) @ labels.T).argmax(axis=1)
        scores.append(np.mean(recalled == truth))
    return np.mean(scores)


loads = 2 ** np.arange(2, 10)
curves = {dimensions: [accuracy(n, dimensions) for n in loads] for dimensions in (32, 128, 512)}

figure, (left, right) = plt.subplots(1, 2, sharey=True, figsize=(9, 3.4), layout="constrained")
for dimensions, curve in curves.items():
    left.semilogx(loads, curve, "o-", label=f"D = {dimensions}")
    right.semilogx(loads / dimensions, curve, "o-")
left.axhline(1 / 8, color="grey", linestyle=":", label="chance")
left.set(xlabel="Pairs stored, n", ylabel="Share recalled", ylim=(0, 1.03))
right.set_xlabel("n / D")
left.legend()
plt.show()

# %% [markdown]
# ## In spikes
# `MemoryNetwork` does the same with neurons: products for the two convolutions, and an integrator
# for the sum. We store three pairs, for 0.1 s each, and then show the percepts without labels.

# %%
NEURONS, SLOT = 50, 0.15  # neurons for each product; seconds for each percept
percepts, labels = pointers(3, 64), pointers(3, 64)


def shown(t):
    return percepts[int(t / SLOT) % 3]


def told(t):
    slot, within = divmod(t, SLOT)
    return (np.arange(3) == slot) * (0.02 < within <= 0.12)


with nengo.Network(seed=0) as network:
    spiking = spikecat.MemoryNetwork(labels, capacity=2, neurons=NEURONS, store_time=0.1, seed=0)
    nengo.Connection(nengo.Node(shown), spiking.percept, synapse=None)
    nengo.Connection(nengo.Node(told), spiking.category, synapse=None)
    probe = nengo.Probe(spiking.evidence, synapse=0.01)
with spikecat.Simulator(network, progress_bar=False) as simulator:
    simulator.run(6 * SLOT)
evidence = simulator.data[probe]
ideal = bind(inverse(percepts), bind(percepts, labels).sum(axis=0)) @ labels.T

plt.figure(figsize=(8, 3.5), layout="constrained")
plt.plot(simulator.trange(), evidence, label=list("ABC"))
starts = SLOT * np.arange(3, 6)
for label in range(3):
    plt.hlines(ideal[:, label], starts, starts + SLOT, f"C{label}", linestyle=":")
plt.axvspan(0, 3 * SLOT, color="0.93", label="storing")
plt.gca().set(xlabel="Time (s)", ylabel="Match")
plt.title(f"{network.n_neurons:,} neurons. The dotted lines are the equations.")
plt.legend(ncols=4, loc="lower center", bbox_to_anchor=(0.5, -0.35))
plt.show()

# %% [markdown]
# ## Exercise
# 1. Store four noisy copies of a prototype under one label, but not the prototype. Ask with the
#    prototype, with a stored copy and with a new copy. Which match is highest, and how does that
#    depend on the noise? Compare with `spikecat run posner-keele`.
# 2. Lower `NEURONS` until the spiking memory fails. Then restore it, and lower `capacity` to 0.3.
#    How do the two failures differ?
