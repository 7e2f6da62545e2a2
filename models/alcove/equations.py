"""Equations 1 to 6 of Kruschke (1992), with the city-block metric. `j` counts dimensions."""

from typing import NamedTuple

import numpy as np

from ...core.records import NONE
from ..compiled import compiled, inlined
from ..probabilistic import State, Trace

LIMIT = 1e6
"""Bounds weights and attention, which rates too high for the task would drive to infinity."""


class AlcoveConstants(NamedTuple):
    """The paper's four parameters."""

    specificity: float
    """c: more makes exemplars less confusable."""
    decisiveness: float
    """phi: more picks the stronger answer more often."""
    attention_rate: float
    """Lambda alpha: the learning rate of attention."""
    weight_rate: float
    """Lambda w: the learning rate of the associations."""


class Network(NamedTuple):
    """The exemplar nodes, and what they have learned."""

    nodes: np.ndarray
    """Each node's position, as (nodes, dimensions)."""
    present: np.ndarray
    """Whether each node exists yet."""
    weights: np.ndarray
    """The associations, as (nodes, categories)."""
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
        self.constants, self.covering = constants, covering
        self.network = Network(
            nodes=stimuli,
            present=np.full(len(stimuli), covering),
            weights=np.zeros((len(stimuli), categories)),
            attention=np.full(stimuli.shape[1], 1 / stimuli.shape[1]),
        )

    def forget(self) -> None:
        self.network.weights.fill(0)
        self.network.present.fill(self.covering)

    def advance(self, shown: np.ndarray, feedback: np.ndarray, trace: Trace) -> None:
        _take_trials(self.network, self.constants, shown, feedback, trace)


@compiled
def _take_trials(
    network: Network, p: AlcoveConstants, shown: np.ndarray, feedback: np.ndarray, trace: Trace
) -> None:
    nodes, categories = network.weights.shape
    activation, output, error = np.empty(nodes), np.empty(categories), np.empty(categories)
    update = np.empty(len(network.attention))
    for trial in range(len(shown)):
        seen, answer = shown[trial], feedback[trial]
        network.present[seen] |= answer != NONE  # a new node has no weights, so no say yet
        output.fill(0.0)
        for node in range(nodes):
            activation[node] = _activation(network, node, seen, p)  # (1)
            for category in range(categories):
                output[category] += network.weights[node, category] * activation[node]  # (2)
        for category in range(categories):
            trace.evidence[trial, category] = p.decisiveness * output[category]  # (3)
        for j in range(len(update)):
            trace.attention[trial, j] = network.attention[j]
        if answer == NONE:
            continue

        for category in range(categories):
            error[category] = _teacher(output[category], category == answer) - output[category]
        update.fill(0.0)
        for node in range(nodes):
            blame = _learn_weights(network, node, activation[node], error, p)  # (5)
            _add_attention_step(update, network, node, seen, activation[node], blame, p)  # (6)
        trace.gradient[trial] = _shift_attention(network.attention, update)


@inlined
def _mismatch(network: Network, node: int, seen: int, j: int) -> float:
    """How far the stimulus is from a node, along one dimension."""
    return abs(network.nodes[node, j] - network.nodes[seen, j])


@inlined
def _activation(network: Network, node: int, seen: int, p: AlcoveConstants) -> float:
    """Equation 1: a node's activation falls with its attention-weighted distance."""
    distance = 0.0
    for j in range(len(network.attention)):
        distance += network.attention[j] * _mismatch(network, node, seen, j)
    return np.exp(-p.specificity * distance) * network.present[node]


@inlined
def _teacher(output: float, is_answer: bool) -> float:
    """Equation 4: a humble teacher asks for 1 or -1, and lets an output overshoot."""
    return max(output, 1.0) if is_answer else min(output, -1.0)


@inlined
def _learn_weights(
    network: Network, node: int, activation: float, error: np.ndarray, p: AlcoveConstants
) -> float:
    """Equation 5: the delta rule, for one node's associations.

    Return the node's blame, for Equation 6: the error passed back through its former weights.
    """
    blame = 0.0
    for category in range(len(error)):
        blame += error[category] * network.weights[node, category]
        moved = network.weights[node, category] + p.weight_rate * error[category] * activation
        network.weights[node, category] = min(max(moved, -LIMIT), LIMIT)
    return blame


@inlined
def _add_attention_step(
    update: np.ndarray,
    network: Network,
    node: int,
    seen: int,
    activation: float,
    blame: float,
    p: AlcoveConstants,
) -> None:
    """Equation 6: one node's term of the sum that moves attention."""
    for j in range(len(update)):
        mismatch = _mismatch(network, node, seen, j)
        update[j] -= p.attention_rate * blame * activation * p.specificity * mismatch


@inlined
def _shift_attention(attention: np.ndarray, update: np.ndarray) -> float:
    """Add `update` to attention, which stays at or above 0. Return the update's length."""
    squares = 0.0
    for j in range(len(update)):
        squares += update[j] ** 2
        attention[j] = min(max(attention[j] + update[j], 0.0), LIMIT)
    return np.sqrt(squares)
