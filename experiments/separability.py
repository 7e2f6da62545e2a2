"""Levering, Conaway & Kurtz (2020): categories that no line divides can be the easier ones."""

from collections.abc import Sequence
from functools import cache
from typing import ClassVar

import numpy as np
import pandas as pd

from ..core.records import Block, Item
from ..stimuli.geometric_figures import figure_name, figures
from .accuracy_study import AccuracyStudy, accuracy, shuffled_blocks
from .base import Schedule, Subject
from .claims import Claim, Effect
from .figure_study import count_assignments, logical_features
from .people import results, spread

# Medin & Schwanenflugel (1981), Experiment 4.
STRUCTURES = {
    "separable": {"001": "A", "010": "A", "100": "A", "110": "B", "101": "B", "011": "B"},
    "non-separable": {"001": "A", "011": "A", "100": "A", "110": "B", "010": "B", "101": "B"},
}
EXCEPTIONS = ("100", "101")
"""Of the non-separable structure."""
BLOCKS = 25

# Accuracy in each block, model-digitised from their Figure 4. The means equal those in the text.
# fmt: off
HUMAN = {
    "separable": (
        0.449, 0.553, 0.601, 0.642, 0.644, 0.672, 0.698, 0.701, 0.715, 0.713, 0.741, 0.764, 0.771,
        0.767, 0.785, 0.784, 0.823, 0.815, 0.826, 0.853, 0.859, 0.851, 0.851, 0.876, 0.864,
    ),
    "non-separable": (
        0.469, 0.650, 0.692, 0.709, 0.707, 0.724, 0.762, 0.765, 0.777, 0.802, 0.784, 0.828, 0.832,
        0.840, 0.849, 0.859, 0.860, 0.876, 0.866, 0.901, 0.912, 0.918, 0.925, 0.923, 0.931,
    ),
}
# fmt: on
SPREAD = {"separable": 0.134, "non-separable": 0.125}


class Separability(AccuracyStudy):
    """Learn six figures in two categories, which a straight boundary does or does not divide."""

    name: ClassVar[str] = "separability"
    citation: ClassVar[str] = (
        "Levering, Conaway & Kurtz (2020), Revisiting the linear separability constraint; results "
        "digitised from their Figure 4."
    )
    default_subjects: ClassVar[int] = 135
    benchmark_role = "prediction"
    trials_per_cell = 6 * 135  # 144 people in one group and 126 in the other

    def conditions(self) -> tuple[str, ...]:
        return tuple(STRUCTURES)

    def items(self, subject: Subject) -> Sequence[Item]:
        return _items(subject.condition, subject.place % count_assignments(3))

    def schedule(self, subject: Subject, items: Sequence[Item]) -> Schedule:
        trained = np.flatnonzero([item.category is not None for item in items])
        yield shuffled_blocks(trained, BLOCKS, subject.stream("training order"))
        yield Block(subject.stream("test order").permutation(len(items)), "test")

    def scored(self, trials: pd.DataFrame) -> pd.DataFrame:
        return accuracy(trials, "train")

    def human(self) -> pd.DataFrame:
        return results(self.cells(), HUMAN)

    def human_spread(self) -> pd.DataFrame:
        return spread("condition", SPREAD)

    def stated_claims(self) -> Sequence[Claim]:
        first, last = range(1, 6), range(21, 26)
        return [
            Effect(
                "The non-separable structure is easier",
                lambda c: c.mean("non-separable") - c.mean("separable"),
            ),
            Effect(
                "It is still easier in the last five blocks",
                lambda c: c.mean("non-separable", last) - c.mean("separable", last),
            ),
            Effect(
                "Accuracy rises on both structures",
                lambda c: [c.mean(each, last) - c.mean(each, first) for each in STRUCTURES],
            ),
        ]


@cache
def _items(condition: str, assignment: int) -> tuple[Item, ...]:
    items = []
    for features, stimulus in figures(3).items():
        code = "".join(map(str, logical_features(features, assignment)))
        category = STRUCTURES[condition].get(code)
        kind = "old" if category else "transfer"
        if condition == "non-separable" and code in EXCEPTIONS:
            kind = "exception"
        items.append(Item(figure_name(features), stimulus, category, kind))
    return tuple(items)
