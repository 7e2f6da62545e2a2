"""Supervised SUSTAIN, Equations 4 to 14 of Love, Medin & Gureckis (2004), compiled.

A cluster learns only on trials of the category that recruited it, so its weights to the other
categories stay 0. It therefore keeps one category and one weight.
"""

import numpy as np

from ...core.records import NONE
from ..probabilistic import State, Trace, compiled

LEAST_TUNING = 1e-6
LEAST_ACTIVATION = 1e-300


class Clusters(State):
    """One subject's clusters, and the tuning of their receptive fields."""

    def __init__(self, stimuli: np.ndarray, constants: tuple) -> None:
        self.stimuli, self.constants = stimuli, constants
        self.tuning = np.ones(stimuli.shape[1])
        self.positions = np.empty((0, stimuli.shape[1]))
        self.categories, self.weights = np.empty(0, np.int64), np.empty(0)
        self.count = 0

    def forget(self) -> None:
        self.count = 0

    def advance(self, shown: np.ndarray, feedback: np.ndarray, trace: Trace) -> None:
        room = self.count + len(shown)  # every trial might recruit
        if room > len(self.weights):
            self.positions, self.categories, self.weights = (
                np.concatenate([old, np.empty((room, *old.shape[1:]), old.dtype)])
                for old in (self.positions, self.categories, self.weights)
            )
        state = self.positions, self.categories, self.weights, self.count, self.tuning
        self.count = _trials(self.stimuli, *state, self.constants, shown, feedback, trace)


@compiled
def _winner(activation: np.ndarray, count: int, competition: float) -> tuple[int, float]:
    """The most active cluster, or the newest of equals, and its output (Equation 6)."""
    winner = 0
    for cluster in range(count):
        if activation[cluster] >= activation[winner]:
            winner = cluster
    inhibition = 0.0
    for cluster in range(count):
        inhibition += (activation[cluster] / activation[winner]) ** competition
    return winner, activation[winner] / inhibition


@compiled
def _trials(
    stimuli: np.ndarray,
    positions: np.ndarray,
    categories: np.ndarray,
    weights: np.ndarray,
    count: int,
    tuning: np.ndarray,
    constants: tuple,
    shown: np.ndarray,
    feedback: np.ndarray,
    trace: Trace,
) -> int:
    focus, competition, decisiveness, learning_rate = constants
    evidence, attention, gradient = trace
    dimensions = stimuli.shape[1]
    activation, emphasis = np.empty(len(weights)), np.empty(dimensions)
    for trial in range(len(shown)):
        seen, answer = shown[trial], feedback[trial]
        sharpest, total = tuning.max(), 0.0
        for j in range(dimensions):
            attention[trial, j] = tuning[j]
            emphasis[j] = (tuning[j] / sharpest) ** focus
            total += emphasis[j]
        for cluster in range(count):
            summed = 0.0
            for j in range(dimensions):
                distance = abs(stimuli[seen, j] - positions[cluster, j])  # Equation 4
                summed += emphasis[j] * np.exp(-tuning[j] * distance)  # Equation 5
            activation[cluster] = max(summed / total, LEAST_ACTIVATION)
        for category in range(evidence.shape[1]):
            evidence[trial, category] = 0.0
        winner, output = NONE, 0.0
        if count:
            winner, output = _winner(activation, count, competition)
            # Equations 7 and 8
            evidence[trial, categories[winner]] = decisiveness * weights[winner] * output
        if answer == NONE:
            continue

        if winner == NONE or categories[winner] != answer:  # Equation 10
            for j in range(dimensions):
                positions[count, j] = stimuli[seen, j]
            categories[count], weights[count], activation[count] = answer, 0.0, 1.0
            count += 1
            winner, output = _winner(activation, count, competition)
        squares = 0.0
        for j in range(dimensions):
            offset = stimuli[seen, j] - positions[winner, j]
            positions[winner, j] += learning_rate * offset  # Equation 12
            scaled = tuning[j] * abs(offset)
            update = learning_rate * np.exp(-scaled) * (1 - scaled)  # Equation 13
            tuning[j] = max(tuning[j] + update, LEAST_TUNING)
            squares += update**2
        gradient[trial] = np.sqrt(squares)
        error = max(1 - weights[winner] * output, 0.0)  # Equation 9
        weights[winner] += learning_rate * error * output  # Equation 14
    return count
