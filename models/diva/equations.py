"""DIVA (Kurtz, 2007), as docs/models/baselines.md numbers its equations. `j` counts dimensions."""

from typing import NamedTuple

import numpy as np

from ...core.records import NONE
from ..compiled import compiled, inlined
from ..probabilistic import LEAST_CHANCE, State, Trace

MOST_LOG_FOCUS, LEAST_ERROR = np.log(1e7), 1e-7
"""The limits in Equations 2 and 3."""
LIMIT = 1e6
"""Bounds the weights, which a rate too high for the task would drive to infinity."""


class DivaConstants(NamedTuple):
    """The parameters, as `Diva` describes them."""

    learning_rate: float
    focus: float
    decisiveness: float
    softmax: bool


class Weights(NamedTuple):
    """The weights of each network. The last of each row is a bias."""

    encoder: np.ndarray
    """W: (networks, hidden units, dimensions + 1)."""
    decoders: np.ndarray
    """V: (networks, categories, dimensions, hidden units + 1)."""


class Patterns(NamedTuple):
    """The stimuli, as the network takes and rebuilds them."""

    inputs: np.ndarray
    """From -1 to 1, as (stimuli, dimensions)."""
    targets: np.ndarray
    """0 or 1 for a binary feature, and otherwise the input."""
    binary: np.ndarray
    """For each dimension."""


class Autoencoders(State):
    """One network, or several that see the same trials and whose probabilities are averaged.

    Args:
        stimuli: The features of each distinct stimulus, as (stimuli, dimensions).
        weights: Those at the start.
        constants: The model's parameters.
    """

    def __init__(self, stimuli: np.ndarray, weights: Weights, constants: DivaConstants) -> None:
        inputs, binary = 2 * stimuli - 1, ((stimuli == 0) | (stimuli == 1)).all(axis=0)
        self.patterns = Patterns(inputs, np.where(binary, stimuli, inputs), binary)
        self.initial, self.constants = weights, constants
        self.forget()

    def forget(self) -> None:
        self.weights = Weights(self.initial.encoder.copy(), self.initial.decoders.copy())

    def advance(self, shown: np.ndarray, feedback: np.ndarray, trace: Trace) -> None:
        _take_trials(self.patterns, self.weights, self.constants, shown, feedback, trace)


@compiled
def _take_trials(
    patterns: Patterns,
    weights: Weights,
    p: DivaConstants,
    shown: np.ndarray,
    feedback: np.ndarray,
    trace: Trace,
) -> None:
    networks, categories, dimensions, _ = weights.decoders.shape
    hidden, rebuilt = np.empty(weights.encoder.shape[1]), np.empty((categories, dimensions))
    blame, focus, chance = np.empty(len(hidden)), np.empty(dimensions), np.empty(categories)
    for trial in range(len(shown)):
        inputs, target = patterns.inputs[shown[trial]], patterns.targets[shown[trial]]
        answer, evidence = feedback[trial], trace.evidence[trial]
        evidence.fill(0.0)
        trace.attention[trial].fill(0.0)
        for network in range(networks):
            encoder, decoders = weights.encoder[network], weights.decoders[network]
            _rebuild(rebuilt, hidden, inputs, encoder, decoders, patterns.binary)  # (1)
            _focus(focus, rebuilt, p)  # (2)
            _choose(chance, rebuilt, target, focus, p)  # (3, 4)
            for category in range(categories):
                evidence[category] += chance[category] / networks
            for j in range(dimensions):
                trace.attention[trial, j] += focus[j] / networks
            if answer != NONE:
                _learn_decoder(decoders[answer], blame, hidden, rebuilt[answer], target, p)  # (5)
                for unit in range(len(hidden)):
                    slope = blame[unit] * hidden[unit] * (1 - hidden[unit])
                    _descend(encoder[unit], inputs, p.learning_rate * slope)
        for category in range(categories):
            evidence[category] = np.log(max(evidence[category], LEAST_CHANCE))


@inlined
def _net_input(weights: np.ndarray, inputs: np.ndarray) -> float:
    summed = weights[len(inputs)]
    for i in range(len(inputs)):
        summed += weights[i] * inputs[i]
    return summed


@inlined
def _logistic(x: float) -> float:
    return 1 / (1 + np.exp(-x))


@inlined
def _rebuild(
    rebuilt: np.ndarray,
    hidden: np.ndarray,
    inputs: np.ndarray,
    encoder: np.ndarray,
    decoders: np.ndarray,
    binary: np.ndarray,
) -> None:
    """Equation 1: from one hidden layer, each category's decoder rebuilds the stimulus."""
    for unit in range(len(hidden)):
        hidden[unit] = _logistic(_net_input(encoder[unit], inputs))
    for category in range(len(decoders)):
        for j in range(len(inputs)):
            summed = _net_input(decoders[category, j], hidden)
            rebuilt[category, j] = _logistic(summed) if binary[j] else summed


@inlined
def _focus(focus: np.ndarray, rebuilt: np.ndarray, p: DivaConstants) -> None:
    """Equation 2: a feature counts for more, the more that the decoders disagree on it."""
    categories, total = len(rebuilt), 0.0
    pairs = max(categories * (categories - 1) // 2, 1)
    for j in range(len(focus)):
        diversity = 0.0
        for category in range(categories):
            for other in range(category):
                diversity += abs(rebuilt[category, j] - rebuilt[other, j])
        focus[j] = np.exp(min(p.focus * diversity / pairs, MOST_LOG_FOCUS))
        total += focus[j]
    for j in range(len(focus)):
        focus[j] /= total


@inlined
def _choose(
    chance: np.ndarray, rebuilt: np.ndarray, target: np.ndarray, focus: np.ndarray, p: DivaConstants
) -> None:
    """Equations 3 and 4: the less a decoder's focused error, the likelier its category."""
    most, total = -np.inf, 0.0
    for category in range(len(chance)):
        error = 0.0
        for j in range(len(focus)):
            error += focus[j] * max((rebuilt[category, j] - target[j]) ** 2, LEAST_ERROR)
        chance[category] = p.decisiveness * (1 / error if p.softmax else -np.log(error))
        most = max(most, chance[category])
    for category in range(len(chance)):
        chance[category] = np.exp(chance[category] - most)
        total += chance[category]
    for category in range(len(chance)):
        chance[category] /= total


@inlined
def _learn_decoder(
    decoder: np.ndarray,
    blame: np.ndarray,
    hidden: np.ndarray,
    rebuilt: np.ndarray,
    target: np.ndarray,
    p: DivaConstants,
) -> None:
    """Equation 5: the right category's decoder learns, and passes the blame to hidden units."""
    blame.fill(0.0)
    for j in range(len(target)):
        miss = 2 * (rebuilt[j] - target[j])
        for unit in range(len(hidden)):
            blame[unit] += miss * decoder[j, unit]
        _descend(decoder[j], hidden, p.learning_rate * miss)


@inlined
def _descend(weights: np.ndarray, inputs: np.ndarray, step: float) -> None:
    for i in range(len(weights)):
        moved = weights[i] - step * (inputs[i] if i < len(inputs) else 1.0)
        weights[i] = min(max(moved, -LIMIT), LIMIT)
