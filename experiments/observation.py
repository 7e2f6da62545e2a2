"""Edmunds, Milton & Wills (2015), Experiment 1: feedback beats observation on both structures."""

from collections.abc import Sequence
from functools import cache, partial
from typing import ClassVar

import numpy as np
import pandas as pd

from ..core.random import stream
from ..core.records import Block, Item
from ..stimuli.clouds import exact_cloud
from ..stimuli.drawn import DrawnStimulus
from ..stimuli.oriented import render_line
from .accuracy_study import AccuracyStudy, accuracy
from .base import Schedule, Subject
from .claims import Cells, Claim, Effect, Equality
from .people import results, spread

# The means of each category's clouds, as (length in pixels, orientation in steps of pi / 500).
MEANS = {
    "conjunction": {"A": [(100, 200)], "B": [(100, 100), (200, 100), (200, 200)]},
    "integration": {"A": [(80, 150), (150, 220)], "B": [(150, 80), (220, 150)]},
}
SD = 30
PER_CATEGORY = 300
BLOCKS = 10
SPAN = 320
"""The study's units in one unit of either feature, and the side of the field in its pixels."""
PIXELS, WIDTH = 160, 2
DELAY = 0.5

# Accuracy in the test blocks, and its standard error over 20 people.
TESTS = (2, 4, 6, 8, 10)
HUMAN = {
    "conjunction-feedback": (0.651, 0.665, 0.725, 0.734, 0.728),
    "conjunction-observation": (0.55, 0.618, 0.639, 0.605, 0.627),
    "integration-feedback": (0.696, 0.708, 0.744, 0.734, 0.77),
    "integration-observation": (0.625, 0.662, 0.656, 0.689, 0.688),
}
ERRORS = {
    "conjunction-feedback": (0.029, 0.034, 0.027, 0.031, 0.024),
    "conjunction-observation": (0.027, 0.036, 0.04, 0.04, 0.043),
    "integration-feedback": (0.024, 0.022, 0.019, 0.02, 0.016),
    "integration-observation": (0.032, 0.023, 0.029, 0.031, 0.029),
}
SPREAD = {
    "conjunction-feedback": 0.111,
    "conjunction-observation": 0.143,
    "integration-feedback": 0.066,
    "integration-observation": 0.104,
}


class Observation(AccuracyStudy):
    """Learn a conjunction or an integration of lines, from feedback or by observing labels."""

    name: ClassVar[str] = "observation"
    citation: ClassVar[str] = (
        "Edmunds, Milton & Wills (2015), Feedback can be superior to observational training for "
        "both rule-based and information-integration category structures, Experiment 1; results "
        "computed from their trial data."
    )
    default_subjects: ClassVar[int] = 20
    benchmark_role = "prediction"
    common_scale = True

    def conditions(self) -> tuple[str, ...]:
        return tuple(HUMAN)

    def items(self, subject: Subject) -> Sequence[Item]:
        return _items(subject.condition.split("-")[0])

    def schedule(self, subject: Subject, items: Sequence[Item]) -> Schedule:
        observes = subject.condition.endswith("observation")
        blocks = subject.stream("order").permutation(len(items)).reshape(BLOCKS, -1)
        for number, order in enumerate(blocks, start=1):
            if number in TESTS:
                yield Block(order, "test", number)
            elif observes:
                yield Block(order, number=number, label_first=True)
            else:
                yield Block(order, number=number, delay=DELAY)

    def scored(self, trials: pd.DataFrame) -> pd.DataFrame:
        return accuracy(trials, "test")

    def human(self) -> pd.DataFrame:
        return results(self.cells(), HUMAN, TESTS, ERRORS)

    def human_spread(self) -> pd.DataFrame:
        return spread("condition", SPREAD)

    def stated_claims(self) -> Sequence[Claim]:
        helps = Effect(
            "Feedback beats observation on both structures",
            lambda c: [_advantage(c, structure) for structure in MEANS],
        )
        return [
            helps,
            Equality(
                "Feedback helps both structures about equally",
                lambda c: _advantage(c, "integration") - _advantage(c, "conjunction"),
                margin=0.06,
                given=helps,
            ),
            Effect(
                "Accuracy rises from the first test to the last",
                lambda c: c.mean(..., TESTS[-1]) - c.mean(..., TESTS[0]),
            ),
        ]


def _advantage(cells: Cells, structure: str) -> float:
    return cells.mean(f"{structure}-feedback") - cells.mean(f"{structure}-observation")


@cache
def _items(structure: str) -> tuple[Item, ...]:
    rng, items = stream(0, "observation", structure), []
    for category, means in MEANS[structure].items():
        clouds = [_cloud(PER_CATEGORY // len(means), mean, rng) for mean in means]
        for number, point in enumerate(np.concatenate(clouds), start=1):
            length, orientation = point.tolist()
            draw = partial(render_line, length * PIXELS / SPAN, orientation * 0.36, PIXELS, WIDTH)
            stimulus = DrawnStimulus(draw, point / SPAN)
            items.append(Item(f"{category}-{number}", stimulus, category, "line"))
    return tuple(items)


def _cloud(count: int, mean: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
    """Drawn again until every line is long enough to see and fits the field, as people's did."""
    while True:
        cloud = exact_cloud(count, mean, (SD, SD), rng)
        if cloud.min() > 10 and cloud.max() < 300:
            return cloud
