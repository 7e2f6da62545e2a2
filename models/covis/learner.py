"""One COVIS subject: a trial at a time with any striatum, or a compiled block at a time."""

from functools import cached_property

import numpy as np
from numba import njit

from ...core.records import NONE, Answers, Stimulus, Task
from ..base import Learner
from .competition import VERDICT, Competition, decide, review
from .implicit import RateStriatum, Striatum, activate, reinforce
from .parameters import Constants


class CovisLearner(Learner):
    """The verbal system against a striatum. `cortex` has a row of activations a stimulus."""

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
        verbal, implicit = self.competition, self.striatum
        assert isinstance(implicit, RateStriatum)
        verdicts, dopamine = np.zeros(len(order), VERDICT), np.full(len(order), np.nan)
        _run_block(
            (order, feedback, verdicts, dopamine),
            (verbal.state, verbal.saliences, verbal.rules.table, verbal.features),
            (implicit.weights, implicit.prediction, implicit.activations, self.cortex),
            verbal.p,
            verbal.rng,
            implicit.rng,
        )
        responses = verdicts["response"] if ask else np.full(len(order), NONE)
        return Answers(responses, self._columns(verdicts, dopamine))


@njit(cache=True)
def _run_block(
    trials: tuple,
    verbal: tuple,
    implicit: tuple,
    p: Constants,
    verbal_rng: np.random.Generator,
    implicit_rng: np.random.Generator,
) -> None:
    order, feedback, verdicts, dopamine = trials
    state, saliences, rules, features = verbal
    weights, prediction, activations, cortex = implicit
    for trial, stimulus in enumerate(order):
        verdict, sensed = verdicts[trial], cortex[stimulus]
        choice, confidence = activate(activations, weights, sensed, p, implicit_rng)
        decide(verdict, state, rules, features[stimulus], choice, confidence, p, verbal_rng)
        if feedback[trial] != NONE:
            reward = review(verdict, state, saliences, feedback[trial], p, verbal_rng)
            dopamine[trial] = reinforce(weights, prediction, sensed, activations, reward, p)
