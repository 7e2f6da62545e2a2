"""One COVIS subject: a trial at a time with any striatum, or a compiled block at a time."""

from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.records import NONE, Answers, Stimulus, Task, Trials
from ..base import Learner
from ..compiled import compiled
from .competition import VERDICT, Competition, decide, review
from .implicit import RateStriatum, Striatum, activate, reinforce
from .parameters import Constants
from .rule_system import RuleSystem, see
from .sensory import Cortex, recruit, sense


class CovisLearner(Learner):
    """The verbal system against a striatum.

    Args:
        task: The categories, and every stimulus that the subject may meet.
        cortex: The sensory units.
        competition: The verbal system, and the trust in it.
        striatum: The implicit system, in equations or in spikes.
    """

    def __init__(
        self, task: Task, cortex: Cortex, competition: Competition, striatum: Striatum
    ) -> None:
        super().__init__(task)
        self.cortex, self.competition, self.striatum = cortex, competition, striatum
        self._answered: Stimulus | None = None
        self._dopamine = np.nan
        self._delay, self._rewarded = 0.0, True

    @cached_property
    def _indices(self) -> dict[Stimulus, int]:
        return {stimulus: index for index, stimulus in enumerate(self.task.stimuli)}

    def look(self, stimulus: Stimulus) -> np.ndarray:
        """Show `stimulus` to both systems, which learn nothing. Return the sensory activations."""
        index, system = self._indices[stimulus], self.competition.system
        see(system, self.task.features[index])
        sense(self.cortex, index, system.features)
        return self.cortex.activations.copy()

    def respond(self, stimulus: Stimulus) -> int:
        self._answered, self._dopamine = stimulus, np.nan
        return self.competition.decide(*self.striatum.choose(self.look(stimulus)))

    def learn(self, stimulus: Stimulus, category: int) -> None:
        if self._answered is not stimulus:  # on a study trial, both systems guess in silence
            self.respond(stimulus)
        self._answered = None
        recruit(self.cortex)
        reward = self.competition.review(category)
        if self._rewarded:
            self._dopamine = self.striatum.reinforce(reward, self._delay)

    def take_block(self, trials: Trials) -> Answers:
        """Wait out each trial's delay. A label that comes first teaches the verbal system alone.

        Args:
            trials: The stimuli and the feedback, and how the feedback is given.
        """
        if not (trials.label_first or trials.delay.any()) or not len(trials.order):
            return super().take_block(trials)
        changes = np.flatnonzero(np.diff(trials.delay)) + 1
        parts, self._rewarded = [], not trials.label_first
        for start, stop in pairwise((0, *changes, len(trials.order))):
            names = ("order", "feedback", "delay", "lots")
            part = replace(trials, **{name: getattr(trials, name)[start:stop] for name in names})
            self._delay = float(trials.delay[start])
            parts.append(super().take_block(part))
        self._delay, self._rewarded = 0.0, True
        columns = {n: np.concatenate([part.columns[n] for part in parts]) for n in parts[0].columns}
        return Answers(np.concatenate([part.responses for part in parts]), columns)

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
            _Block(order, feedback, self._delay, self._rewarded, verdicts, dopamine),
            self.task.features,
            competition.system,
            self.cortex,
            _Striatum(striatum.weights, striatum.prediction, striatum.activations),
            competition.p,
            competition.rng,
            striatum.rng,
        )
        responses = verdicts["response"] if ask else np.full(len(order), NONE)
        return Answers(responses, self._columns(verdicts, dopamine))


class _Block(NamedTuple):
    """The stimuli and feedback to give, and the verdicts and dopamine to fill in."""

    order: np.ndarray
    feedback: np.ndarray
    delay: float
    rewarded: bool
    verdicts: np.ndarray
    dopamine: np.ndarray


class _Striatum(NamedTuple):
    """The arrays of a `RateStriatum`."""

    weights: np.ndarray
    prediction: np.ndarray
    activations: np.ndarray


@compiled
def _run_block(
    block: _Block,
    stimuli: np.ndarray,
    verbal: RuleSystem,
    cortex: Cortex,
    striatum: _Striatum,
    p: Constants,
    verbal_rng: np.random.Generator,
    implicit_rng: np.random.Generator,
) -> None:
    weights, prediction, activations = striatum
    for trial, stimulus in enumerate(block.order):
        verdict, category = block.verdicts[trial], block.feedback[trial]
        see(verbal, stimuli[stimulus])
        sense(cortex, stimulus, verbal.features)
        sensed = cortex.activations[: cortex.state.active]
        choice, confidence = activate(activations, weights, sensed, p, implicit_rng)
        decide(verdict, verbal, choice, confidence, p, verbal_rng)
        if category == NONE:
            continue
        recruit(cortex)
        reward = review(verdict, verbal, category, p, verbal_rng)
        if block.rewarded:
            block.dopamine[trial] = reinforce(
                weights, prediction, sensed, activations, reward, p, block.delay
            )
