"""One COVIS subject: a trial at a time with any striatum, or a compiled block at a time."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.records import NONE, Answers, Stimulus, Task
from ..base import Learner
from ..compiled import compiled
from .competition import VERDICT, Competition, Verbal, decide, review
from .implicit import Implicit, RateStriatum, Striatum, activate, reinforce
from .parameters import Constants


class CovisLearner(Learner):
    """The verbal system against a striatum.

    Args:
        task: The categories, and every stimulus that the subject may meet.
        cortex: The sensory activations, as (stimuli, units).
        competition: The verbal system, and the trust in it.
        striatum: The implicit system, in equations or in spikes.
    """

    def __init__(
        self, task: Task, cortex: np.ndarray, competition: Competition, striatum: Striatum
    ) -> None:
        super().__init__(task)
        self.cortex, self.competition, self.striatum = cortex, competition, striatum
        self._answered: Stimulus | None = None
        self._dopamine = np.nan

    @cached_property
    def _indices(self) -> dict[Stimulus, int]:
        return {stimulus: index for index, stimulus in enumerate(self.task.stimuli)}

    def respond(self, stimulus: Stimulus) -> int:
        index = self._indices[stimulus]
        self._answered, self._dopamine = stimulus, np.nan
        return self.competition.decide(index, *self.striatum.choose(self.cortex[index]))

    def learn(self, stimulus: Stimulus, category: int) -> None:
        if self._answered is not stimulus:  # on a study trial, both systems guess in silence
            self.respond(stimulus)
        self._answered = None
        self._dopamine = self.striatum.reinforce(self.competition.review(category))

    def new_problem(self) -> None:
        self.competition.restart()

    def notes(self) -> dict[str, float | str]:
        self._answered = None
        return self._columns(self.competition.verdict, self._dopamine)

    def _columns(self, verdicts: Constants, dopamine: np.ndarray | float) -> dict:
        return self.competition.columns(verdicts) | {"dopamine": np.round(dopamine, 4)}


class RateLearner(CovisLearner):
    """The same steps, in one compiled loop."""

    def run(self, order: np.ndarray, feedback: np.ndarray, ask: bool) -> Answers:
        competition, striatum = self.competition, self.striatum
        assert isinstance(striatum, RateStriatum)
        verdicts, dopamine = np.zeros(len(order), VERDICT), np.full(len(order), np.nan)
        _run_block(
            _Trials(order, feedback, verdicts, dopamine),
            competition.verbal,
            Implicit(striatum.weights, striatum.prediction, striatum.activations, self.cortex),
            competition.p,
            competition.rng,
            striatum.rng,
        )
        responses = verdicts["response"] if ask else np.full(len(order), NONE)
        return Answers(responses, self._columns(verdicts, dopamine))


class _Trials(NamedTuple):
    """A block: the stimuli and feedback to give, and the verdicts and dopamine to fill in."""

    order: np.ndarray
    feedback: np.ndarray
    verdicts: np.ndarray
    dopamine: np.ndarray


@compiled
def _run_block(
    trials: _Trials,
    verbal: Verbal,
    implicit: Implicit,
    p: Constants,
    verbal_rng: np.random.Generator,
    implicit_rng: np.random.Generator,
) -> None:
    weights, activations = implicit.weights, implicit.activations
    for trial, stimulus in enumerate(trials.order):
        verdict, category = trials.verdicts[trial], trials.feedback[trial]
        sensed, features = implicit.cortex[stimulus], verbal.features[stimulus]
        choice, confidence = activate(activations, weights, sensed, p, implicit_rng)
        decide(verdict, verbal.state, verbal.rules, features, choice, confidence, p, verbal_rng)
        if category != NONE:
            reward = review(verdict, verbal.state, verbal.saliences, category, p, verbal_rng)
            trials.dopamine[trial] = reinforce(
                weights, implicit.prediction, sensed, activations, reward, p
            )
