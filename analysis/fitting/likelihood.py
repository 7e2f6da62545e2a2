"""The likelihood of one participant's responses."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from ...core.errors import SpikecatError
from ...core.random import stream
from ...core.records import NONE
from ...models.compiled import compiled
from ...models.probabilistic import ChoiceModel, Trace

MAX_WORK = 10_000_000_000
"""Of one participant: trials x distinct stimuli x dimensions."""


@dataclass(frozen=True, eq=False)
class Participant:
    """One person's trials, with categories numbered from 0 and `NONE` where there is none."""

    name: str
    features: np.ndarray
    categories: int
    answers: np.ndarray
    feedback: np.ndarray
    responses: np.ndarray
    edges: np.ndarray
    """The first trial of each problem, and then the number of trials."""

    @cached_property
    def stimuli(self) -> int:
        """How many distinct ones they saw."""
        return len(np.unique(self.features, axis=0))


def participants(
    trials: pd.DataFrame, dimensions: Iterable[str], categories: Sequence[Sequence[str]]
) -> list[Participant]:
    """The people in a `Dataset`'s trials, in their order there."""
    numbers = {name: number for names in categories for number, name in enumerate(names)}
    features = trials[[f"feature_{name}" for name in dimensions]].to_numpy(float)
    answers, responses = (
        np.array([numbers.get(label, NONE) for label in trials[column].tolist()], dtype=np.int64)
        for column in ("category", "response")
    )
    feedback = np.where(trials["phase"] == "train", answers, NONE)
    if "taught" in trials:
        feedback = np.array([numbers.get(label, NONE) for label in trials["taught"].tolist()])
    wrong = np.zeros(len(trials), bool)
    if "told" in trials:
        wrong = trials["told"].isin(["wrong"]).to_numpy() & (feedback == NONE) & (responses != NONE)
    problems, people = pd.factorize(trials["problem"])[0], []
    for name, rows in trials.groupby("subject", sort=False).indices.items():
        size = len(rows), len(np.unique(features[rows], axis=0)), features.shape[1]
        if np.prod(size, dtype=float) > MAX_WORK:
            raise SpikecatError(
                "Participant {}: {:,} trials x {:,} stimuli x {:,} dimensions is over the limit "
                "of {:,}. Check --subject, or fit fewer trials.".format(name, *size, MAX_WORK)
            )
        edges = np.array([0, *(np.flatnonzero(np.diff(problems[rows])) + 1), len(rows)])
        taught = feedback[rows]
        if wrong[rows].any():
            taught = np.where(wrong[rows], _another(responses[rows], len(categories[0])), taught)
        arrays = answers[rows], taught, responses[rows]
        people.append(Participant(str(name), features[rows], len(categories[0]), *arrays, edges))
    return people


def _another(responses: np.ndarray, categories: int) -> np.ndarray:
    """What is learned from "wrong", as in a simulation: one of the other categories, by lot.

    The lots are always the same, so that the likelihood is a function of the parameters alone.
    """
    lots = stream(0, "lots").random(len(responses))
    return (responses + 1 + (lots * (categories - 1)).astype(np.int64)) % categories


class Likelihood:
    """Replays one participant's trials on any number of variants of a model."""

    def __init__(self, model: ChoiceModel, person: Participant) -> None:
        self.model, self.person = model, person
        self._stimuli, shown = model.encode(person.features)
        self.trace = Trace.empty(len(shown), person.categories, self._stimuli.shape[1])
        """What the last variant did."""
        self._problems = [
            (
                shown[start:end],
                person.feedback[start:end],
                Trace(*(a[start:end] for a in self.trace)),
            )
            for start, end in pairwise(person.edges)
        ]

    def nll(self, values: Mapping[str, object]) -> float:
        """The negative log likelihood, with these values in place of the model's."""
        model = self.model.model_copy(update=values)
        model.replay(self._stimuli, self.person.categories, self._problems)
        return _surprise(self.trace.evidence, self.person.responses)


@compiled
def _surprise(evidence: np.ndarray, responses: np.ndarray) -> float:
    total = 0.0
    for trial, response in enumerate(responses):
        if response == NONE:
            continue
        most, odds = -np.inf, 0.0
        for category in range(evidence.shape[1]):
            most = max(most, evidence[trial, category])
        for category in range(evidence.shape[1]):
            odds += np.exp(evidence[trial, category] - most)
        total += np.log(odds) + most - evidence[trial, response]
    return total
