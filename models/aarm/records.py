"""The named records that AARM's equations take."""

from typing import NamedTuple

import numpy as np

from ..attention import Metric


class Strengths(NamedTuple):
    """The parameters of Equation 2, each from 0 to 1."""

    primacy: float
    """More keeps more of the earliest exemplars strong."""
    recency: float
    """More makes exemplars fade more slowly."""
    floor: float
    """The strength below which no exemplar fades."""


class AttentionRule(NamedTuple):
    """The parameters of Equations 4 and 5. With all at 0, attention is fixed."""

    learning_rate: float
    """The size of attention's step along its gradient."""
    competition: float
    """How much one dimension's gain takes from each of the others."""
    regularization: float
    """The cost of attention."""


class Choice(NamedTuple):
    """The settings of Equations 1 and 3 that the context model adds to the paper's."""

    metric: Metric
    """How mismatches add up to a distance."""
    scaling: float
    """gamma: the power to which each category's activation is raised."""
    log_bias: np.ndarray
    """For each category."""


class Memory(NamedTuple):
    """The stored exemplars. Those with the same features and category share one slot.

    So a trial costs the number of distinct exemplars, not the number of trials so far.
    """

    points: np.ndarray
    """The features of each distinct stimulus, and last those of the background exemplars."""
    slot_of: np.ndarray
    """(points, categories), or `NONE` before the first such exemplar."""
    positions: np.ndarray
    """Each slot's features, as (dimensions, slots)."""
    category: np.ndarray
    """Each slot's category."""
    lasting: np.ndarray
    """The part of each slot's summed strength that never fades."""
    fading: np.ndarray
    """The part that shrinks by `recency` with each new exemplar."""
    counts: np.ndarray
    """Two numbers, at `SLOTS` and `EXEMPLARS`: the slots in use, and the exemplars stored."""


SLOTS, EXEMPLARS = range(2)


class Recall(NamedTuple):
    """What one stimulus calls up. Activations are relative to their category's nearest exemplar.

    That keeps their sums from underflowing, however far away the exemplars are.
    """

    distance: np.ndarray
    """From the stimulus to each slot, weighted by attention."""
    nearest: np.ndarray
    """The least distance in each category."""
    activation: np.ndarray
    """Of each slot."""
    summed: np.ndarray
    """The activation of each category."""
    probability: np.ndarray
    """Of responding with each category."""
    surprise: np.ndarray
    """For each category, the slope of -log P(answer) along the log of its activation."""
    spare: np.ndarray
    """Working space, with one number for each slot."""
