# %% [markdown]
# # 7. Simple cells and complex cells
#
# Hubel and Wiesel found two kinds of neuron that prefer one orientation. A *simple* cell also cares
# exactly where the edge falls. A *complex* cell answers wherever it falls. They guessed that a
# complex cell listens to several simple ones. Here you build one that way, from two filters that
# spikecat's second visual system, `ventral`, learned from natural images.

# %%
import matplotlib.pyplot as plt
import nengo
import numpy as np

import spikecat

ventral = spikecat.VentralSystem.load()
pair = ventral.filters[:2]  # the same orientation, with the stripes in different places
fields = np.concatenate([pair, -pair])  # a neuron cannot fire below zero, so each has an opposite

figure, panels = plt.subplots(1, 4, figsize=(7, 2), layout="constrained")
for number, (panel, field) in enumerate(zip(panels, fields, strict=True), start=1):
    panel.imshow(field, cmap="gray", vmin=-np.abs(fields).max(), vmax=np.abs(fields).max())
    panel.set_title(f"Simple cell {number}")
    panel.axis("off")
plt.show()

# %% [markdown]
# ## A drifting grating
# Slide stripes across the four receptive fields, twice a second. Each simple cell fires when the
# bright stripes lie on its own, so they take turns. The complex cell gets all their spikes.


# %%
def grating(angle, phase, size=9, period=5):
    """Stripes at an angle in degrees, shifted by a phase in cycles."""
    rows, columns = np.mgrid[:size, :size]
    along = columns * np.cos(np.radians(angle)) + rows * np.sin(np.radians(angle))
    return np.sin(2 * np.pi * (along / period + phase))


def record(angle, hertz=2, seconds=1.0):
    """The times, and the spikes of the four simple cells and then the complex one."""
    with nengo.Network(seed=0) as network:
        screen = nengo.Node(lambda time: grating(angle, hertz * time).ravel())
        simple = nengo.Ensemble(4, 1, gain=np.ones(4), bias=np.full(4, 0.7))  # they fire above 1
        pool = nengo.Ensemble(1, 1, gain=[1], bias=[0.7])
        nengo.Connection(screen, simple.neurons, transform=0.4 * fields.reshape(4, -1))
        nengo.Connection(simple.neurons, pool.neurons, transform=[[1 / 60] * 4], synapse=0.02)
        probes = [nengo.Probe(cells.neurons) for cells in (simple, pool)]
    with spikecat.Simulator(network, progress_bar=False) as simulator:
        simulator.run(seconds)
    return simulator.trange(), np.hstack([simulator.data[probe] for probe in probes])


times, spikes = record(angle=0)

plt.figure(figsize=(8, 2.6), layout="constrained")
plt.eventplot([times[cell > 0] for cell in spikes.T], colors=["C0"] * 4 + ["C1"], linelengths=0.7)
plt.yticks(range(5), ["Simple 1", "Simple 2", "Simple 3", "Simple 4", "Complex"])
plt.xlabel("Time (s)")
plt.show()

# %% [markdown]
# Physiologists sort cells by one number: how strongly the rate swings at the grating's frequency
# ($F_1$), over the mean rate ($F_0$). Above 1, they call a cell simple.

# %%
swing = 2 * np.abs(np.exp(2j * np.pi * 2 * times) @ spikes) / len(times)
ratios = swing / spikes.mean(axis=0)
print("F1/F0 of the simple cells:", ratios[:4].round(2), "and of the complex:", ratios[4].round(2))

# %% [markdown]
# ## It still knows the angle
# Pooling would be useless if it blurred everything. The four share one orientation, so that stays.

# %%
angles = np.arange(-90, 91, 15)
tuning = np.array([record(angle, seconds=0.5)[1][:, 4].mean() for angle in angles])

plt.figure(figsize=(6, 3), layout="constrained")
plt.plot(angles, tuning, "C1o-")
plt.gca().set(xlabel="Angle (degrees)", ylabel="Rate (Hz)", title="The complex cell")
plt.show()

# %% [markdown]
# ## Why a learner needs them
# In `ventral`, V1 is a sheet of simple cells and V2 a sheet of complex ones. Show it a striped
# patch. Then shift the stripes, which leaves it the same kind of thing, or turn them, which does
# not. To the simple cells both are new. Only the complex cells recognise the shifted one.

# %%
rows, columns = np.mgrid[-32:32, -32:32]
window = np.exp(-(rows**2 + columns**2) / 400)
changes = {"Original": (0, 0), "Shifted": (0, 1 / 3), "Turned": (45, 0)}
patches = [0.5 + 0.5 * window * grating(*change, size=64, period=8) for change in changes.values()]
v1, v2, *_ = ventral.rates(ventral.retinas(patches))
alike = {"Simple cells": np.corrcoef(v1)[0, 1:], "Complex cells": np.corrcoef(v2)[0, 1:]}

figure, panels = plt.subplots(
    1, 4, figsize=(9, 2.6), width_ratios=[1, 1, 1, 2], layout="constrained"
)
for panel, patch, title in zip(panels, patches, changes, strict=False):
    panel.imshow(patch, cmap="gray", vmin=0, vmax=1)
    panel.set_title(title)
    panel.axis("off")
for offset, (name, values) in zip((-0.2, 0.2), alike.items(), strict=True):
    panels[3].bar(np.arange(2) + offset, values, 0.4, label=name)
panels[3].axhline(0, color="black", linewidth=0.8)
panels[3].set(xticks=[0, 1], xticklabels=["Shifted", "Turned"], ylabel="Correlation with original")
panels[3].legend()
plt.show()

# %% [markdown]
# ## Exercise
# 1. Let the complex cell hear only simple cells 1 and 3, which are opposites. At what frequency
#    does its rate swing now? Would $F_1/F_0$ notice?
# 2. Tolerance has a price. Think of two categories that complex cells could not tell apart, draw
#    them, and check with `np.corrcoef`.
