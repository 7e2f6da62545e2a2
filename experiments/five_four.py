"""Medin & Schaffer (1978), Experiment 2: the 5-4 structure tells exemplars from prototypes."""

from collections.abc import Sequence
from functools import cache
from typing import ClassVar

import numpy as np
import pandas as pd
from pydantic import Field

from ..core.records import Block, Item
from ..stimuli.geometric_figures import figures
from .base import Schedule, Subject
from .claims import Claim, Effect
from .figure_study import FigureStudy, count_assignments, logical_features

# Each item's features, and the proportion of people who put it in category A (their Table 1).
STRUCTURE = {
    "A1": ((1, 1, 1, 0), 0.78),
    "A2": ((1, 0, 1, 0), 0.88),
    "A3": ((1, 0, 1, 1), 0.81),
    "A4": ((1, 1, 0, 1), 0.88),
    "A5": ((0, 1, 1, 1), 0.81),
    "B1": ((1, 1, 0, 0), 0.16),
    "B2": ((0, 1, 1, 0), 0.16),
    "B3": ((0, 0, 0, 1), 0.12),
    "B4": ((0, 0, 0, 0), 0.03),
    "T1": ((1, 0, 0, 1), 0.59),
    "T2": ((1, 0, 0, 0), 0.31),
    "T3": ((1, 1, 1, 1), 0.94),
    "T4": ((0, 0, 1, 0), 0.34),
    "T5": ((0, 1, 0, 1), 0.50),
    "T6": ((0, 0, 1, 1), 0.62),
    "T7": ((0, 1, 0, 0), 0.16),
}


class FiveFour(FigureStudy):
    """Learn five figures of one category and four of another, then classify seven new ones."""

    name: ClassVar[str] = "five-four"
    citation: ClassVar[str] = (
        "Medin & Schaffer (1978), Context theory of classification learning, Experiment 2."
    )
    default_subjects: ClassVar[int] = 32
    benchmark_role = "prediction"

    passes: int = Field(
        default=16, ge=1, le=1000, description="Passes over the nine training figures."
    )

    def items(self, subject: Subject) -> Sequence[Item]:
        # A stride coprime to the 384 assignments, so that a few subjects already span them.
        return _items(subject.place * 7 % count_assignments(4))

    def schedule(self, subject: Subject, items: Sequence[Item]) -> Schedule:
        old = np.flatnonzero([item.kind == "old" for item in items])
        passes = subject.stream("training order").permuted(np.tile(old, (self.passes, 1)), axis=1)
        yield Block(passes.ravel(), number=np.arange(passes.size) // len(old) + 1)
        yield Block(subject.stream("test order").permutation(len(items)), "test")

    def cells(self) -> tuple[str, ...]:
        return ("condition", "stimulus")

    def measure(self) -> str:
        return "Proportion of A responses"

    def scored(self, trials: pd.DataFrame) -> pd.DataFrame:
        test = trials.loc[trials["phase"] == "test"]
        return test.assign(value=(test["response"] == "A").astype(float))

    def human(self) -> pd.DataFrame:
        rows = [("all", name, share) for name, (_, share) in STRUCTURE.items()]
        return pd.DataFrame(rows, columns=pd.Index([*self.cells(), "human"]))

    def stated_claims(self) -> Sequence[Claim]:
        a, b, new = ([name for name in STRUCTURE if name[0] == kind] for kind in "ABT")
        return [
            Effect(
                "Every training figure goes mostly to its own category",
                lambda c: [c.mean(..., n) - 0.5 for n in a] + [0.5 - c.mean(..., n) for n in b],
            ),
            Effect(
                "A2 goes to A more than A1, which is nearer the prototype",
                lambda c: c.mean(..., "A2") - c.mean(..., "A1"),
            ),
            Effect(
                "Of the new figures, A's prototype goes to A most",
                lambda c: [c.mean(..., "T3") - c.mean(..., n) for n in new if n != "T3"],
            ),
        ]


@cache
def _items(assignment: int) -> tuple[Item, ...]:
    names: dict = {features: name for name, (features, _) in STRUCTURE.items()}
    items = []
    for features, stimulus in figures(4).items():
        name = names[logical_features(features, assignment)]
        role = (None, "transfer") if name[0] == "T" else (name[0], "old")
        items.append(Item(name, stimulus, *role))
    return tuple(items)
