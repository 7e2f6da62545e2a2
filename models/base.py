"""What every model and every learner is."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ..core.errors import SpikecatError
from ..core.params import Parameters
from ..core.random import stream
from ..core.records import NONE, Answers, Stimulus, Task, Trials

BACKENDS = {
    "rate": "The model's equations",
    "spiking": "Spiking neurons on spikecat's compiled simulator",
    "nengo": "The same network on Nengo's reference simulator",
    "nengo-dl": "The same network on NengoDL, with subjects batched",
}


@dataclass(frozen=True)
class Context:
    """How one learner is to run."""

    seed: int = 0
    """The run's root seed."""
    subject: int = 1
    """The subject's number. With `seed`, it decides all of the learner's random numbers."""
    backend: str = "rate"
    """`rate`, `spiking`, `nengo` or `nengo-dl`."""
    record: bool = False
    """Whether the report will show this learner's `recording`."""

    def stream(self, purpose: str) -> np.random.Generator:
        """This learner's own random numbers for one purpose, the same on every backend.

        Args:
            purpose: Any name. Each gets a stream of its own, so drawing from one moves no other.
        """
        return stream(self.seed, self.subject, "learner", purpose)


class Learner(ABC):
    """One simulated subject. Categories are numbered from 0, in the order of the task's.

    Args:
        task: The categories, and every stimulus that the subject may meet.
    """

    def __init__(self, task: Task) -> None:
        self.task = task

    @abstractmethod
    def respond(self, stimulus: Stimulus) -> int:
        """Choose a category for `stimulus`."""

    @abstractmethod
    def learn(self, stimulus: Stimulus, category: int) -> None:
        """Be told the right answer: after `respond`, or without it on a study trial.

        Args:
            stimulus: What was shown.
            category: The number of its right category.
        """

    def new_problem(self) -> None:  # noqa: B027
        """Be told that the categories have changed."""

    def notes(self) -> dict[str, float | str]:
        """The model's own columns for the trial that has just ended."""
        return {}

    def recording(self) -> dict[str, np.ndarray]:
        """Arrays for the report. Those named `spikes/POPULATION`, (steps, neurons), are drawn."""
        return {}

    def run(self, order: np.ndarray, feedback: np.ndarray, ask: bool) -> Answers:
        """Take a block of trials. A compiled learner overrides this loop with its own.

        Args:
            order: For each trial, the index of its stimulus in the task.
            feedback: For each trial, the right category, or `NONE` if the subject is not told.
            ask: Whether the subject responds. If not, every response is `NONE`.
        """
        responses = np.full(len(order), NONE)
        notes = []
        for trial, (index, category) in enumerate(zip(order, feedback, strict=True)):
            stimulus = self.task.stimuli[index]
            if ask:
                responses[trial] = self.respond(stimulus)
            if category != NONE:
                self.learn(stimulus, int(category))
            notes.append(self.notes())
        return Answers(responses, _columns(notes))

    def take_block(self, trials: Trials) -> Answers:
        """Take a block, however its feedback is given. Experiments call this, and it calls `run`.

        Override it to model the ways of giving feedback. Left as it is, it ignores the delay.
        A label that comes first is studied, and then repeated as the response. Told only "wrong",
        the learner picks one of the other categories at random, and learns that as the answer:
        with two categories, this is the same as being told the answer.

        Args:
            trials: The stimuli and the feedback, and how the feedback is given.
        """
        if trials.right_or_wrong and len(self.task.categories) > 2:
            return _run_on_guesses(self, trials)
        if trials.label_first and trials.ask:
            return _run_on_labels(self, trials)
        return self.run(trials.order, trials.feedback, trials.ask)


def believed(answer: int, response: int, lot: float, categories: int) -> int:
    """The category to learn: the answer, or a guess at it after being told only "wrong".

    Args:
        answer: As the experiment gives it.
        response: The subject's.
        lot: From 0 to 1, to guess by. NaN if the feedback names the answer.
        categories: How many there are.
    """
    if np.isnan(lot) or answer == response:
        return answer
    return (response + 1 + int(lot * (categories - 1))) % categories


