"""Shepard, Hovland & Jenkins (1961): six ways to halve eight figures, and how hard each is."""

from collections.abc import Sequence
from functools import cache
from itertools import combinations
from typing import ClassVar

import numpy as np
import pandas as pd
from pydantic import Field

from ..core.records import Block, Item
from ..stimuli.geometric_figures import figure_name, figures
from .base import Schedule, Subject
from .claims import Claim, Effect, Equality
from .figure_study import FigureStudy, count_assignments, logical_features

TYPES = {
    "I": "AAAABBBB",
    "II": "AABBBBAA",
    "III": "AAABBABB",
    "IV": "AAABABBB",
    "V": "AAABBBBA",
    "VI": "ABBABAAB",
}
"""The categories of the stimuli 000, 001, 010, ... 111."""

BLOCK = 16
CRITERION = 32

# Errors per thousand trials in each block (Nosofsky et al., 1994, from the R package catlearn).
HUMAN = {
    "I": (211, 25, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0),
    "II": (378, 156, 83, 56, 31, 27, 28, 16, 16, 8, 0, 2, 5, 3, 2, 0),
    "III": (459, 286, 223, 145, 81, 78, 63, 33, 23, 16, 19, 9, 8, 13, 9, 13),
    "IV": (422, 295, 222, 172, 148, 109, 89, 63, 25, 31, 19, 25, 5, 0, 0, 0),
    "V": (472, 331, 230, 139, 106, 81, 67, 78, 48, 45, 50, 36, 31, 27, 16, 14),
    "VI": (498, 341, 284, 245, 217, 192, 192, 177, 172, 128, 139, 117, 103, 98, 106, 106),
}


class Shepard(FigureStudy):
    """Learn one of the six ways to divide eight figures into two categories of four."""

    name: ClassVar[str] = "shepard"
    citation: ClassVar[str] = (
        "Shepard, Hovland & Jenkins (1961), Learning and memorization of classifications; results "
        "of Nosofsky, Gluck, Palmeri, McKinley & Glauthier (1994), from the R package catlearn."
    )
    default_subjects: ClassVar[int] = 40
    benchmark_role = "fitting"
    trials_per_cell = 40 * BLOCK

    blocks: int = Field(default=16, ge=1, le=1000, description="Blocks of 16 trials.")
    criterion: bool = Field(
        default=False,
        description="Stop, as people did, after four errorless sets of 8 trials in a row. "
        "The trials that are left count as correct.",
    )

    def conditions(self) -> tuple[str, ...]:
        return tuple(TYPES)

    def items(self, subject: Subject) -> Sequence[Item]:
        assignment, swapped = divmod(subject.place, 2)
        return _items(subject.condition, assignment % count_assignments(3), swapped)

    def schedule(self, subject: Subject, items: Sequence[Item]) -> Schedule:
        # Each block shows every figure twice; the first shows them all before it repeats any.
        keys = subject.stream("training order").random((self.blocks, BLOCK))
        keys[0, len(items) :] += 1
        order = keys.argsort().ravel() % len(items)
        numbers = np.arange(len(order)) // BLOCK + 1
        if not self.criterion:
            yield Block(order, number=numbers)
            return
        errorless = 0
        for start in range(0, len(order), 8):
            correct = yield Block(order[start : start + 8], number=numbers[start])
            errorless = errorless + 8 if correct.all() else 0
            if errorless == CRITERION:
                return

    def cells(self) -> tuple[str, ...]:
        return ("condition", "block")

    def scored(self, trials: pd.DataFrame) -> pd.DataFrame:
        errors = 1 - trials["correct"].astype(float)
        taken = trials.loc[:, ["subject", *self.cells()]].assign(value=errors)
        if not self.criterion:
            return taken
        last = trials.drop_duplicates("subject", keep="last").reset_index(drop=True)
        spared = last.iloc[np.repeat(np.arange(len(last)), self.blocks * BLOCK - last["trial"])]
        before = spared["trial"] + spared.groupby("subject").cumcount()
        spared = spared.loc[:, ["subject", "condition"]].assign(block=before // BLOCK + 1)
        return pd.concat([taken, spared.assign(value=0.0)], ignore_index=True)

    def human(self) -> pd.DataFrame:
        rows = [
            (condition, block, errors / 1000)
            for condition, curve in HUMAN.items()
            for block, errors in enumerate(curve, start=1)
        ]
        return pd.DataFrame(rows, columns=pd.Index([*self.cells(), "human"]))

    def stated_claims(self) -> Sequence[Claim]:
        middle = ("III", "IV", "V")
        hardest = Effect(
            "Types III, IV and V are easier than Type VI",
            lambda c: [c.mean("VI") - c.mean(each) for each in middle],
        )
        return [
            Effect("Type I is easier than Type II", lambda c: c.mean("II") - c.mean("I")),
            Effect(
                "Type II is easier than Types III, IV and V",
                lambda c: [c.mean(each) - c.mean("II") for each in middle],
            ),
            hardest,
            Equality(
                "Types III, IV and V are about equally hard",
                lambda c: [c.mean(a) - c.mean(b) for a, b in combinations(middle, 2)],
                margin=0.05,
                given=hardest,
            ),
        ]


@cache
def _items(condition: str, assignment: int, swapped: int) -> tuple[Item, ...]:
    items = []
    for features, stimulus in figures(3).items():
        first, second, third = logical_features(features, assignment)
        in_b = TYPES[condition][4 * first + 2 * second + third] == "B"
        items.append(Item(figure_name(features), stimulus, "AB"[in_b ^ swapped]))
    return tuple(items)
