"""One AARM subject: what is kept from trial to trial."""

import numpy as np

from ...core.records import NONE
from ..attention import Emphasis
from ..compiled import compiled
from ..distances import middle
from ..probabilistic import State, Trace
from .equations import store, take_trials
from .records import SLOTS, AttentionRule, Choice, Memory, Strengths

BACKGROUND = 2
"""Each category starts with this many exemplars, which lie in the middle of every dimension."""


class Exemplars(State):
    """One subject's exemplars, and attention on the log scale.

    Args:
        stimuli: The features of each distinct stimulus, as (stimuli, dimensions).
        attention: To each dimension, at first.
        emphasis: Multiplies attention.
        strengths: How exemplars fade.
        rule: How attention learns.
        choice: The metric and the response rule.
    """

    def __init__(
        self,
        stimuli: np.ndarray,
        attention: float,
        emphasis: Emphasis,
        strengths: Strengths,
        rule: AttentionRule,
        choice: Choice,
    ) -> None:
        self.emphasis, self.strengths, self.rule, self.choice = emphasis, strengths, rule, choice
        self.log_attention = np.full(stimuli.shape[1], np.log(attention))
        points, categories = np.concatenate((stimuli, middle(stimuli)[None])), len(choice.log_bias)
        room = len(points) * min(categories, 4) + categories
        self.memory = Memory(
            points=points,
            slot_of=np.empty((len(points), categories), np.int64),
            positions=np.empty((stimuli.shape[1], room)),
            category=np.empty(room, np.int64),
            lasting=np.empty(room),
            fading=np.empty(room),
            counts=np.empty(2, np.int64),
        )
        self.forget()

    def forget(self) -> None:
        _clear(self.memory, self.strengths)

    def advance(self, shown: np.ndarray, feedback: np.ndarray, trace: Trace) -> None:
        room = len(self.memory.category)
        if room < self.memory.slot_of.size and room < self.memory.counts[SLOTS] + len(shown):
            self._widen(max(room, len(shown)))
        learned = self.memory, self.log_attention, self.emphasis
        take_trials(*learned, self.strengths, self.rule, self.choice, shown, feedback, trace)

    def _widen(self, extra: int) -> None:
        memory = self.memory
        self.memory = memory._replace(
            positions=np.pad(memory.positions, ((0, 0), (0, extra))),
            category=np.pad(memory.category, (0, extra)),
            lasting=np.pad(memory.lasting, (0, extra)),
            fading=np.pad(memory.fading, (0, extra)),
        )


@compiled
def _clear(memory: Memory, strengths: Strengths) -> None:
    memory.slot_of.fill(NONE)
    memory.counts.fill(0)
    points, categories = memory.slot_of.shape
    for category in range(categories):
        for _ in range(BACKGROUND):
            store(memory, points - 1, category, strengths)
