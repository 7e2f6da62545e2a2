"""Equations 1 to 6 of Kruschke (1992), with the city-block metric, compiled."""

import numpy as np

from ...core.records import NONE
from ..probabilistic import State, Trace, compiled

LIMIT = 1e6
"""Bounds weights and attention, which rates too high for the task would drive to infinity."""


class Associations(State):
    """One subject's weights from exemplar nodes to categories, and attention."""

    def __init__(
        self, stimuli: np.ndarray, categories: int, constants: tuple, *, covering: bool
    ) -> None:
        self.stimuli, self.constants, self.covering = stimuli, constants, covering
        self.attention = np.full(stimuli.shape[1], 1 / stimuli.shape[1])
        self.weights = np.zeros((len(stimuli), categories))
        self.present = np.full(len(stimuli), covering)

    def forget(self) -> None:
        self.weights.fill(0)
        self.present.fill(self.covering)

    def advance(self, shown: np.ndarray, feedback: np.ndarray, trace: Trace) -> None:
        state = self.stimuli, self.present, self.weights, self.attention
        _trials(*state, self.constants, shown, feedback, trace)


@compiled
def _trials(
    nodes: np.ndarray,
    present: np.ndarray,
    weights: np.ndarray,
    attention: np.ndarray,
    constants: tuple,
    shown: np.ndarray,
    feedback: np.ndarray,
    trace: Trace,
) -> None:
    specificity, decisiveness, attention_rate, weight_rate = constants
    evidence, attended, gradient = trace
    dimensions, choices = nodes.shape[1], weights.shape[1]
    activation, output, error = np.empty(len(nodes)), np.empty(choices), np.empty(choices)
    update = np.empty(dimensions)
    for trial in range(len(shown)):
        seen, answer = shown[trial], feedback[trial]
        present[seen] |= answer != NONE  # a new node has no weights, so it changes no response
        output.fill(0.0)
        for node in range(len(nodes)):
            distance = 0.0
            for j in range(dimensions):
                distance += attention[j] * abs(nodes[node, j] - nodes[seen, j])
            activation[node] = np.exp(-specificity * distance) * present[node]  # Equation 1
            for category in range(choices):
                output[category] += weights[node, category] * activation[node]  # Equation 2
        for category in range(choices):
            evidence[trial, category] = decisiveness * output[category]  # Equation 3
        for j in range(dimensions):
            attended[trial, j] = attention[j]
        if answer == NONE:
            continue

        for category in range(choices):  # Equation 4: a humble teacher lets outputs overshoot
            given = output[category]
            error[category] = (max(given, 1.0) if category == answer else min(given, -1.0)) - given
        update.fill(0.0)
        for node in range(len(nodes)):
            blame = 0.0
            for category in range(choices):
                blame += error[category] * weights[node, category]
                step = weight_rate * error[category] * activation[node]  # Equation 5
                weights[node, category] = min(max(weights[node, category] + step, -LIMIT), LIMIT)
            for j in range(dimensions):  # Equation 6
                mismatch = abs(nodes[node, j] - nodes[seen, j])
                update[j] -= attention_rate * blame * activation[node] * specificity * mismatch
        squares = 0.0
        for j in range(dimensions):
            squares += update[j] ** 2
            attention[j] = min(max(attention[j] + update[j], 0.0), LIMIT)
        gradient[trial] = np.sqrt(squares)
