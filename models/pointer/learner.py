"""One subject of the image model, and its trial in equations."""

import numpy as np

from ...core.records import Stimulus, Task
from ...memory.pointers import Memory, bind
from ..base import Context, Learner
from .parameters import PointerParameters


class PointerLearner(Learner):
    """What rates and spikes share: the same labels, noise and lapses for the same subject.

    Args:
        model: The parameters.
        task: The categories, and every stimulus that the subject may meet.
        context: The subject's random numbers and backend.
    """

    def __init__(self, model: PointerParameters, task: Task, context: Context) -> None:
        super().__init__(task)
        self.model, self.view = model, model.view(task)
        self._rng = context.stream("decisions")
        self.label_of = context.stream("labels").permutation(len(task.categories))
        self._notes: dict[str, float | str] = {}

    def respond(self, stimulus: Stimulus) -> int:
        count = len(self.label_of)
        noise = self.model.noise * self._rng.standard_normal(count)
        lapsed, guess = self._rng.random() < self.model.lapse, int(self._rng.integers(count))
        evidence, race = self.recall(stimulus, noise)
        ranked = np.sort(evidence)
        self._notes = {"margin": float(ranked[-1] - ranked[-2]), "lapsed": float(lapsed)}
        return guess if lapsed else int(np.argmax(race[self.label_of]))

    def learn(self, stimulus: Stimulus, category: int) -> None:
        self.store(stimulus, int(self.label_of[category]))

    def notes(self) -> dict[str, float | str]:
        notes, self._notes = self._notes, {}
        return notes

    def recall(self, stimulus: Stimulus, noise: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each label's match, and the levels after `noise` of which the highest is the choice.

        Args:
            stimulus: What is shown.
            noise: Added to each label's match.
        """
        raise NotImplementedError

    def store(self, stimulus: Stimulus, label: int) -> None:
        """Add `stimulus` to the memory, bound to the label pointer in row `label`."""
        raise NotImplementedError


class RatePointer(PointerLearner):
    """The equations.

    Args:
        model: The parameters.
        task: The categories, and every stimulus that the subject may meet.
        context: The subject's random numbers and backend.
    """

    def __init__(self, model: PointerParameters, task: Task, context: Context) -> None:
        super().__init__(model, task, context)
        self.memory = Memory(model.labels(len(task.categories)))
        self._sums = np.zeros_like(self.memory.labels)
        self._counts = np.zeros(len(task.categories))

    def recall(self, stimulus: Stimulus, noise: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        evidence = self.memory.evidence(self.view.pointer(stimulus))
        return evidence, evidence + noise

    def store(self, stimulus: Stimulus, label: int) -> None:
        percept, averaging = self.view.pointer(stimulus), self.model.averaging
        if not averaging:
            self.memory.store(percept, label)
            return
        self._sums[label] += bind(percept, self.memory.labels[label])
        self._counts[label] += 1
        self.memory.trace = np.maximum(self._counts, 1) ** -averaging @ self._sums