def is_guess(answer: int, response: int, lot: float, categories: int) -> bool:
    """Whether `believed` guesses, for this `answer`, `response`, `lot` and `categories`."""
    return categories > 2 and answer != response and not np.isnan(lot)


def _run_on_guesses(learner: Learner, trials: Trials) -> Answers:
    categories = len(learner.task.categories)
    responses, notes = np.full(len(trials.order), NONE), []
    for trial, answer in enumerate(trials.feedback):
        shown = trials.order[trial : trial + 1]
        asked = learner.run(shown, np.array([NONE]), True)
        response = responses[trial] = asked.responses[0]
        note = _first_row(asked)
        if answer != NONE and response != NONE:
            guess = believed(answer, response, trials.lots[trial], categories)
            note = _first_row(learner.run(shown, np.array([guess]), False)) | note
        notes.append(note)
    return Answers(responses, _columns(notes))


def _run_on_labels(learner: Learner, trials: Trials) -> Answers:
    if (trials.feedback != NONE).all():
        studied = learner.run(trials.order, trials.feedback, False)
        return Answers(trials.feedback.copy(), studied.columns)
    responses, notes = trials.feedback.copy(), []
    for trial, label in enumerate(trials.feedback.tolist()):
        answers = learner.run(trials.order[trial : trial + 1], np.array([label]), label == NONE)
        if label == NONE:
            responses[trial] = answers.responses[0]
        notes.append(_first_row(answers))
    return Answers(responses, _columns(notes))


def _first_row(answers: Answers) -> dict[str, Any]:
    return {name: column[0] for name, column in answers.columns.items()}


def _columns(notes: list[dict[str, Any]]) -> dict[str, np.ndarray]:
    names = dict.fromkeys(name for note in notes for name in note)
    return {name: _column([note.get(name) for note in notes]) for name in names}


def _column(values: list[Any]) -> np.ndarray:
    is_text = any(isinstance(value, str) for value in values)
    return np.array(values, dtype=object if is_text else float)


class Model(Parameters):
    """A frozen record of parameters that makes one learner for each subject.

    Its fields' defaults are the `paper` preset, and its docstring's first line describes it.
    """

    name: ClassVar[str] = "custom"
    """What commands and reports call it."""
    citation: ClassVar[str] = ""
    """Its source, which reports show."""
    backends: ClassVar[tuple[str, ...]] = ("rate",)
    """Those that it runs on."""
    needs: ClassVar[tuple[str, ...]] = ()
    """What every stimulus must have: `images`, `features`, or both."""
    default_preset: ClassVar[str] = "paper"
    """The values that a run uses unless it is given others."""
    fallback_preset: ClassVar[str | None] = None
    """The preset to use instead, if a parameter is named that the default one leaves `unused`."""
    studies: ClassVar[bool] = False
    """True if its paper trained it on one pass of labelled examples, not by trial and error."""
    free_on_request: ClassVar[tuple[str, ...]] = ()
    """Parameters with a `Search` range that a fit or a sweep moves only if they are named."""

    @abstractmethod
    def learner(self, task: Task, context: Context) -> Learner:
        """A new subject who knows nothing yet.

        Args:
            task: The categories, and every stimulus that the subject may meet.
            context: The subject's random numbers and backend.
        """

    def check(self, task: Task, backend: str) -> None:
        """Raise `SpikecatError` unless this model can take `task` on `backend`.

        Args:
            task: The categories and stimuli that a subject would meet.
            backend: `rate`, `spiking`, `nengo` or `nengo-dl`.
        """
        if backend not in self.backends:
            raise SpikecatError(
                f"The model {self.name} does not run on the backend {backend}. "
                f"It runs on: {', '.join(self.backends)}."
            )
        offered = {"images": task.has_images, "features": task.has_features}
        for need in self.needs:
            if not offered[need]:
                raise SpikecatError(
                    f"The model {self.name} needs {need}, which these stimuli lack."
                )

    def unused(self) -> frozenset[str]:
        """The parameters that have no effect, given the others' values. Fits leave them alone."""
        return frozenset()

    def fingerprint(self) -> dict[str, str]:
        """Hashes of the files, such as weights, on which results depend."""
        return {}

    def controls(self) -> dict[str, "Model"]:
        """Simpler variants by name, which a report shows beside this model."""
        return {}
