"""Kruschke (1996), Experiment 1: conflicting symptoms are put down to the rarer disease.

A symptom I comes with both diseases of a pair. PC comes only with the common one, C, and PR only
with the rare one, R. There are two such pairs, and `o` marks a symptom or disease of the other.
"""

from collections.abc import Sequence
from functools import cache
from typing import ClassVar

import numpy as np
import pandas as pd

from ..core.records import Block, Item, Stimulus
from .accuracy_study import AccuracyStudy, shuffled_blocks
from .base import Schedule, Subject
from .claims import Claim, Effect
from .people import results

SYMPTOMS = ("I1", "PC1", "PR1", "I2", "PC2", "PR2")
"""The features: 1 if present and 0 if absent."""
TRAINING = {"I+PC": ("C", 3), "I+PR": ("R", 1)}
"""Each case's disease, and its trials in a block."""
BLOCKS = 15

# The share of each choice, averaged over the two pairs (their Table 2).
CHOICES = ("C", "R", "Co", "Ro")
HUMAN = {
    "I": (0.746, 0.174, 0.049, 0.031),
    "PC": (0.933, 0.031, 0.031, 0.004),
    "PR": (0.04, 0.911, 0.018, 0.031),
    "PC+PR": (0.353, 0.612, 0.022, 0.013),
    "I+PC+PR": (0.58, 0.402, 0.013, 0.004),
    "I+PCo": (0.406, 0.08, 0.469, 0.045),
    "I+PRo": (0.219, 0.085, 0.031, 0.665),
    "PC+PRo": (0.353, 0.027, 0.058, 0.563),
    "I+PC+PRo": (0.719, 0.036, 0.036, 0.21),
}


class BaseRate(AccuracyStudy):
    """Diagnose common and rare diseases from symptoms, then judge symptoms that conflict."""

    name: ClassVar[str] = "base-rate"
    citation: ClassVar[str] = (
        "Kruschke (1996), Base rates in category learning, Experiment 1; results as transcribed "
        "by the R package catlearn."
    )
    default_subjects: ClassVar[int] = 56
    benchmark_role = "fitting"
    trials_per_cell = 56 * 4

    def categories(self) -> tuple[str, ...]:
        return ("C1", "R1", "C2", "R2")

    def items(self, subject: Subject) -> Sequence[Item]:
        return _items()

    def schedule(self, subject: Subject, items: Sequence[Item]) -> Schedule:
        counts = [TRAINING[item.kind][1] if item.category else 0 for item in items]
        block = np.arange(len(items)).repeat(counts)
        yield shuffled_blocks(block, BLOCKS, subject.stream("training order"))
        tests = np.flatnonzero([item.category is None for item in items])
        yield Block(subject.stream("test order").permutation(tests.repeat(2)), "test")

    def cells(self) -> tuple[str, ...]:
        return ("item", "choice")

    def measure(self) -> str:
        return "Proportion of choices"

    def scored(self, trials: pd.DataFrame) -> pd.DataFrame:
        """Each test trial once for each choice, with the value 1 for the one that was made."""
        test = trials.loc[trials["phase"] == "test"]
        pairs = test["stimulus"].str.extract(r"(\d)", expand=False)  # that of its first symptom
        parts = []
        for choice in CHOICES:
            disease = pairs.map({pair: _in_pair(choice, pair) for pair in "12"})
            made = test["response"].to_numpy(object) == disease.to_numpy(object)
            parts.append(test.assign(choice=choice, value=made.astype(float)))
        return pd.concat(parts)

    def human(self) -> pd.DataFrame:
        return results(self.cells(), HUMAN, CHOICES)

    def stated_claims(self) -> Sequence[Claim]:
        return [
            _prefers(
                "The two perfect symptoms together suggest the rare disease", "PC+PR", "R", "C"
            ),
            _prefers("The shared symptom alone suggests the common disease", "I", "C", "R"),
            _prefers("All three symptoms suggest the common disease", "I+PC+PR", "C", "R"),
            _prefers("A rare disease's symptom also wins across the pairs", "PC+PRo", "Ro", "C"),
            Effect(
                "A perfect symptom alone suggests its own disease",
                lambda c: [c.mean("PC", "C") - 0.25, c.mean("PR", "R") - 0.25],
            ),
        ]


def _prefers(name: str, case: str, more: str, less: str) -> Effect:
    return Effect(name, lambda c: c.mean(case, more) - c.mean(case, less))


def _in_pair(role: str, pair: str) -> str:
    """The symptom or disease that has `role` for one pair: `PCo` is PC2 for pair 1."""
    other = "2" if pair == "1" else "1"
    return role[:-1] + other if role.endswith("o") else role + pair


@cache
def _items() -> tuple[Item, ...]:
    items = []
    for case in (*TRAINING, *HUMAN):
        for pair in "12":
            present = [_in_pair(role, pair) for role in case.split("+")]
            stimulus = Stimulus(features=tuple(int(each in present) for each in SYMPTOMS))
            disease = TRAINING[case][0] + pair if case in TRAINING else None
            items.append(Item("+".join(present), stimulus, disease, case))
    return tuple(items)
