"""Devraj, Griffiths & Zhang (2024), Experiment 1: prototypes come first and exceptions later."""

from collections.abc import Sequence
from functools import cache
from typing import ClassVar

import numpy as np
import pandas as pd

from ..core.records import Block, Item, Stimulus
from .accuracy_study import AccuracyStudy, accuracy, shuffled_blocks
from .base import Schedule, Subject
from .claims import Cells, Claim, Effect
from .people import results, spread

# Smith & Minda's (1998) categories: the prototype, five ordinary items and the exception.
STRUCTURE = {
    "A": ("000000", "100000", "010000", "001000", "000010", "000001", "111101"),
    "B": ("111111", "011111", "101111", "110111", "111011", "111110", "000100"),
}
KINDS = ("prototype", *["ordinary"] * 5, "exception")
TRIALS, SEGMENT = 616, 56

STAGE = 35
"""In `skewed`, the trials between the entry of one item and the next."""
WEIGHTS = (15.2, 6.5, 4.2, 2.9, 2.1, 1.6, 1.1, 0.75, 0.45, 0.15)
"""How often an item comes, by the stages since it entered. Estimated from people's orders."""

# Accuracy in each segment, and its standard error over 60 people.
HUMAN = {
    ("uniform", "prototype"): (
        0.742, 0.754, 0.775, 0.792, 0.777, 0.833, 0.796, 0.812, 0.785, 0.783, 0.800,
    ),
    ("uniform", "ordinary"): (
        0.660, 0.680, 0.714, 0.719, 0.733, 0.736, 0.739, 0.729, 0.747, 0.732, 0.750,
    ),
    ("uniform", "exception"): (
        0.296, 0.373, 0.396, 0.429, 0.415, 0.440, 0.438, 0.477, 0.506, 0.542, 0.548,
    ),
    ("skewed", "all"): (
        0.957, 0.939, 0.917, 0.891, 0.877, 0.861, 0.831, 0.817, 0.814, 0.824, 0.841,
    ),
}  # fmt: skip
ERRORS = {
    ("uniform", "prototype"): (
        0.028, 0.031, 0.028, 0.025, 0.028, 0.023, 0.031, 0.028, 0.029, 0.031, 0.030,
    ),
    ("uniform", "ordinary"): (
        0.017, 0.020, 0.021, 0.023, 0.021, 0.022, 0.024, 0.025, 0.024, 0.027, 0.025,
    ),
    ("uniform", "exception"): (
        0.022, 0.028, 0.033, 0.031, 0.035, 0.035, 0.035, 0.038, 0.036, 0.039, 0.035,
    ),
    ("skewed", "all"): (
        0.005, 0.010, 0.011, 0.013, 0.014, 0.015, 0.018, 0.018, 0.021, 0.021, 0.021,
    ),
}  # fmt: skip
SPREAD = {"uniform": 0.142, "skewed": 0.095}


class Exceptions(AccuracyStudy):
    """Learn two families of seven items, each with one member that looks like the other family."""

    name: ClassVar[str] = "exceptions"
    citation: ClassVar[str] = (
        "Devraj, Griffiths & Zhang (2024), Reconciling categorization and memory via environmental "
        "statistics, Experiment 1, on the categories of Smith & Minda (1998); results computed "
        "from their trial data."
    )
    default_model: ClassVar[str] = "sustain"
    default_subjects: ClassVar[int] = 60
    benchmark_role = "fitting"

    def conditions(self) -> tuple[str, ...]:
        return ("uniform", "skewed")

    def items(self, subject: Subject) -> Sequence[Item]:
        return _items()

    def schedule(self, subject: Subject, items: Sequence[Item]) -> Schedule:
        rng = subject.stream("training order")
        if subject.condition == "uniform":
            order = shuffled_blocks(range(len(items)), TRIALS // len(items), rng).order
        else:
            order = _skewed_order(len(items), rng)
        yield Block(order, number=np.arange(TRIALS) // SEGMENT + 1)

    def cells(self) -> tuple[str, ...]:
        return ("condition", "item", "block")

    def scored(self, trials: pd.DataFrame) -> pd.DataFrame:
        # A skewed segment holds only a few items, so its kinds are scored together.
        kinds = trials["item"].where(trials["condition"] == "uniform", "all")
        return accuracy(trials.assign(item=kinds))

    def human(self) -> pd.DataFrame:
        return results(self.cells(), HUMAN, errors=ERRORS)

    def human_spread(self) -> pd.DataFrame:
        return spread("condition", SPREAD)

    def stated_claims(self) -> Sequence[Claim]:
        return [
            Effect(
                "Prototypes are easier than ordinary items, and those than exceptions",
                lambda c: [
                    c.mean("uniform", "prototype") - c.mean("uniform", "ordinary"),
                    c.mean("uniform", "ordinary") - c.mean("uniform", "exception"),
                ],
            ),
            Effect(
                "At first, exceptions go mostly to the wrong category",
                lambda c: 0.5 - c.mean("uniform", "exception", (1, 2)),
            ),
            Effect(
                "Exceptions then improve more than ordinary items",
                lambda c: _rise(c, "exception") - _rise(c, "ordinary"),
            ),
            Effect(
                "When items enter one by one, accuracy falls as they add up",
                lambda c: c.mean("skewed", "all", (1, 2)) - c.mean("skewed", "all", (8, 9)),
            ),
        ]


def _rise(cells: Cells, kind: str) -> float:
    return cells.mean("uniform", kind, (10, 11)) - cells.mean("uniform", kind, (1, 2))


def _skewed_order(items: int, rng: np.random.Generator) -> np.ndarray:
    ages = np.arange(TRIALS)[:, None] // STAGE - np.arange(items)
    weights = np.interp(ages, range(len(WEIGHTS)), WEIGHTS, left=0, right=0).cumsum(axis=1)
    entries = (rng.random((TRIALS, 1)) * weights[:, -1:] >= weights).sum(axis=1)
    return rng.permutation(items)[entries]


@cache
def _items() -> tuple[Item, ...]:
    return tuple(
        Item(f"{category}-{code}", Stimulus(features=tuple(map(int, code))), category, kind)
        for category, codes in STRUCTURE.items()
        for code, kind in zip(codes, KINDS, strict=True)
    )
