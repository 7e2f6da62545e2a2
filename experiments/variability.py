"""Hu & Nosofsky (2024): training on less varied dot patterns generalises better, not worse."""

from collections.abc import Sequence
from functools import partial
from typing import ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from ..core.records import Block, Item
from ..stimuli.drawn import DrawnStimulus
from ..stimuli.sharp_dots import distortions, random_prototype, render_sharp_dots
from .accuracy_study import accuracy
from .base import Experiment, Schedule, Subject
from .claims import Cells, Claim, Effect, Equality
from .people import results, spread

LEVELS = {"low": 4, "medium": 6, "high": 7.7}
BLOCKS = 10
PER_BLOCK = 9
"""Patterns of each category in a training block, and old ones of each in the test."""
NEW = {"low": 3, "medium": 6, "high": 9}
"""New test patterns of each category."""

# All 304 people: accuracy, its standard error, and the mean of their median correct times in ms.
KINDS = ("old", "prototype", "new_low", "new_medium", "new_high")
TEST = {
    "low": (0.86, 0.926, 0.873, 0.771, 0.637),
    "medium": (0.698, 0.791, 0.745, 0.692, 0.631),
    "high": (0.532, 0.636, 0.637, 0.587, 0.512),
    "mixed": (0.697, 0.806, 0.76, 0.696, 0.593),
}
TEST_ERRORS = {
    "low": (0.019, 0.022, 0.021, 0.019, 0.015),
    "medium": (0.021, 0.032, 0.027, 0.024, 0.021),
    "high": (0.021, 0.036, 0.029, 0.028, 0.021),
    "mixed": (0.026, 0.031, 0.029, 0.025, 0.022),
}
TEST_TIMES = {
    "low": (868, 980, 876, 1096, 1291),
    "medium": (1023, 952, 940, 995, 1155),
    "high": (1103, 1540, 1150, 1031, 1127),
    "mixed": (1095, 1285, 1060, 1126, 1228),
}
TRAINING = {
    "low": (0.632, 0.78, 0.808, 0.832, 0.843, 0.865, 0.848, 0.87, 0.882, 0.905),
    "medium": (0.485, 0.565, 0.602, 0.627, 0.658, 0.654, 0.674, 0.696, 0.681, 0.695),
    "high": (0.4, 0.422, 0.444, 0.439, 0.476, 0.483, 0.503, 0.49, 0.506, 0.502),
    "mixed": (0.496, 0.554, 0.59, 0.608, 0.618, 0.623, 0.65, 0.659, 0.674, 0.682),
}
TRAINING_ERRORS = {
    "low": (0.018, 0.019, 0.019, 0.018, 0.019, 0.016, 0.018, 0.018, 0.017, 0.014),
    "medium": (0.018, 0.023, 0.022, 0.02, 0.022, 0.022, 0.022, 0.022, 0.023, 0.022),
    "high": (0.015, 0.02, 0.018, 0.017, 0.017, 0.019, 0.019, 0.021, 0.019, 0.021),
    "mixed": (0.018, 0.022, 0.022, 0.023, 0.021, 0.023, 0.023, 0.023, 0.024, 0.024),
}
TRAINING_TIMES = {
    "low": (1472, 1069, 1043, 995, 950, 963, 917, 947, 890, 926),
    "medium": (1731, 1492, 1232, 1164, 1120, 1104, 1063, 1082, 1059, 990),
    "high": (1687, 1393, 1232, 1211, 1141, 1052, 1080, 1087, 1069, 966),
    "mixed": (1725, 1396, 1263, 1240, 1197, 1174, 1049, 990, 953, 932),
}
# The SD of people's accuracy over a whole phase, from the 152 whose trials are public.
TEST_SPREAD = {"low": 0.153, "medium": 0.191, "high": 0.191, "mixed": 0.183}
TRAINING_SPREAD = {"low": 0.133, "medium": 0.166, "high": 0.119, "mixed": 0.15}


