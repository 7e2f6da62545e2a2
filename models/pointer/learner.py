"""One subject of the image model, and its trial in equations."""

import numpy as np

from ...core.records import NONE, Answers, Stimulus, Task
from ...memory.pointers import LastingMemory, Memory, bind, match
from ..base import Context, Learner
from .parameters import PointerParameters

_AT_ONCE = 2**18
"""The most numbers to hold for a stretch of trials that is worked out together."""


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
        noise, lapsed, guess = self._draw()
        evidence, race = self.recall(stimulus, noise)
        ranked = np.sort(evidence)
        self._notes = {"margin": float(ranked[-1] - ranked[-2]), "lapsed": float(lapsed)}
        return guess if lapsed else int(np.argmax(race[self.label_of]))

    def _draw(self) -> tuple[np.ndarray, bool, int]:
        """One trial's noise on each label, whether the subject lapses, and their guess if so."""
        count = len(self.label_of)
        noise = self.model.noise * self._rng.standard_normal(count)
        return noise, self._rng.random() < self.model.lapse, int(self._rng.integers(count))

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
        self._store_in_turn(self.view.pointer(stimulus)[None], np.array([label]))

    def run(self, order: np.ndarray, feedback: np.ndarray, ask: bool) -> Answers:
        """What is stored does not depend on the responses, so many trials are taken at once."""
        labels = np.append(self.label_of, NONE)[feedback]
        evidence, step = [], max(1, _AT_ONCE // self.memory.labels.size)
        for start in range(0, len(order), step):
            shown = [self.task.stimuli[index] for index in order[start : start + step]]
            percepts = np.array([self.view.pointer(stimulus) for stimulus in shown])
            traces = self._store_in_turn(percepts, labels[start : start + step])
            if ask:
                evidence.extend(match(percepts, traces, self.memory.labels))
        if not evidence:
            return Answers(np.full(len(order), NONE))
        noise, lapsed, guesses = map(np.array, zip(*(self._draw() for _ in order), strict=True))
        choices = (evidence + noise)[:, self.label_of].argmax(axis=1)
        ranked = np.sort(evidence)
        notes = {"margin": ranked[:, -1] - ranked[:, -2], "lapsed": lapsed.astype(float)}
        return Answers(np.where(lapsed, guesses, choices), notes)

    def _store_in_turn(self, percepts: np.ndarray, labels: np.ndarray) -> np.ndarray:
        """Store each percept whose label is not `NONE`, and return the memory before each."""
        memory, taught = self.memory, labels != NONE
        bound = np.zeros((len(percepts), len(memory.trace)))
        bound[taught] = bind(percepts[taught], memory.labels[labels[taught]])  # Equation 2
        if self.model.averaging:
            chosen = labels[:, None] == np.arange(len(self._counts))
            sums = np.cumsum([self._sums, *(chosen[..., None] * bound[:, None])], axis=0)
            counts = np.cumsum([self._counts, *chosen], axis=0)
            self._sums, self._counts = sums[-1], counts[-1]
            shares = np.maximum(counts, 1) ** -self.model.averaging
            traces = (shares[:, None] @ sums)[:, 0]
        else:
            traces = np.cumsum([memory.trace, *bound], axis=0)
        memory.trace = traces[-1].copy()
        return traces[:-1]


class LastingPointer(RatePointer):
    """The equations with the lasting memory, where what is stored depends on what is recalled.

    Args:
        model: The parameters.
        task: The categories, and every stimulus that the subject may meet.
        context: The subject's random numbers and backend.
    """

    def __init__(self, model: PointerParameters, task: Task, context: Context) -> None:
        super().__init__(model, task, context)
        self.memory = LastingMemory(self.memory.labels, model.memory_rate)

    def _store_in_turn(self, percepts: np.ndarray, labels: np.ndarray) -> np.ndarray:
        traces = np.empty_like(percepts)
        for trace, percept, label in zip(traces, percepts, labels, strict=True):
            trace[:] = self.memory.trace
            if label != NONE:
                self.memory.store(percept, label)
        return traces
