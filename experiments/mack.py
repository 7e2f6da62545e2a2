"""Mack, Love & Preston (2016): three Shepard types in a row, on the same eight insects."""

from collections.abc import Sequence
from functools import cache
from typing import ClassVar

import numpy as np
import pandas as pd
from pydantic import Field

from ..core.records import Block, Item, Stimulus
from ..stimuli.insects import INSECTS, insect_name, render_insect
from .base import Experiment, Schedule, Subject
from .claims import Claim, Effect
from .people import spread

RELEVANT = {"VI": (0, 1, 2), "I": (0,), "II": (1, 2)}
"""The dimensions whose parity gives the category: legs, antennae and mouth are 0, 1 and 2."""

PASSES = 4
"""Over the eight insects, in a run."""

# Accuracy in each run, of all 23 people, with missed responses as errors.
HUMAN = {
    "VI": (0.4443, 0.6399, 0.7568, 0.8261),
    "I": (0.7853, 0.9538, 0.9674, 0.9878),
    "II": (0.5924, 0.8329, 0.9293, 0.9579),
}
# 1.96 standard errors over those people.
HALFWIDTHS = {
    "VI": (0.046, 0.085, 0.095, 0.088),
    "I": (0.057, 0.041, 0.027, 0.009),
    "II": (0.065, 0.069, 0.053, 0.025),
}
# The mean of their median correct times in ms, and the SD of their accuracy on a whole problem.
TIMES = {
    "VI": (1887, 1706, 1726, 1657),
    "I": (1347, 1119, 1078, 992),
    "II": (1819, 1466, 1312, 1269),
}
SPREAD = {"VI": 0.164, "I": 0.067, "II": 0.107}


class Mack(Experiment):
    """Learn Type VI, then Types I and II in either order, with the same eight insects."""

    name: ClassVar[str] = "mack"
    citation: ClassVar[str] = (
        "Mack, Love & Preston (2016), Dynamic updating of hippocampal object representations "
        "reflects new conceptual knowledge; accuracy computed from their trial data."
    )
    default_model: ClassVar[str] = "aarm"
    default_subjects: ClassVar[int] = 12
    benchmark_role = "fitting"

    runs: int = Field(default=4, ge=1, le=100, description="Runs of 32 trials per problem.")

    def conditions(self) -> tuple[str, ...]:
        return ("VI-I-II", "VI-II-I")

    def categories(self) -> tuple[str, ...]:
        return ("A", "B")

    def items(self, subject: Subject) -> Sequence[Item]:
        return _items()

    def schedule(self, subject: Subject, items: Sequence[Item]) -> Schedule:
        rng = subject.stream("training order")
        passes = np.tile(np.arange(len(INSECTS)), (PASSES * self.runs, 1))
        runs = np.arange(passes.size) // (PASSES * len(INSECTS)) + 1
        for position, kind in enumerate(subject.condition.split("-")):
            first = list(RELEVANT).index(kind) * len(INSECTS)
            yield Block(
                first + rng.permuted(passes, axis=1).ravel(),
                number=position * self.runs + runs,
                new_problem=position > 0,
                columns={"type": kind, "run": runs},
            )

    def cells(self) -> tuple[str, ...]:
        return ("type", "run")

    def measure(self) -> str:
        return "Proportion correct"

    def scored(self, trials: pd.DataFrame) -> pd.DataFrame:
        return trials.assign(value=trials["correct"].astype(float))

    def human(self) -> pd.DataFrame:
        rows = [
            (kind, run + 1, accuracy, HALFWIDTHS[kind][run], TIMES[kind][run])
            for kind, curve in HUMAN.items()
            for run, accuracy in enumerate(curve)
        ]
        columns = [*self.cells(), "human", "human_halfwidth", "human_rt_ms"]
        return pd.DataFrame(rows, columns=pd.Index(columns))

    def human_spread(self) -> pd.DataFrame:
        return spread("type", SPREAD)

    def stated_claims(self) -> Sequence[Claim]:
        claims = [
            Effect("Type I is easier than Type II", lambda c: c.mean("I") - c.mean("II")),
            Effect("Type II is easier than Type VI", lambda c: c.mean("II") - c.mean("VI")),
        ]
        last = min(self.runs, len(HUMAN["I"]))
        rises = Effect(
            "Accuracy rises from the first run to the last in each problem",
            lambda c: [c.mean(kind, last) - c.mean(kind, 1) for kind in RELEVANT],
        )
        return [*claims, rises] if last > 1 else claims


@cache
def _items() -> tuple[Item, ...]:
    """Each insect once for each type, in the order of `RELEVANT`."""
    stimuli = {features: Stimulus(render_insect(features), features) for features in INSECTS}
    return tuple(
        Item(insect_name(features), stimulus, "AB"[sum(features[j] for j in dimensions) % 2], kind)
        for kind, dimensions in RELEVANT.items()
        for features, stimulus in stimuli.items()
    )
