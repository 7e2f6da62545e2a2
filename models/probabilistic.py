"""Models that give each response a probability, and learn from the feedback alone.

What such a model learns does not depend on what it answered. So one trial loop serves both to
simulate a subject and to find the likelihood of a real person's responses.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Annotated, ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field

from ..core.errors import SpikecatError
from ..core.params import Search
from ..core.records import NONE, Answers, Stimulus, Task
from ..core.scaling import unit_range
from .base import Context, Learner, Model

LEAST_CHANCE = 1e-100
"""Keeps the logarithm of a probability finite."""


class Trace(NamedTuple):
    """What a model did, with one row for each trial."""

    evidence: np.ndarray
    """For each category, the log of its response probability, up to a constant."""
    attention: np.ndarray
    """To each dimension, before the trial's feedback."""
    gradient: np.ndarray
    """The length of the update of attention that the feedback asked for."""

    @classmethod
    def empty(cls, trials: int, categories: int, dimensions: int) -> "Trace":
        """A trace of zeros, for so many `trials`, `categories` and feature `dimensions`."""
        return cls(np.zeros((trials, categories)), np.zeros((trials, dimensions)), np.zeros(trials))

    def probabilities(self) -> np.ndarray:
        """Of each response, as (trials, categories)."""
        odds = np.exp(self.evidence - self.evidence.max(axis=1, keepdims=True))
        return odds / odds.sum(axis=1, keepdims=True)

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """One response for each trial, drawn by `rng` from the probabilities."""
        edges = self.probabilities()[:, :-1].cumsum(axis=1)
        return (rng.random((len(edges), 1)) >= edges).sum(axis=1)


class State(ABC):
    """One subject's memory and attention."""

    @abstractmethod
    def forget(self) -> None:
        """Lose what was learned about the categories, but not attention."""

    @abstractmethod
    def advance(self, shown: np.ndarray, feedback: np.ndarray, trace: Trace) -> None:
        """Take some trials.

        Args:
            shown: For each trial, the stimulus's row in those that the state was started with.
            feedback: For each trial, the right category, or `NONE`, in which case nothing is
                learned.
            trace: Receives one row for each trial.
        """


