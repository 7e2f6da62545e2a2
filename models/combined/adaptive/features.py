"""What a learner has found out about the features, from the stimuli that it has learned from."""

from typing import Any, NamedTuple

import numpy as np

from ...compiled import compiled, inlined

RECENT = 64
"""Stimuli with which a new one can be confused."""

FEATURE = np.dtype(
    [(name, float) for name in ("low", "high", "mean", "variance", "place", "salience")], align=True
)
"""A feature's range, mean and variance so far; where the present stimulus lies in that range,
from -1 to 1; and how likely a new rule is to use it."""

_STATE = np.dtype([("trials", int), ("spacing", float), ("common_scale", bool)], align=True)


class Features(NamedTuple):
    """All that one subject knows of the features, in the present problem."""

    state: np.void
    """How many `trials` it has learned from, the typical `spacing` from a stimulus to its nearest
    neighbour, and whether the features share one unit."""
    each: Any
    """A `FEATURE` for each."""
    links: np.ndarray
    """How strongly each feature has gone with each category: (features, categories)."""
    recent: np.ndarray
    """The last stimuli: (`RECENT`, features)."""


def no_knowledge(count: int, categories: int, *, common_scale: bool) -> Features:
    """What a subject knows before the first trial.

    Args:
        count: How many features a stimulus has. It may be 0.
        categories: How many categories there are.
        common_scale: Whether the features share one unit.
    """
    return Features(
        np.array([(0, 1.0, common_scale)], _STATE)[0],
        np.full(count, np.array((np.inf, -np.inf, 0, 0, 0, 0), FEATURE)),
        np.zeros((count, categories)),
        np.zeros((RECENT, count)),
    )


@inlined
def place(known: Features, stimulus: np.ndarray) -> None:
    """Find where a stimulus lies, within the range of itself and of those learned from.

    Args:
        known: Each feature's `place` is filled in. That of one that has never varied is 0.
        stimulus: Its features, in any units.
    """
    for index in range(len(stimulus)):
        feature, value = known.each[index], stimulus[index]
        low, high = min(feature.low, value), max(feature.high, value)
        feature.place = (2 * value - low - high) / (high - low) if high > low else 0.0


@inlined
def rarity(known: Features, index: int) -> float:
    """1 for a feature that is at each end half of the time, and more for a steadier one.

    Args:
        known: What the subject knows.
        index: Which feature.
    """
    feature, trials = known.each[index], known.state["trials"]
    if known.state["common_scale"]:
        return 1.0
    span = feature.high - feature.low
    variance = 4 * feature.variance / span**2 if span > 0 else 0.0
    return np.sqrt((trials + 1) / (trials * variance + 1))  # as if one trial had a variance of 1


@compiled
def take_in(known: Features, stimulus: np.ndarray, category: int, rate: float) -> None:
    """Learn the statistics of the features from one more stimulus.

    Args:
        known: It is updated.
        stimulus: Its features.
        category: The answer that was given.
        rate: The least share that this trial has in the links and the spacing.
    """
    state, categories = known.state, known.links.shape[1]
    state["trials"] += 1
    share, widest = 1 / state["trials"], 0.0
    rate = max(rate, 1 / (state["trials"] + 1))
    for index in range(len(stimulus)):
        feature, value = known.each[index], stimulus[index]
        feature.low, feature.high = min(feature.low, value), max(feature.high, value)
        surprise = value - feature.mean
        feature.mean += share * surprise
        feature.variance = (1 - share) * (feature.variance + share * surprise**2)
        widest = max(widest, feature.variance)
    for index in range(len(stimulus)):
        feature, links = known.each[index], known.links[index]
        if feature.high > feature.low:
            score, strongest = (stimulus[index] - feature.mean) / np.sqrt(feature.variance), 0.0
            for each in range(categories):
                links[each] += rate * (
                    2 * score * ((each == category) - 1 / categories) - links[each]
                )
                strongest = max(strongest, abs(links[each]))
            size = np.sqrt(feature.variance / widest) if state["common_scale"] else 1.0
            feature.salience = size * np.exp(min(strongest, 1.0))
    nearest = _nearest(known, stimulus)
    if nearest < np.inf:
        state["spacing"] += rate * (min(nearest, 1.0) - state["spacing"])
    known.recent[(state["trials"] - 1) % RECENT] = stimulus


@inlined
def _nearest(known: Features, stimulus: np.ndarray) -> float:
    """The distance to the nearest recent stimulus that is not this one, in the features' ranges."""
    widest, nearest = 0.0, np.inf
    for index in range(len(stimulus)):
        widest = max(widest, known.each[index].high - known.each[index].low)
    for row in range(min(known.state["trials"] - 1, RECENT)):
        squares = 0.0
        for index in range(len(stimulus)):
            gap, feature = stimulus[index] - known.recent[row, index], known.each[index]
            if gap:
                span = widest if known.state["common_scale"] else feature.high - feature.low
                squares += (gap / span) ** 2
        if squares:
            nearest = min(nearest, squares)
    return np.sqrt(nearest)
