"""Supervised SUSTAIN, Equations 4 to 14 of Love, Medin & Gureckis (2004). `j` counts dimensions.

A cluster learns only on trials of the category that recruited it, so its weights to the other
categories stay 0. It therefore keeps one category and one weight.
"""

from typing import NamedTuple

import numpy as np

from ...core.records import NONE
from ..compiled import compiled, inlined
from ..probabilistic import State, Trace
from ..rows import decay, last_greatest, raise_to, total

LEAST_TUNING = 1e-6
LEAST_ACTIVATION = 1e-300


class SustainConstants(NamedTuple):
    """The paper's four parameters."""

    focus: float
    """r: more lets the most sharply tuned dimension outweigh the others."""
    competition: float
    """beta: more frees the winning cluster from its rivals' inhibition."""
    decisiveness: float
    """d: more picks the stronger answer more often."""
    learning_rate: float
    """eta: for positions, tunings and weights alike."""


class ClusterTable(NamedTuple):
    """One place for each cluster, and spare places for those yet to be recruited."""

    positions: np.ndarray
    """(dimensions, clusters)."""
    categories: np.ndarray
    """The category that recruited each."""
    weights: np.ndarray
    """From each to that category."""


class Clusters(State):
    """One subject's clusters, and the tuning of their receptive fields.

    Args:
        stimuli: The features of each distinct stimulus, as (stimuli, dimensions).
        constants: The model's parameters.
        tuning: Of every dimension, at the start.
    """

    def __init__(self, stimuli: np.ndarray, constants: SustainConstants, tuning: float) -> None:
        self.stimuli, self.constants = stimuli, constants
        self.tuning = np.full(stimuli.shape[1], tuning)
        self.table = self._empty_table(0)
        self.count = 0

    def forget(self) -> None:
        self.count = 0

    def advance(self, shown: np.ndarray, feedback: np.ndarray, trace: Trace) -> None:
        room = self.count + len(shown)  # every trial might recruit
        if room > len(self.table.weights):
            full, self.table = self.table, self._empty_table(2 * room)
            if self.count:
                for old, new in zip(full, self.table, strict=True):
                    new[..., : self.count] = old[..., : self.count]
        self.count = _take_trials(
            self.stimuli,
            self.table,
            self.count,
            self.tuning,
            self.constants,
            shown,
            feedback,
            trace,
        )

    def _empty_table(self, room: int) -> ClusterTable:
        positions = np.empty((len(self.tuning), room))
        return ClusterTable(positions, np.empty(room, np.int64), np.empty(room))


@compiled
def _take_trials(
    stimuli: np.ndarray,
    clusters: ClusterTable,
    count: int,
    tuning: np.ndarray,
    p: SustainConstants,
    shown: np.ndarray,
    feedback: np.ndarray,
    trace: Trace,
) -> int:
    activation, spare = np.empty(len(clusters.weights)), np.empty(len(clusters.weights))
    emphasis = np.empty(len(tuning))
    for trial in range(len(shown)):
        stimulus, answer = stimuli[shown[trial]], feedback[trial]
        for j in range(len(tuning)):
            trace.attention[trial, j] = tuning[j]
        _activate(activation, spare[:count], emphasis, stimulus, clusters, tuning, p)  # (4, 5)
        trace.evidence[trial].fill(0.0)
        winner, output = NONE, 0.0
        if count:
            winner, output = _compete(activation[:count], spare[:count], p)  # (6)
            support = p.decisiveness * clusters.weights[winner] * output  # (7, 8)
            trace.evidence[trial, clusters.categories[winner]] = support
        if answer == NONE:
            continue

        if winner == NONE or clusters.categories[winner] != answer:  # (10)
            _recruit(clusters, count, stimulus, answer)
            activation[count] = 1.0
            count += 1
            winner, output = _compete(activation[:count], spare[:count], p)
        position = clusters.positions[:, winner]
        trace.gradient[trial] = _adapt(position, tuning, stimulus, p)  # (12, 13)
        clusters.weights[winner] += _weight_step(clusters.weights[winner], output, p)  # (9, 14)
    return count


@inlined
def _activate(
    activation: np.ndarray,
    response: np.ndarray,
    emphasis: np.ndarray,
    stimulus: np.ndarray,
    clusters: ClusterTable,
    tuning: np.ndarray,
    p: SustainConstants,
) -> None:
    """Equation 5: a cluster's activation is a weighted mean of its receptive fields' responses."""
    sharpest, together, count = 0.0, 0.0, len(response)
    for j in range(len(tuning)):
        sharpest = max(sharpest, tuning[j])
    for j in range(len(tuning)):
        emphasis[j] = (tuning[j] / sharpest) ** p.focus  # relative, so that no power overflows
        together += emphasis[j]
    for cluster in range(count):
        activation[cluster] = 0.0
    for j in range(len(tuning)):
        value, sharpness, weight = stimulus[j], tuning[j], emphasis[j]
        for cluster in range(count):
            response[cluster] = sharpness * abs(value - clusters.positions[j, cluster])  # (4)
        decay(response)
        for cluster in range(count):
            activation[cluster] += weight * response[cluster]
    for cluster in range(count):
        mean = activation[cluster] / together
        activation[cluster] = mean if mean > LEAST_ACTIVATION else LEAST_ACTIVATION


@inlined
def _compete(activation: np.ndarray, rivalry: np.ndarray, p: SustainConstants) -> tuple[int, float]:
    """Equation 6: the most active cluster, or the newest of equals, and its inhibited output."""
    winner = last_greatest(activation)
    most = activation[winner]
    for cluster in range(len(activation)):
        rivalry[cluster] = activation[cluster] / most
    raise_to(rivalry, p.competition)
    return winner, most / total(rivalry)


@inlined
def _recruit(clusters: ClusterTable, new: int, stimulus: np.ndarray, answer: int) -> None:
    """Centre a new cluster on the stimulus that surprised the model."""
    for j in range(len(stimulus)):
        clusters.positions[j, new] = stimulus[j]
    clusters.categories[new], clusters.weights[new] = answer, 0.0


@inlined
def _adapt(
    position: np.ndarray, tuning: np.ndarray, stimulus: np.ndarray, p: SustainConstants
) -> float:
    """Equations 12 and 13: move the winner, and retune. Return the length of the retuning."""
    squares = 0.0
    for j in range(len(tuning)):
        offset = stimulus[j] - position[j]
        position[j] += p.learning_rate * offset  # (12)
        scaled = tuning[j] * abs(offset)
        update = p.learning_rate * np.exp(-scaled) * (1 - scaled)  # (13)
        tuning[j] = max(tuning[j] + update, LEAST_TUNING)
        squares += update**2
    return np.sqrt(squares)


@inlined
def _weight_step(weight: float, output: float, p: SustainConstants) -> float:
    """Equation 14: the delta rule, against the humble teacher of Equation 9."""
    error = max(1 - weight * output, 0.0)
    return p.learning_rate * error * output
