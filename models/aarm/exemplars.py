"""One AARM subject: what is kept from trial to trial."""

import numpy as np

from ...core.records import NONE
from ..compiled import compiled
from ..probabilistic import State, Trace
from .equations import store, take_trials
from .records import AttentionRule, Memory, Strengths

BACKGROUND = 2
"""Each category starts with this many exemplars, which lie in the middle of every dimension."""


class Exemplars(State):
    """One subject's exemplars, and attention on the log scale.

    Args:
        stimuli: The features of each distinct stimulus, as (stimuli, dimensions).
        categories: How many there are.
        attention: To each dimension, at first.
        strengths: How exemplars fade.
        rule: How attention learns.
    """

    def __init__(
        self,
        stimuli: np.ndarray,
        categories: int,
        attention: float,
        strengths: Strengths,
        rule: AttentionRule,
    ) -> None:
        self.strengths, self.rule = strengths, rule
        self.log_attention = np.full(stimuli.shape[1], np.log(attention))
        points = _with_background(stimuli)
        room = len(points) * categories
        self.memory = Memory(
            points=points,
            slot_of=np.empty((len(points), categories), np.int64),
            stimulus=np.empty(room, np.int64),
            category=np.empty(room, np.int64),
            lasting=np.empty(room),
            fading=np.empty(room),
            counts=np.empty(2, np.int64),
        )
        self.forget()

    def forget(self) -> None:
        _clear(self.memory, self.strengths)

    def advance(self, shown: np.ndarray, feedback: np.ndarray, trace: Trace) -> None:
        take_trials(
            self.memory, self.log_attention, self.strengths, self.rule, shown, feedback, trace
        )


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
def _clear(memory: Memory, strengths: Strengths) -> None:
    memory.slot_of.fill(NONE)
    memory.counts.fill(0)
    points, categories = memory.slot_of.shape
    for category in range(categories):
        for _ in range(BACKGROUND):
            store(memory, points - 1, category, strengths)
