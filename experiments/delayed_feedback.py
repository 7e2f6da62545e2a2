"""Dunn, Newell & Kalish (2012), Experiment 1: late feedback spoils an integration, not a rule.

Their stimuli could not be had. The four categories of Crossley et al. (2013) stand in for them.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from typing import ClassVar

import pandas as pd

from ..core.random import stream
from ..core.records import Item
from ..stimuli.clouds import exact_cloud
from ..stimuli.drawn import DrawnStimulus
from ..stimuli.oriented import render_gabor
from .accuracy_study import AccuracyStudy, shuffled_blocks
from .base import Schedule, Subject
from .claims import Cells, Claim, Effect, Equality
from .people import results, spread

# The rule's means are the integration's, turned by 45 degrees about (100, 100).
MEANS = {
    "rule": {"A": (80.2, 80.2), "B": (80.2, 119.8), "C": (119.8, 80.2), "D": (119.8, 119.8)},
    "integration": {"A": (72, 100), "B": (100, 128), "C": (100, 72), "D": (128, 100)},
}
SD = 10
PER_CATEGORY = 20
BLOCKS = 4
DELAYS = {"immediate": 0.5, "delayed": 5.0}
ORIGIN, SPAN = 35, 130
"""A feature is 0 at `ORIGIN` and 1 at `SPAN` units above it."""
DEGREES, PIXELS = 5, 128

# Accuracy, and its standard error over 30 to 34 people.
HUMAN = {
    "rule-immediate": (0.368, 0.468, 0.576, 0.612),
    "rule-delayed": (0.344, 0.443, 0.508, 0.517),
    "integration-immediate": (0.331, 0.455, 0.535, 0.549),
    "integration-delayed": (0.284, 0.303, 0.318, 0.31),
}
ERRORS = {
    "rule-immediate": (0.023, 0.037, 0.039, 0.044),
    "rule-delayed": (0.024, 0.044, 0.047, 0.05),
    "integration-immediate": (0.022, 0.034, 0.037, 0.04),
    "integration-delayed": (0.014, 0.019, 0.022, 0.024),
}
SPREAD = {
    "rule-immediate": 0.188,
    "rule-delayed": 0.226,
    "integration-immediate": 0.166,
    "integration-delayed": 0.093,
}


class DelayedFeedback(AccuracyStudy):
    """Learn four categories of Gabor patches, told right or wrong after 0.5 or 5 seconds."""

    name: ClassVar[str] = "delayed-feedback"
    citation: ClassVar[str] = (
        "Dunn, Newell & Kalish (2012), The effect of feedback delay and feedback type on "
        "perceptual category learning, Experiment 1; results from the R package STACMR. The "
        "stimuli are stand-ins."
    )
    default_subjects: ClassVar[int] = 32
    benchmark_role = "prediction"
    claims_only = True
    common_scale = True

    def conditions(self) -> tuple[str, ...]:
        return tuple(HUMAN)

    def categories(self) -> tuple[str, ...]:
        return ("A", "B", "C", "D")

    def items(self, subject: Subject) -> Sequence[Item]:
        return _items(subject.condition.split("-")[0])

    def schedule(self, subject: Subject, items: Sequence[Item]) -> Schedule:
        blocks = shuffled_blocks(range(len(items)), BLOCKS, subject.stream("training order"))
        yield replace(blocks, delay=DELAYS[subject.condition.split("-")[1]], right_or_wrong=True)

    def human(self) -> pd.DataFrame:
        return results(self.cells(), HUMAN, errors=ERRORS)

    def human_spread(self) -> pd.DataFrame:
        return spread("condition", SPREAD)

    def stated_claims(self) -> Sequence[Claim]:
        impairs = Effect("Delay impairs the integration", lambda c: _cost(c, "integration"))
        return [
            impairs,
            Effect(
                "Delay impairs the integration more than the rule",
                lambda c: _cost(c, "integration") - _cost(c, "rule"),
            ),
            Equality(
                "The rule is learned about as well with the delay as without",
                lambda c: _cost(c, "rule"),
                margin=0.08,
                given=impairs,
            ),
            Effect(
                "With immediate feedback, accuracy rises on both structures",
                lambda c: [
                    c.mean(f"{each}-immediate", BLOCKS) - c.mean(f"{each}-immediate", 1)
                    for each in MEANS
                ],
            ),
        ]


def _cost(cells: Cells, structure: str) -> float:
    return cells.mean(f"{structure}-immediate") - cells.mean(f"{structure}-delayed")


@cache
def _items(structure: str) -> tuple[Item, ...]:
    rng, items = stream(0, "delayed-feedback", structure), []
    for category, mean in MEANS[structure].items():
        for number, point in enumerate(exact_cloud(PER_CATEGORY, mean, (SD, SD), rng), start=1):
            frequency, angle = 0.25 + point[0] / 50, point[1] * 0.36  # Zeithamova & Maddox (2006)
            draw = partial(render_gabor, frequency * DEGREES, angle, PIXELS)
            stimulus = DrawnStimulus(draw, (point - ORIGIN) / SPAN)
            items.append(Item(f"{category}-{number}", stimulus, category))
    return tuple(items)
