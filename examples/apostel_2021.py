"""What can be made from one RUBubble: a category, a continuum, and exceptions.

After Figures 2, 10 and 11 of Apostel & Rose (2021), RUBubbles as a novel tool to study
categorization learning.
"""

import matplotlib.pyplot as plt

import spikecat

shared = {"seed": 3, "field": 1.15}  # so that every row starts from the same base
one = {"categories": 1, **shared}
rows = {
    "Close\nmembers": spikecat.Bubbles(count=6, position=0.08, hue=0.02, **one).make(),
    "Distant\nmembers": spikecat.Bubbles(count=6, position="0.2:0.3", hue=0.12, **one).make(),
    "Continuum\nto another": spikecat.Bubbles(continuum=7, **shared).make(),
    "Members and\nexceptions": spikecat.Bubbles(
        count=3, exceptions=3, exception_deviation="position=0.15:0.3,hue=0.2:0.4", **one
    ).make(),
}

figure, grid = plt.subplots(len(rows), 7, figsize=(10.5, 6.6), layout="constrained")
for panels, (title, stimuli) in zip(grid, rows.items(), strict=True):
    panels[0].set_ylabel(title)
    for panel, name in zip(panels, stimuli.table["stimulus"], strict=True):
        panel.imshow(stimuli.image(name))
        panel.set(xticks=[], yticks=[], xlabel=name)
figure.savefig("apostel_2021.png", dpi=150)
print("Wrote apostel_2021.png")
