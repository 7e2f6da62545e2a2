"""One subject of the combined model, and its trial in equations."""

from abc import abstractmethod
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ....core.records import NONE, Answers, Stimulus, Task
from ....memory.pointers import bind
from ...base import Context, Learner
from ...compiled import compiled
from ...covis.competition import Verbal
from ...covis.implicit import Implicit, RateStriatum, activate, reinforce
from ...covis.parameters import Constants
from ...percepts import HELD
from ..cortex import Cortex, make_cortex
from ..parameters import CombinedParameters
from ..systems import MEMORY, STRIATUM
from .arbiter import TRIAL, Arbiter, best_backed, close_trial, give_response, open_trial


def cortex_of(model: CombinedParameters) -> Cortex:
    """The association cortex that all subjects of `model` share."""
    dimensions = model.eye().dimensions
    return make_cortex(model.cortex_neurons, dimensions, model.cortex_threshold, model.network_seed)


class CombinedLearner(Learner):
    """What rates and spikes share. Each fills in whole trials, a block at a time.

    Args:
        model: The parameters.
        task: The categories, and every stimulus that the subject may meet.
        context: The subject's random numbers and backend.
    """

    def __init__(self, model: CombinedParameters, task: Task, context: Context) -> None:
        super().__init__(task)
        self.model, self.view = model, model.view(task)
        self.arbiter = Arbiter(task, model, context.stream("verbal"))
        self.memory_rng = context.stream("memory")
        self.evidence = np.zeros((3, len(task.categories)))
        self._trial = np.zeros(1, TRIAL)
        self._answered: Stimulus | None = None

    @abstractmethod
    def decide(self, trial: Constants, stimulus: int) -> None:
        """Fill in a trial, up to the response.

        Args:
            trial: The `TRIAL` to fill in.
            stimulus: Its index in the task.
        """

    @abstractmethod
    def review(self, trial: Constants, stimulus: int, category: int) -> None:
        """Learn from the right answer, and fill in the rest.

        Args:
            trial: The `TRIAL` that `decide` began.
            stimulus: Its index in the task.
            category: The right answer.
        """

    def respond(self, stimulus: Stimulus) -> int:
        self._answered = stimulus
        self.decide(self._trial[0], self.task.stimuli.index(stimulus))
        return int(self._trial["response"][0])

    def learn(self, stimulus: Stimulus, category: int) -> None:
        if self._answered is not stimulus:  # on a study trial, every system guesses in silence
            self.respond(stimulus)
        self._answered = None
        self.review(self._trial[0], self.task.stimuli.index(stimulus), category)

    def new_problem(self) -> None:
        self.arbiter.competition.restart()

    def notes(self) -> dict[str, float | str]:
        self._answered = None
        return {name: column[0] for name, column in self.arbiter.columns(self._trial).items()}


