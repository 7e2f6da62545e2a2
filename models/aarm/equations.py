"""Equations 1 to 5 of Weichart et al. (2022), compiled.

Exemplars with the same features and category share one slot, which holds the sum of their
strengths. So a trial costs the number of distinct exemplars, not the number of trials so far.
"""

from typing import NamedTuple

import numpy as np

from ...core.records import NONE
from ..probabilistic import State, Trace, compiled

BACKGROUND = 2
"""Exemplars a category that lie in the middle of every dimension, and are stored first."""

LEAST_LOG_ATTENTION, MOST_LOG_ATTENTION = np.log(1e-6), np.log(1e3)
LEAST_STRENGTH = 1e-100
"""Keeps Equation 3 defined where primacy, recency and the floor are all 0."""


class Memory(NamedTuple):
    """The slots. Equation 2 is the sum of a part that lasts and one that fades by `recency`."""

    slot_of: np.ndarray
    """(stimuli, categories), or `NONE` before the first such exemplar."""
    stimulus: np.ndarray
    category: np.ndarray
    lasting: np.ndarray
    fading: np.ndarray
    counts: np.ndarray
    """The slots in use, and the exemplars stored."""


class Exemplars(State):
    """One subject's exemplars, and attention on the log scale."""

    def __init__(
        self,
        stimuli: np.ndarray,
        categories: int,
        attention: float,
        strengths: tuple[float, float, float],
        rule: tuple[float, float, float],
    ) -> None:
        self.points, self.strengths, self.rule = _with_background(stimuli), strengths, rule
        self.log_attention = np.full(stimuli.shape[1], np.log(attention))
        room = len(self.points) * categories
        self.memory = Memory(
            np.empty((len(self.points), categories), np.int64),
            np.empty(room, np.int64),
            np.empty(room, np.int64),
            np.empty(room),
            np.empty(room),
            np.empty(2, np.int64),
        )
        self.forget()

    def forget(self) -> None:
        _clear(self.memory, self.strengths)

    def advance(self, shown: np.ndarray, feedback: np.ndarray, trace: Trace) -> None:
        state = self.points, self.memory, self.log_attention
        _trials(*state, self.strengths, self.rule, shown, feedback, trace)


@compiled
def _with_background(stimuli: np.ndarray) -> np.ndarray:
    """`stimuli` and a last row of 0.5, or of the middle of a range that strays outside 0 to 1."""
    points = np.empty((len(stimuli) + 1, stimuli.shape[1]))
    for j in range(stimuli.shape[1]):
        low = high = stimuli[0, j]
        for row in range(len(stimuli)):
            points[row, j] = stimuli[row, j]
            low, high = min(low, stimuli[row, j]), max(high, stimuli[row, j])
        points[-1, j] = 0.5 if low >= 0 and high <= 1 else (low + high) / 2
    return points


@compiled
def _store(memory: Memory, stimulus: int, category: int, strengths: tuple) -> None:
    primacy, recency, floor = strengths
    slot_of, stimuli, categories, lasting, fading, counts = memory
    if slot_of[stimulus, category] == NONE:
        new = slot_of[stimulus, category] = counts[0]
        stimuli[new], categories[new], lasting[new], fading[new] = stimulus, category, 0.0, 0.0
        counts[0] += 1
    counts[1] += 1
    # Equation 2, multiplied out: floor + (1 - floor) (early + (1 - early) recency^lag)
    slot, early = slot_of[stimulus, category], primacy ** counts[1]
    lasting[slot] += max(floor + (1 - floor) * early, LEAST_STRENGTH)
    fading[slot] += (1 - floor) * (1 - early)
    for slot in range(counts[0]):
        fading[slot] *= recency


@compiled
def _clear(memory: Memory, strengths: tuple) -> None:
    memory.slot_of.fill(NONE)
    memory.counts.fill(0)
    points, categories = memory.slot_of.shape
    for category in range(categories):
        for _ in range(BACKGROUND):
            _store(memory, points - 1, category, strengths)


@compiled
def _trials(
    points: np.ndarray,
    memory: Memory,
    log_attention: np.ndarray,
    strengths: tuple,
    rule: tuple,
    shown: np.ndarray,
    feedback: np.ndarray,
    trace: Trace,
) -> None:
    learning_rate, competition, regularization = rule
    _, stimuli, categories, lasting, fading, counts = memory
    evidence, attention, gradient = trace
    dimensions, choices = points.shape[1], evidence.shape[1]
    distance, activation = np.empty(len(stimuli)), np.empty(len(stimuli))
    nearest, summed, probability = np.empty(choices), np.empty(choices), np.empty(choices)
    slope = np.empty(dimensions)
    for trial in range(len(shown)):
        seen, answer, slots = shown[trial], feedback[trial], counts[0]
        for j in range(dimensions):
            attention[trial, j] = np.exp(log_attention[j])

        # Equation 1, relative to each category's nearest exemplar so that no sum underflows
        nearest.fill(np.inf)
        summed.fill(0.0)
        for slot in range(slots):
            total = 0.0
            for j in range(dimensions):
                total += attention[trial, j] * abs(points[seen, j] - points[stimuli[slot], j])
            distance[slot] = total
            nearest[categories[slot]] = min(nearest[categories[slot]], total)
        for slot in range(slots):
            similarity = np.exp(nearest[categories[slot]] - distance[slot])
            activation[slot] = similarity * (lasting[slot] + fading[slot])
            summed[categories[slot]] += activation[slot]

        # Equation 3
        most, total = -np.inf, 0.0
        for category in range(choices):
            evidence[trial, category] = np.log(summed[category]) - nearest[category]
            most = max(most, evidence[trial, category])
        for category in range(choices):
            probability[category] = np.exp(evidence[trial, category] - most)
            total += probability[category]
        if answer == NONE:
            continue

        # Equation 4. The slope of log P(answer) along a dimension is the mean mismatch of all
        # exemplars less that of the answer's exemplars, each weighted by its activation.
        slope.fill(-regularization)
        for slot in range(slots):
            category = categories[slot]
            surprise = probability[category] / total - (category == answer)
            weight = surprise * activation[slot] / summed[category]
            for j in range(dimensions):
                slope[j] += weight * abs(points[seen, j] - points[stimuli[slot], j])

        # Equation 5
        together, squares = 0.0, 0.0
        for j in range(dimensions):
            slope[j] *= attention[trial, j]
            together += slope[j]
        for j in range(dimensions):
            update = learning_rate * slope[j] - competition * (together - slope[j])
            squares += update**2
            moved = log_attention[j] + update
            log_attention[j] = min(max(moved, LEAST_LOG_ATTENTION), MOST_LOG_ATTENTION)
        gradient[trial] = np.sqrt(squares)
        _store(memory, seen, answer, strengths)
