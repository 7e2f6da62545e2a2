# %% [markdown]
# # 3. Sparse coding and V1
#
# spikecat's visual system is an autoencoder of LIF neurons. It was trained to redraw patches of
# natural images, with one more demand: each neuron of its first layer, V1, should seldom fire.
# Nobody told it about edges. Here is what its neurons came to look for, beside a control that has
# the same neurons and random weights.

# %%
import matplotlib.pyplot as plt
import numpy as np
from skimage import data

import spikecat

trained = spikecat.VisualSystem.load()
untrained = trained.untrained()


def mosaic(tiles, across):
    """Square tiles side by side, each at its own contrast."""
    tiles = tiles - tiles.mean(axis=(1, 2), keepdims=True)
    tiles = tiles / np.abs(tiles).max(axis=(1, 2), keepdims=True)
    tiles = np.pad(tiles, ((0, 0), (1, 1), (1, 1)), constant_values=np.nan)
    return np.block([list(tiles[start : start + across]) for start in range(0, len(tiles), across)])


figure, panels = plt.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
for panel, system, title in zip(panels, (trained, untrained), ("Trained", "Random"), strict=True):
    panel.imshow(mosaic(system.filters[:48], 8), cmap="gray")
    panel.set_title(f"{title}: 48 receptive fields of V1")
    panel.axis("off")
plt.show()

# %% [markdown]
# ## Few neurons speak at once
# Why edges? Natural images are mostly smooth, with an edge here and there. A neuron that waits for
# one particular edge is usually silent, and says a lot when it fires. Later layers are smaller, so
# each of their neurons has to work more of the time.

# %%
rng = np.random.default_rng(0)
photo = data.camera()[::2, ::2]
corners = rng.integers(0, len(photo) - 30, (300, 2))
patches = np.array([photo[top : top + 30, left : left + 30] for top, left in corners])
patches = patches[patches.std(axis=(1, 2)) > 20]  # leave out the empty sky

layers = dict(zip(("V1", "V2", "V4", "IT"), trained.rates(patches), strict=True))
active = {name: np.mean(rates > 0) for name, rates in layers.items()}

figure, panels = plt.subplots(1, 4, sharey=True, figsize=(10, 2.6), layout="constrained")
for panel, (name, rates) in zip(panels, layers.items(), strict=True):
    panel.vlines(range(200), 0, rates[0, :200], linewidth=1)
    panel.set(title=f"{name}: {active[name]:.0%} active", xlabel=f"200 of {rates.shape[1]} neurons")
panels[0].set_ylabel("Rate for one patch (Hz)")
plt.show()

# %% [markdown]
# ## Probe it as a physiologist would
# Show gratings at every angle, and keep each neuron's best response over their positions.

# %%
angles = np.arange(0, 180, 10)
rows, columns = np.mgrid[:30, :30]
tuning = []
for angle in np.radians(angles):
    along = (columns * np.cos(angle) + rows * np.sin(angle)) / 8  # a period of 8 pixels
    gratings = [np.sin(2 * np.pi * (along + shift)) for shift in np.arange(8) / 8]
    tuning.append(trained.rates(gratings)[0].max(axis=0))
tuning = np.array(tuning)  # one row an angle, one column a neuron

plt.figure(figsize=(6, 3.5), layout="constrained")
for preferred in (3, 7, 11, 15):
    plt.plot(angles, tuning[:, tuning[preferred].argmax()], "o-", markersize=3)
plt.gca().set(xlabel="Angle (degrees)", ylabel="Rate (Hz)", title="Four neurons of V1")
plt.show()

# %% [markdown]
# ## What is left at the top
# IT has 225 neurons for 900 pixels. Their rates, centred and scaled, are the image's *semantic
# pointer*: a summary from which the image can be roughly redrawn.

# %%
some = patches[:8].astype(float)
plt.figure(figsize=(9, 2.8), layout="constrained")
plt.imshow(mosaic(np.concatenate([some, trained.reconstruct(some)]), 8), cmap="gray")
plt.title("Patches, and below them what IT keeps")
plt.axis("off")
plt.show()

# %% [markdown]
# ## Exercise
# 1. Redraw white noise, `rng.normal(size=(8, 30, 30))`, in place of the patches. Why is so much
#    more lost?
# 2. `trained.pointers(images)` gives unit vectors, so a dot product measures similarity. Shift a
#    patch by 1, 2, 3... pixels. How fast does its pointer change? Compare with the pixels.