class RateLearner(CombinedLearner):
    """The equations, compiled.

    Args:
        model: The parameters.
        task: The categories, and every stimulus that the subject may meet.
        context: The subject's random numbers and backend.
    """

    def __init__(self, model: CombinedParameters, task: Task, context: Context) -> None:
        super().__init__(model, task, context)
        categories = len(task.categories)
        self._labels, self._holds_all = model.labels(categories), len(task.stimuli) <= HELD
        bound, cortex = self._sensed(range(len(task.stimuli) if self._holds_all else 1))
        striatum = RateStriatum(cortex.shape[1], categories, model, context.stream("implicit"))
        arbiter = self.arbiter
        self._systems = _Systems(
            evidence=self.evidence,
            own=arbiter.own,
            p=arbiter.p,
            trace=np.zeros(bound.shape[2]),
            bound=bound,
            striatum=Implicit(
                striatum.weights, striatum.prediction, self.evidence[STRIATUM], cortex
            ),
        )
        self._rngs = arbiter.rng, self.memory_rng, striatum.rng

    def decide(self, trial: Constants, stimulus: int) -> None:
        systems, (row,) = self._facing(np.array([stimulus]))
        _decide(trial, stimulus, row, self.arbiter.verbal, systems, *self._rngs)

    def review(self, trial: Constants, stimulus: int, category: int) -> None:
        systems, (row,) = self._facing(np.array([stimulus]))
        _review(trial, row, category, self.arbiter.verbal, systems, self.arbiter.rng)

    def run(self, order: np.ndarray, feedback: np.ndarray, ask: bool) -> Answers:
        trials = np.zeros(len(order), TRIAL)
        for start in range(0, len(order), HELD):
            part, verbal = slice(start, start + HELD), self.arbiter.verbal
            systems, rows = self._facing(order[part])
            _run_block(
                trials[part], order[part], rows, feedback[part], verbal, systems, *self._rngs
            )
        responses = trials["response"] if ask else np.full(len(order), NONE)
        return Answers(responses, self.arbiter.columns(trials))

    def _sensed(self, stimuli: Iterable[int]) -> tuple[np.ndarray, np.ndarray]:
        """Some stimuli's pointers bound to each label, and their patterns in the cortex."""
        pointers = np.array([self.view.pointer(self.task.stimuli[index]) for index in stimuli])
        return bind(pointers[:, None], self._labels), cortex_of(self.model).activations(pointers)

    def _facing(self, stimuli: np.ndarray) -> tuple["_Systems", np.ndarray]:
        """The systems with these stimuli at hand, and each one's row in their arrays."""
        if self._holds_all:
            return self._systems, stimuli
        distinct, rows = np.unique(stimuli, return_inverse=True)
        bound, cortex = self._sensed(distinct)
        striatum = self._systems.striatum._replace(cortex=cortex)
        return self._systems._replace(bound=bound, striatum=striatum), rows


Rng = np.random.Generator


class _Systems(NamedTuple):
    """What one subject keeps through every problem, as compiled code takes it."""

    evidence: np.ndarray
    """On the latest trial, as (systems, categories)."""
    own: Constants
    """The arbiter's state."""
    p: Constants
    """The parameters of COVIS."""
    trace: np.ndarray
    """The memory, M."""
    bound: np.ndarray
    """Each stimulus's pointer bound to each label, P * L, as (stimuli, categories, dimensions)."""
    striatum: Implicit
    """Its activations are its row of `evidence`."""


@compiled
def _decide(
    trial: Constants,
    stimulus: int,
    row: int,
    verbal: Verbal,
    systems: _Systems,
    verbal_rng: Rng,
    memory_rng: Rng,
    striatum_rng: Rng,
) -> None:
    evidence, own, p, striatum = systems.evidence, systems.own, systems.p, systems.striatum
    open_trial(trial, evidence, own, verbal, stimulus, p, verbal_rng)
    for category in range(evidence.shape[1]):
        # Equation 3 of the image model, since (P^-1 * M) . L = M . (P * L).
        match = systems.trace @ systems.bound[row, category]
        match += own.noise * memory_rng.standard_normal()
        evidence[MEMORY, category] = own.memory_weight * match
    trial.answers[MEMORY] = evidence[MEMORY].argmax()
    sensed = striatum.cortex[row]
    choice, _ = activate(striatum.activations, striatum.weights, sensed, p, striatum_rng)
    trial.answers[STRIATUM] = choice
    give_response(trial, evidence, best_backed(trial, evidence))


@compiled
def _review(
    trial: Constants, row: int, category: int, verbal: Verbal, systems: _Systems, rng: Rng
) -> None:
    trace, striatum, p = systems.trace, systems.striatum, systems.p
    reward = close_trial(trial, category, systems.own, verbal, p, rng)
    if trial.stored:
        trace += systems.bound[row, category]  # Equation 2 of the image model
    sensed = striatum.cortex[row]
    trial.dopamine = reinforce(
        striatum.weights, striatum.prediction, sensed, striatum.activations, reward, p
    )


@compiled
def _run_block(
    trials: np.ndarray,
    order: np.ndarray,
    rows: np.ndarray,
    feedback: np.ndarray,
    verbal: Verbal,
    systems: _Systems,
    verbal_rng: Rng,
    memory_rng: Rng,
    striatum_rng: Rng,
) -> None:
    for index, stimulus in enumerate(order):
        trial, row = trials[index], rows[index]
        _decide(trial, stimulus, row, verbal, systems, verbal_rng, memory_rng, striatum_rng)
        if feedback[index] != NONE:
            _review(trial, row, feedback[index], verbal, systems, verbal_rng)
