"""Ryherd (2019): the same people find a rule on Gabor patches easier than an integration."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from typing import ClassVar

import numpy as np
import pandas as pd

from ..core.random import stream
from ..core.records import Item
from ..core.scaling import unit_range
from ..stimuli.clouds import exact_cloud
from ..stimuli.drawn import DrawnStimulus
from ..stimuli.oriented import render_gabor
from .accuracy_study import AccuracyStudy, shuffled_blocks
from .base import Schedule, Subject
from .claims import Cells, Claim, Effect
from .people import results

# Of the study's lists: means and SDs of (cycles per degree, degrees), and their correlation.
CLOUDS = {
    ("integration", "A"): ((2.9557, -33.678), (0.6906, 24.684), 0.9859),
    ("integration", "B"): ((3.5290, -54.603), (0.6199, 22.170), 0.9824),
    ("rule", "A"): ((2.8250, 45.058), (0.0819, 34.894), 0.0431),
    ("rule", "B"): ((3.6408, 44.870), (0.0816, 31.328), 0.0350),
}
PER_CATEGORY = 40
RUNS = 3
DEGREES, PIXELS = 11, 256

# 115 people: accuracy, its standard error, and the mean of their median correct times in ms.
PEOPLE = 115
HUMAN = {"integration": (0.562, 0.586, 0.606), "rule": (0.704, 0.816, 0.851)}
ERRORS = {"integration": (0.007, 0.009, 0.009), "rule": (0.015, 0.016, 0.015)}
TIMES = {"integration": (866, 766, 721), "rule": (730, 641, 623)}


class RuleIntegration(AccuracyStudy):
    """Sort Gabor patches by a diagonal boundary, and then other patches by their frequency."""

    name: ClassVar[str] = "rule-integration"
    citation: ClassVar[str] = (
        "Ryherd (2019), doctoral dissertation, with categories adapted from Maddox, Ashby & Bohil "
        "(2003); results computed from the trial data."
    )
    default_model: ClassVar[str] = "covis"
    default_subjects: ClassVar[int] = PEOPLE
    benchmark_role = "fitting"

    def items(self, subject: Subject) -> Sequence[Item]:
        return _items()

    def schedule(self, subject: Subject, items: Sequence[Item]) -> Schedule:
        rng = subject.stream("training order")
        for position, structure in enumerate(HUMAN):
            patches = np.flatnonzero([item.kind == structure for item in items])
            runs = shuffled_blocks(patches, RUNS, rng)
            yield replace(
                runs,
                number=position * RUNS + runs.number,
                new_problem=position > 0,
                right_or_wrong=True,
                columns={"structure": structure, "run": runs.number},
            )

    def cells(self) -> tuple[str, ...]:
        return ("structure", "run")

    def human(self) -> pd.DataFrame:
        return results(self.cells(), HUMAN, errors=ERRORS, times=TIMES)

    def human_spread(self) -> pd.DataFrame:
        human = self.human()
        deviations = human["human_halfwidth"] / 1.96 * np.sqrt(PEOPLE)
        return human.loc[:, list(self.cells())].assign(sd=deviations)

    def stated_claims(self) -> Sequence[Claim]:
        return [
            Effect(
                "The rule is easier than the integration",
                lambda c: c.mean("rule") - c.mean("integration"),
            ),
            Effect(
                "Accuracy rises more on the rule than on the integration",
                lambda c: _rise(c, "rule") - _rise(c, "integration"),
            ),
            Effect(
                "The integration ends above chance, and far from perfect",
                lambda c: [c.mean("integration", RUNS) - 0.5, 1 - c.mean("integration", RUNS)],
            ),
        ]


def _rise(cells: Cells, structure: str) -> float:
    return cells.mean(structure, RUNS) - cells.mean(structure, 1)


@cache
def patches() -> np.ndarray:
    """Each patch's cycles per degree and angle, in the order of the items. All see the same."""
    rng = stream(0, "rule-integration")
    clouds = [exact_cloud(PER_CATEGORY, mean, sd, rng, r) for mean, sd, r in CLOUDS.values()]
    return np.concatenate(clouds)


@cache
def _items() -> tuple[Item, ...]:
    roles = [(*cloud, n + 1) for cloud in CLOUDS for n in range(PER_CATEGORY)]
    items = []
    for role, (frequency, angle), features in zip(
        roles, patches(), unit_range(patches()), strict=True
    ):
        structure, category, number = role
        draw = partial(render_gabor, frequency * DEGREES, angle, PIXELS)
        name = f"{structure}-{category}-{number}"
        items.append(Item(name, DrawnStimulus(draw, features), category, structure))
    return tuple(items)