class Variability(Experiment):
    """Learn three categories from dot patterns of low, medium, high or mixed distortion."""

    name: ClassVar[str] = "variability"
    citation: ClassVar[str] = (
        "Hu & Nosofsky (2024), High-variability training does not enhance generalization in the "
        "prototype-distortion paradigm; results computed from their trial data."
    )
    default_subjects: ClassVar[int] = 76
    benchmark_role = "fitting"

    score: Literal["test", "training"] = Field(
        default="test", description="Score the kinds of test pattern, or the blocks of training."
    )

    def conditions(self) -> tuple[str, ...]:
        return tuple(TEST)

    def categories(self) -> tuple[str, ...]:
        return ("A", "B", "C")

    def items(self, subject: Subject) -> list[Item]:
        rng, items = subject.stream("stimuli"), []
        trained = _trained_levels(subject)
        groups = [("old", level, BLOCKS * PER_BLOCK // len(trained)) for level in trained]
        groups += [(f"new_{level}", level, count) for level, count in NEW.items()]
        for category in self.categories():
            prototype = random_prototype(rng)
            items.append(_item(f"{category}-prototype", prototype, category, "prototype"))
            for kind, level, count in groups:
                name = f"{category}-{kind[:3]}-{level}"
                patterns = enumerate(distortions(prototype, LEVELS[level], count, rng), start=1)
                items += [_item(f"{name}-{n}", dots, category, kind) for n, dots in patterns]
        return items

    def schedule(self, subject: Subject, items: Sequence[Item]) -> Schedule:
        rng, levels = subject.stream("order"), len(_trained_levels(subject))
        is_old = np.array([item.kind == "old" for item in items])
        # One row for each category and level. Every block takes as many from each row.
        old = np.flatnonzero(is_old).reshape(len(self.categories()) * levels, -1)
        blocks = old.reshape(len(old), BLOCKS, -1).swapaxes(0, 1).reshape(BLOCKS, -1)
        numbers = np.arange(BLOCKS).repeat(blocks.shape[1]) + 1
        yield Block(rng.permuted(blocks, axis=1).ravel(), number=numbers)
        again = rng.permuted(old, axis=1)[:, : PER_BLOCK // levels]
        yield Block(rng.permutation([*again.ravel(), *np.flatnonzero(~is_old)]), "test")

    def cells(self) -> tuple[str, ...]:
        return ("condition", "item" if self.score == "test" else "block")

    def measure(self) -> str:
        return "Proportion correct"

    def scored(self, trials: pd.DataFrame) -> pd.DataFrame:
        return accuracy(trials, "test" if self.score == "test" else "train")

    def human(self) -> pd.DataFrame:
        if self.score == "test":
            return results(self.cells(), TEST, KINDS, TEST_ERRORS, TEST_TIMES)
        return results(self.cells(), TRAINING, None, TRAINING_ERRORS, TRAINING_TIMES)

    def human_times(self) -> pd.DataFrame | None:
        """Without the prototypes: a person saw only three, too few for a median."""
        times = super().human_times()
        if times is None or self.score == "training":
            return times
        return times.loc[times["item"] != "prototype"].reset_index(drop=True)

    def human_spread(self) -> pd.DataFrame:
        return spread("condition", TEST_SPREAD if self.score == "test" else TRAINING_SPREAD)

    def stated_claims(self) -> Sequence[Claim]:
        if self.score == "training":
            return [Effect("Less varied patterns are easier to learn", _training_order)]
        gradient = Effect(
            "New low distortions are easier than new high ones, after any training",
            lambda c: [c.mean(group, "new_low") - c.mean(group, "new_high") for group in TEST],
        )
        return [
            gradient,
            Effect(
                "Low training beats high training on every kind of pattern",
                lambda c: [c.mean("low", kind) - c.mean("high", kind) for kind in KINDS],
            ),
            Effect(
                "Prototypes are easier than old patterns",
                lambda c: c.mean(..., "prototype") - c.mean(..., "old"),
            ),
            Equality(
                "Old patterns are about as easy as new ones of the same distortion",
                lambda c: [c.mean(each, "old") - c.mean(each, f"new_{each}") for each in LEVELS],
                margin=0.06,
                given=gradient,
            ),
        ]


def _training_order(cells: Cells) -> list[float]:
    low, medium, high = (cells.mean(level) for level in LEVELS)
    return [low - medium, medium - high]


def _trained_levels(subject: Subject) -> list[str]:
    return list(LEVELS) if subject.condition == "mixed" else [subject.condition]


def _item(name: str, dots: np.ndarray, category: str, kind: str) -> Item:
    return Item(name, DrawnStimulus(partial(render_sharp_dots, dots)), category, kind)
