"""Nosofsky (1988), Experiment 1: a colour that comes more often draws its neighbours with it."""

from collections.abc import Sequence
from functools import cache
from typing import ClassVar

import numpy as np
import pandas as pd

from ..core.records import Item, Stimulus
from .accuracy_study import AccuracyStudy, shuffled_blocks
from .base import Schedule, Subject
from .claims import Cells, Claim, Effect
from .people import results

# Saturation and brightness, from Nosofsky's (1987) scaling solution, and the category.
CHIPS = {
    "chip 1": ((-2.543, 2.641), "A"),
    "chip 2": ((0.943, 4.341), "B"),
    "chip 3": ((-1.092, 1.848), "B"),
    "chip 4": ((1.558, 2.902), "B"),
    "chip 5": ((-2.258, 0.43), "A"),
    "chip 6": ((0.194, 0.572), "B"),
    "chip 7": ((2.806, 0.202), "B"),
    "chip 8": ((-1.177, -1.038), "A"),
    "chip 9": ((1.543, -1.04), "B"),
    "chip 10": ((-2.775, -3.149), "A"),
    "chip 11": ((0.528, -3.766), "A"),
    "chip 12": ((1.709, -3.773), "A"),
}
SPAN = 8.2
"""The solution's units in one unit of either feature."""

BLOCKS = 3
USUAL, OFTEN = 4, 19
"""A chip's trials in a block."""
FREQUENT = {"B": None, "E2": "chip 2", "E7": "chip 7"}

# The share of B responses to each chip over all training (Table 1, where B is category 2).
HUMAN = {
    "B": (0.318, 0.877, 0.487, 0.887, 0.175, 0.663, 0.87, 0.162, 0.628, 0.097, 0.143, 0.272),
    "E2": (0.296, 0.974, 0.54, 0.933, 0.114, 0.672, 0.819, 0.116, 0.591, 0.05, 0.103, 0.223),
    "E7": (0.308, 0.853, 0.445, 0.897, 0.16, 0.616, 0.961, 0.131, 0.655, 0.066, 0.146, 0.267),
}


class Frequency(AccuracyStudy):
    """Learn twelve colours in two categories, one of which may come five times as often."""

    name: ClassVar[str] = "frequency"
    citation: ClassVar[str] = (
        "Nosofsky (1988), Similarity, frequency, and category representations, Experiment 1; "
        "results as transcribed by the R package catlearn."
    )
    default_subjects: ClassVar[int] = 100
    benchmark_role = "prediction"
    common_scale = True

    def conditions(self) -> tuple[str, ...]:
        return tuple(FREQUENT)

    def items(self, subject: Subject) -> Sequence[Item]:
        return _items()

    def schedule(self, subject: Subject, items: Sequence[Item]) -> Schedule:
        counts = [OFTEN if item.name == FREQUENT[subject.condition] else USUAL for item in items]
        block = np.arange(len(items)).repeat(counts)
        yield shuffled_blocks(block, BLOCKS, subject.stream("training order"))

    def cells(self) -> tuple[str, ...]:
        return ("condition", "stimulus")

    def measure(self) -> str:
        return "Proportion of B responses"

    def scored(self, trials: pd.DataFrame) -> pd.DataFrame:
        return trials.assign(value=(trials["response"] == "B").astype(float))

    def human(self) -> pd.DataFrame:
        return results(self.cells(), HUMAN, list(CHIPS))

    def stated_claims(self) -> Sequence[Claim]:
        far, near = ("chip 2", "chip 4", "chip 7"), ("chip 3", "chip 6", "chip 9")
        return [
            Effect(
                "Showing chip 2 more often sends it and chip 4 to B more",
                lambda c: [_gain(c, "E2", "chip 2"), _gain(c, "E2", "chip 4")],
            ),
            Effect(
                "Showing chip 7 more often sends it and chip 9 to B more",
                lambda c: [_gain(c, "E7", "chip 7"), _gain(c, "E7", "chip 9")],
            ),
            Effect(
                "B's chips are easier far from the boundary than near it",
                lambda c: c.mean("B", far) - c.mean("B", near),
            ),
        ]


def _gain(cells: Cells, condition: str, chip: str) -> float:
    return cells.mean(condition, chip) - cells.mean("B", chip)


@cache
def _items() -> tuple[Item, ...]:
    points = np.array([point for point, _ in CHIPS.values()])
    features = (points - points.min(axis=0)) / SPAN
    return tuple(
        Item(name, Stimulus(features=row), category)
        for (name, (_, category)), row in zip(CHIPS.items(), features, strict=True)
    )
