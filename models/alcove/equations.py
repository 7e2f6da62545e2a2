"""Equations 1 to 6 of Kruschke (1992). `j` counts dimensions."""

from typing import NamedTuple

import numpy as np

from ...core.records import NONE
from ..attention import Metric
from ..compiled import compiled, inlined
from ..distances import add_slopes, measure
from ..probabilistic import State, Trace
from ..rows import decay, dot

LIMIT = 1e6
"""Bounds weights and attention, which rates too high for the task would drive to infinity."""


class AlcoveConstants(NamedTuple):
    """The paper's four parameters, and its metric."""

    specificity: float
    """c: more makes exemplars less confusable."""
    decisiveness: float
    """phi: more picks the stronger answer more often."""
    attention_rate: float
    """Lambda alpha: the learning rate of attention."""
    weight_rate: float
    """Lambda w: the learning rate of the associations."""
    metric: Metric
    """r: 1 for city-block, or 2 for Euclidean."""
    learning_metric: Metric
    """The one whose slope Equation 6 follows. The paper prints it for city-block."""


class Network(NamedTuple):
    """The exemplar nodes, and what they have learned."""

    nodes: np.ndarray
    """Each node's position, as (dimensions, nodes)."""
    present: np.ndarray
    """Whether each node exists yet."""
    weights: np.ndarray
    """The associations, as (categories, nodes)."""
    attention: np.ndarray
    """To each dimension."""


class Associations(State):
    """One subject's weights from exemplar nodes to categories, and attention.

    Args:
        stimuli: The features of each distinct stimulus, as (stimuli, dimensions).
        categories: How many there are.
        constants: The model's parameters.
        covering: Whether each stimulus has a node from the start, or from its first feedback.
    """

    def __init__(
        self, stimuli: np.ndarray, categories: int, constants: AlcoveConstants, *, covering: bool
    ) -> None:
        self.stimuli, self.constants, self.covering = stimuli, constants, covering
        self.network = Network(
            nodes=np.ascontiguousarray(stimuli.T),
            present=np.full(len(stimuli), covering),
            weights=np.zeros((categories, len(stimuli))),
            attention=np.full(stimuli.shape[1], 1 / stimuli.shape[1]),
        )

    def forget(self) -> None:
        self.network.weights.fill(0)
        self.network.present.fill(self.covering)

    def advance(self, shown: np.ndarray, feedback: np.ndarray, trace: Trace) -> None:
        _take_trials(self.stimuli, self.network, self.constants, shown, feedback, trace)


@compiled
def _take_trials(
    stimuli: np.ndarray,
    network: Network,
    p: AlcoveConstants,
    shown: np.ndarray,
    feedback: np.ndarray,
    trace: Trace,
) -> None:
    categories, nodes = network.weights.shape
    distance, activation, blame = np.empty(nodes), np.empty(nodes), np.empty(nodes)
    output, error = np.empty(categories), np.empty(categories)
    slope = np.empty(len(network.attention))
    for trial in range(len(shown)):
        stimulus, answer = stimuli[shown[trial]], feedback[trial]
        network.present[shown[trial]] |= answer != NONE  # a new node has no weights, so no say yet
        measure(distance, network.nodes, stimulus, network.attention, p.metric)
        _activate(activation, distance, network, p)  # (1)
        for category in range(categories):
            output[category] = dot(activation, network.weights[category])  # (2)
            trace.evidence[trial, category] = p.decisiveness * output[category]  # (3)
        for j in range(len(slope)):
            trace.attention[trial, j] = network.attention[j]
        if answer == NONE:
            continue

        for category in range(categories):
            error[category] = _teacher(output[category], category == answer) - output[category]
        _learn_weights(blame, network, activation, error, p)  # (5)
        for node in range(nodes):
            blame[node] = p.attention_rate * blame[node] * activation[node] * p.specificity  # (6)
        slope.fill(0.0)
        add_slopes(slope, blame, distance, network.nodes, stimulus, p.learning_metric)
        trace.gradient[trial] = _shift_attention(network.attention, slope)


@inlined
def _activate(
    activation: np.ndarray, distance: np.ndarray, network: Network, p: AlcoveConstants
) -> None:
    """Equation 1: a node's activation falls with its attention-weighted distance."""
    for node in range(len(activation)):
        scaled = p.specificity * distance[node]
        activation[node] = scaled if network.present[node] else np.inf
    decay(activation)


@inlined
def _teacher(output: float, is_answer: bool) -> float:
    """Equation 4: a humble teacher asks for 1 or -1, and lets an output overshoot."""
    return max(output, 1.0) if is_answer else min(output, -1.0)


@inlined
def _learn_weights(
    blame: np.ndarray,
    network: Network,
    activation: np.ndarray,
    error: np.ndarray,
    p: AlcoveConstants,
) -> None:
    """Equation 5: the delta rule.

    It also finds each node's blame, for Equation 6: the error passed back through former weights.
    """
    for node in range(len(blame)):
        blame[node] = 0.0
    for category in range(len(error)):
        weights, miss = network.weights[category], error[category]
        for node in range(len(blame)):
            blame[node] += miss * weights[node]
            moved = weights[node] + p.weight_rate * miss * activation[node]
            moved = moved if moved < LIMIT else LIMIT
            weights[node] = moved if moved > -LIMIT else -LIMIT


@inlined
def _shift_attention(attention: np.ndarray, step: np.ndarray) -> float:
    """Take `step` from attention, which stays at or above 0. Return the step's length."""
    squares = 0.0
    for j in range(len(step)):
        squares += step[j] ** 2
        attention[j] = min(max(attention[j] - step[j], 0.0), LIMIT)
    return np.sqrt(squares)
