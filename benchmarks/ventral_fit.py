"""Fits the four weights of `ventral`'s channels to half 0 of each set of people's data.

It climbs from the shipped weights in steps of 0.1. The aim is the sum of the two correlations less
ten times the nats, and no step may let any three shapes or colours fall below 95%. Put what it
prints into `VentralRecipe`, and train again.
"""

from collections.abc import Callable

import numpy as np
from vision_people import DotRatings, DotResponses, RockRatings

from spikecat import VentralSystem, percepts
from spikecat.core.text import markdown_table
from spikecat.vision.training.tolerance import colour_accuracies, shape_accuracies
from spikecat.vision.training.ventral_channels import channels
from spikecat.vision.training.ventral_recipe import FITTED, VentralRecipe

STEP = 0.1
LEAST_ACCURACY = 0.95
DRAWINGS_SEED = 1  # the card scores seed 0


def reweighted(rows: np.ndarray, recipe: VentralRecipe) -> np.ndarray:
    """The shipped system's percepts, nearly as `recipe` would make them: IT's mixing is undone."""
    pairs = zip(channels(recipe).values(), channels(VentralRecipe()).values(), strict=True)
    ratios = np.concatenate([[new.weight / old.weight] * len(new.inputs) for new, old in pairs])
    mixing = VentralSystem.load().it_weights * ratios[:, None]
    outputs = rows @ mixing[:, mixing.any(axis=0)]
    return outputs / np.linalg.norm(outputs, axis=1, keepdims=True)


def drawings_seen(test: Callable) -> list[np.ndarray]:
    """The percepts that `test` asks for, in order."""
    seen = []
    test(lambda images: seen.append(percepts(images)) or seen[-1], seed=DRAWINGS_SEED)
    return seen


def main() -> None:
    sets = [DotRatings(0), RockRatings(0), DotResponses(0)]
    seen = {each: percepts(each.images).astype(np.float32) for each in sets}
    drawings = {test: drawings_seen(test) for test in (shape_accuracies, colour_accuracies)}

    def scores(recipe: VentralRecipe) -> list[float]:
        values = [each.score(reweighted(rows, recipe)) for each, rows in seen.items()]
        for test, parts in drawings.items():
            rows = iter(np.split(reweighted(np.vstack(parts), recipe), len(parts)))
            values.append(test(lambda _, rows=rows: next(rows), seed=DRAWINGS_SEED).min())
        return values

    def merit(values: list[float]) -> float:
        dots, rocks, nats, *accuracies = values
        return dots + rocks - 10 * nats - 10 * max(0, LEAST_ACCURACY - min(accuracies))

    best = VentralRecipe()
    tried = {best: scores(best)}
    while True:
        start = best
        for name in FITTED:
            for step in (-STEP, STEP):
                trial = best.replace(**{name: round(getattr(best, name) + step, 2)})
                if trial not in tried:
                    tried[trial] = scores(trial)
                if merit(tried[trial]) > merit(tried[best]):
                    best = trial
        if best == start:
            break
    header = [*FITTED, "Dots, r", "Rocks, r", "Nats", "Worst shapes", "Worst colours"]
    rows = [
        [*(getattr(recipe, name) for name in FITTED), *(f"{value:.3f}" for value in tried[recipe])]
        for recipe in (VentralRecipe(), best)
    ]
    print(markdown_table(header, rows))


if __name__ == "__main__":
    main()
