"""Speekenbrink et al. (2010): predicting the weather from cards that are only likely signs."""

from collections.abc import Sequence
from functools import cache
from typing import ClassVar

import numpy as np
import pandas as pd

from ..core.records import Block, Item, Stimulus
from .accuracy_study import AccuracyStudy
from .base import Schedule, Subject
from .claims import Claim, Effect
from .people import results, spread

# By the cards that are present: trials in 200, and the share of them on which it was fine.
PATTERNS = {
    "0001": (19, 0.891),
    "0010": (9, 0.773),
    "0011": (26, 0.94),
    "0100": (9, 0.236),
    "0101": (12, 0.852),
    "0110": (6, 0.578),
    "0111": (19, 0.897),
    "1000": (19, 0.1),
    "1001": (6, 0.531),
    "1010": (12, 0.18),
    "1011": (9, 0.564),
    "1100": (26, 0.066),
    "1101": (9, 0.454),
    "1110": (19, 0.09),
}
BLOCK = 50
EVEN = 0.1
"""A pattern this near to even odds has no right answer."""

# The share of choices of the likelier outcome, and its standard error over 13 controls.
HUMAN = {"control": (0.748, 0.769, 0.827, 0.821)}
ERRORS = {"control": (0.024, 0.024, 0.023, 0.025)}
SPREAD = {"control": 0.115}
PATIENTS = {"off": (0.661, 0.762, 0.756, 0.774), "on": (0.663, 0.688, 0.698, 0.745)}
"""The same share in 11 people with Parkinson's disease, off and on their medicine. Not scored."""


class Weather(AccuracyStudy):
    """Predict rain or fine weather from four cards, with feedback that is only probable."""

    name: ClassVar[str] = "weather"
    citation: ClassVar[str] = (
        "Speekenbrink, Lagnado, Wilkinson, Jahanshahi & Shanks (2010), Models of probabilistic "
        "category learning in Parkinson's disease; results computed from the R package hmmr."
    )
    default_subjects: ClassVar[int] = 26
    benchmark_role = "prediction"

    def conditions(self) -> tuple[str, ...]:
        return tuple(HUMAN)

    def categories(self) -> tuple[str, ...]:
        return ("rainy", "fine")

    def items(self, subject: Subject) -> Sequence[Item]:
        return _items()

    def schedule(self, subject: Subject, items: Sequence[Item]) -> Schedule:
        counts, chances = np.array(list(PATTERNS.values())).T
        order = subject.stream("order").permutation(
            np.arange(len(items)).repeat(counts.astype(int))
        )
        is_fine = subject.stream("outcomes").random(len(order)) < chances[order]
        yield Block(order, number=np.arange(len(order)) // BLOCK + 1, feedback=is_fine.astype(int))

    def measure(self) -> str:
        return "Choices of the likelier outcome"

    def human(self) -> pd.DataFrame:
        return results(self.cells(), HUMAN, errors=ERRORS)

    def human_spread(self) -> pd.DataFrame:
        return spread("condition", SPREAD)

    def stated_claims(self) -> Sequence[Claim]:
        early, late = (1, 2), (3, 4)
        return [
            Effect(
                "The likelier outcome is chosen more in the second half than in the first",
                lambda c: c.mean(..., late) - c.mean(..., early),
            ),
            Effect(
                "In the second half it is chosen mostly, but not always",
                lambda c: [c.mean(..., late) - 0.5, 1 - c.mean(..., late)],
            ),
        ]


@cache
def _items() -> tuple[Item, ...]:
    """A pattern's category is its likelier outcome."""
    items = []
    for cards, (_, fine) in PATTERNS.items():
        stimulus = Stimulus(features=tuple(map(int, cards)))
        likelier = "fine" if fine > 0.5 else "rainy"
        role = (None, "even") if abs(fine - 0.5) < EVEN else (likelier, "predictive")
        items.append(Item(f"cards-{cards}", stimulus, *role))
    return tuple(items)
