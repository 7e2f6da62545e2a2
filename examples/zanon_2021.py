"""Arrays of 5, 10 and 20 dots that have the same convex hull and the same total area.

After Figure 5 of Zanon et al. (2021), on GeNEsIS. Both variables are measured again from the
pixels, beside arrays in which nothing is controlled.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy.spatial import ConvexHull

import spikecat

TARGETS = {"hull": 150_000, "total_area": 20_000}
sets = {
    "free": spikecat.Dots(n=(5, 10, 20), count=10).make(),
    "controlled": spikecat.Dots(n=(5, 10, 20), count=10, **TARGETS).make(),
}


def measure(image):
    """The convex hull and the total area of the ink, in square pixels."""
    ink = 1 - np.atleast_3d(image)[..., 0] / 255
    return ConvexHull(np.argwhere(ink > 0.25)).volume, ink.sum()


measured = {
    name: np.array([measure(stimuli.image(row)) for row in range(len(stimuli))])
    for name, stimuli in sets.items()
}

figure = plt.figure(figsize=(8, 6), layout="constrained")
pictures, plots = figure.subfigures(2)
for panel, row in zip(pictures.subplots(1, 3), (0, 10, 20), strict=True):
    panel.imshow(sets["controlled"].image(row), cmap="gray")
    panel.set(xticks=[], yticks=[], title=f"{sets['controlled'].table['n'][row]} dots, controlled")
for column, (panel, variable) in enumerate(zip(plots.subplots(1, 2), TARGETS, strict=True)):
    panel.axhline(TARGETS[variable], color="grey", linestyle=":", label="target")
    for shift, (name, stimuli) in zip((-0.4, 0.4), sets.items(), strict=True):
        panel.plot(stimuli.table["n"] + shift, measured[name][:, column], ".", label=name)
    label = variable.replace("_", " ").capitalize()
    panel.set(xticks=(5, 10, 20), xlabel="Dots", ylabel=f"{label} (square pixels)", ylim=(0, None))
    worst = np.abs(measured["controlled"][:, column] / TARGETS[variable] - 1).max()
    print(f"{label}: within {worst:.2%} of its target in every image")
panel.legend()
figure.savefig("zanon_2021.png", dpi=150)
print("Wrote zanon_2021.png")
