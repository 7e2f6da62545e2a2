"""Distances that attention weights, and how they change with it. `j` counts dimensions.

Positions are stored as (dimensions, exemplars), so that each dimension is one of the `rows`.
"""

import numpy as np

from .attention import Emphasis, Metric
from .compiled import compiled, inlined
from .rows import LONG


@compiled
def middle(stimuli: np.ndarray) -> np.ndarray:
    """For each column of `stimuli`: 0.5, or the middle of a range that strays outside 0 to 1."""
    centre = np.empty(stimuli.shape[1])
    for j in range(len(centre)):
        low = high = stimuli[0, j]
        for row in range(len(stimuli)):
            low, high = min(low, stimuli[row, j]), max(high, stimuli[row, j])
        centre[j] = 0.5 if low >= 0 and high <= 1 else (low + high) / 2
    return centre


@inlined
def _mismatch(position: float, value: float, squared: bool) -> float:
    return (position - value) ** 2 if squared else abs(position - value)


@inlined
def measure(
    distance: np.ndarray,
    positions: np.ndarray,
    point: np.ndarray,
    attention: np.ndarray,
    metric: Metric,
) -> None:
    """Find how far a stimulus is from each exemplar.

    Args:
        distance: Receives the distances. Its length says how many exemplars there are.
        positions: (dimensions, at least that many).
        point: The stimulus's features.
        attention: To each dimension.
        metric: How the dimensions add up.
    """
    for j in range(len(attention)):
        weight, value = attention[j], point[j]
        for i in range(len(distance)):
            so_far = distance[i] if j else 0.0
            distance[i] = so_far + weight * _mismatch(positions[j, i], value, metric.euclidean)
    if metric.euclidean:
        for i in range(len(distance)):
            distance[i] = np.sqrt(metric.scale * distance[i])


@inlined
def add_slopes(
    slope: np.ndarray,
    pull: np.ndarray,
    distance: np.ndarray,
    positions: np.ndarray,
    point: np.ndarray,
    metric: Metric,
) -> None:
    """The chain rule, from a slope along each distance to a slope along each attention.

    Args:
        slope: For each dimension. It is added to.
        pull: The slope along each exemplar's distance. It is overwritten.
        distance: From `measure`.
        positions: As given to `measure`, as are the next two.
        point: The stimulus's features.
        metric: How the dimensions add up.
    """
    if metric.euclidean:
        for i in range(len(pull)):
            pull[i] = pull[i] * metric.scale / (2 * distance[i]) if distance[i] > 0 else 0.0
    for j in range(len(slope)):
        if len(pull) >= LONG:
            slope[j] += _long_sum(pull, positions[j], point[j], metric.euclidean)
            continue
        summed = slope[j]
        for i in range(len(pull)):
            summed += pull[i] * _mismatch(positions[j, i], point[j], metric.euclidean)
        slope[j] = summed


@inlined(fastmath={"reassoc", "contract"})
def _long_sum(pull: np.ndarray, positions: np.ndarray, value: float, squared: bool) -> float:
    summed = 0.0
    for i in range(len(pull)):
        summed += pull[i] * _mismatch(positions[i], value, squared)
    return summed


@inlined
def follow_usefulness(emphasis: Emphasis, gain: np.ndarray, trials: float) -> None:
    """Share out attention in proportion to weight x exp(selectivity x usefulness).

    Args:
        emphasis: It is updated in place.
        gain: This trial's slope of log P(answer) along each dimension's factor.
        trials: How many such slopes the running mean now stands for.
    """
    most, total = -np.inf, 0.0
    for j in range(len(gain)):
        emphasis.usefulness[j] += (gain[j] - emphasis.usefulness[j]) / trials
        most = max(most, emphasis.usefulness[j])
    for j in range(len(gain)):
        odds = np.exp(emphasis.selectivity * (emphasis.usefulness[j] - most))
        emphasis.factor[j] = emphasis.weight[j] * odds
        total += emphasis.factor[j]
    for j in range(len(gain)):
        emphasis.factor[j] *= len(gain) / total