class ChoiceModel(Model):
    """A model of attention to features, with a likelihood."""

    needs: ClassVar[tuple[str, ...]] = ("features",)
    shares: ClassVar[dict[str, str]] = {}
    """Parameters that hold a share for each of the `dimensions`, or each of the `categories`."""
    smooth: ClassVar[bool] = False
    """True if the likelihood has no jumps, so that a search may save time by following slopes."""
    free_on_request: ClassVar[tuple[str, ...]] = ("stretch",)

    at_switch: Literal["clear", "keep", "reset"] = Field(
        default="clear",
        description="At a new problem: clear memory but keep attention, keep both, or reset both.",
    )
    rescale: bool = Field(
        default=True, description="Map each feature that strays outside 0 to 1 onto that range."
    )
    stretch: Annotated[float, Search(0.3, 10, log=True)] = Field(
        default=1.0,
        gt=0,
        le=1000,
        description="Multiplies the distances along each feature that has more than two values. "
        "Such stimuli lie closer together than binary ones, which are 1 apart.",
    )

    @abstractmethod
    def start(self, stimuli: np.ndarray, categories: int) -> State:
        """The state of a subject who knows nothing.

        Args:
            stimuli: The features of each distinct stimulus, as (stimuli, dimensions).
            categories: How many categories there are.
        """

    def learner(self, task: Task, context: Context) -> Learner:
        return ChoiceLearner(self, task, context)

    def encode(self, features: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The distinct rows of `features` on the model's scale, and each row's index in them."""
        places: dict[tuple[float, ...], int] = {}
        indices = [places.setdefault(tuple(row), len(places)) for row in features.tolist()]
        stimuli = np.array(list(places), dtype=float)
        strays = (stimuli.min(axis=0) < 0) | (stimuli.max(axis=0) > 1)
        if self.rescale and strays.any():
            stimuli = np.where(strays, unit_range(stimuli, tolerance=0), stimuli)
        if self.stretch != 1:
            graded = ((stimuli > stimuli.min(axis=0)) & (stimuli < stimuli.max(axis=0))).any(axis=0)
            stimuli = np.where(graded, 0.5 + self.stretch * (stimuli - 0.5), stimuli)
        return stimuli, np.array(indices, dtype=np.int64)

    def switch(self, state: State, stimuli: np.ndarray, categories: int) -> State:
        """The state with which a new problem begins.

        Args:
            state: As the last problem left it. It may be changed in place.
            stimuli: The features of each distinct stimulus, as (stimuli, dimensions).
            categories: How many categories there are.
        """
        if self.at_switch == "reset":
            return self.start(stimuli, categories)
        if self.at_switch == "clear":
            state.forget()
        return state

    def replay(
        self,
        stimuli: np.ndarray,
        categories: int,
        problems: Iterable[tuple[np.ndarray, np.ndarray, Trace]],
    ) -> None:
        """Take one new subject through a series of problems.

        Args:
            stimuli: The features of each distinct stimulus, as (stimuli, dimensions).
            categories: How many categories there are.
            problems: For each, the arguments of `State.advance`: `shown`, `feedback` and `trace`.
        """
        state = self.start(stimuli, categories)
        for number, (shown, feedback, trace) in enumerate(problems):
            state = self.switch(state, stimuli, categories) if number else state
            state.advance(shown, feedback, trace)

    def columns(self, trace: Trace, dimensions: Iterable[object]) -> dict[str, np.ndarray]:
        """A trace's attention and gradient, as columns of a trial table.

        Args:
            trace: What the model did.
            dimensions: Each dimension's name, which ends the title of its column.
        """
        attention = zip(dimensions, trace.attention.T, strict=True)
        return {"gradient": trace.gradient} | {f"attention_{n}": each for n, each in attention}


class ChoiceLearner(Learner):
    """A subject who draws each response from the model's probabilities.

    Args:
        model: The parameters.
        task: The categories, and every stimulus that the subject may meet.
        context: The subject's random numbers and backend.
    """

    def __init__(self, model: ChoiceModel, task: Task, context: Context) -> None:
        super().__init__(task)
        self._model, self._rng = model, context.stream("responses")
        self._stimuli, self._indices = model.encode(task.features)
        self._state = model.start(self._stimuli, len(task.categories))
        self._notes: dict[str, float | str] = {}

    def run(self, order: np.ndarray, feedback: np.ndarray, ask: bool) -> Answers:
        trials, dimensions = len(order), self._stimuli.shape[1]
        trace = Trace.empty(trials, len(self.task.categories), dimensions)
        self._state.advance(self._indices[order], np.array(feedback, dtype=np.int64), trace)
        responses, chosen = np.full(trials, NONE), np.full(trials, np.nan)
        if ask:
            responses = trace.draw(self._rng)
            chosen = trace.probabilities()[np.arange(trials), responses]
        columns = self._model.columns(trace, range(1, dimensions + 1))
        return Answers(responses, {"p_response": chosen} | columns)

    def respond(self, stimulus: Stimulus) -> int:
        answers = self.run(self._find(stimulus), np.array([NONE]), True)
        self._notes = {name: column[0] for name, column in answers.columns.items()}
        return int(answers.responses[0])

    def learn(self, stimulus: Stimulus, category: int) -> None:
        columns = self.run(self._find(stimulus), np.array([category]), False).columns
        chosen = self._notes.get("p_response", np.nan)
        self._notes = {name: column[0] for name, column in columns.items()} | {"p_response": chosen}

    def notes(self) -> dict[str, float | str]:
        notes, self._notes = self._notes, {}
        return notes

    def new_problem(self) -> None:
        self._state = self._model.switch(self._state, self._stimuli, len(self.task.categories))

    def _find(self, stimulus: Stimulus) -> np.ndarray:
        matches = np.flatnonzero((self.task.features == np.asarray(stimulus.features)).all(axis=1))
        if not len(matches):
            raise SpikecatError("This stimulus is not in the learner's task. Add it there.")
        return matches[:1]
