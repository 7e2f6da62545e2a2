"""The association cortex: a sparse, random recoding of IT for the striatum to learn from.

IT's pointers of one study's stimuli overlap so much that Equation 12 of COVIS cannot tell them
apart. Each of these neurons fires only when the pointer lies far along a direction of its own.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ...core.random import stream


class Cortex(NamedTuple):
    """A neuron's activation is `encoders @ pointer - threshold`, where that is above zero."""

    encoders: np.ndarray
    """Each neuron's preferred direction, as (neurons, dimensions)."""
    threshold: float
    """The input above which a neuron fires."""

    def activations(self, pointers: np.ndarray) -> np.ndarray:
        """Each neuron's activation. For `pointers` of length 1, the rows have about length 1."""
        return np.maximum(pointers @ self.encoders.T - self.threshold, 0)


@lru_cache(maxsize=2)
def make_cortex(neurons: int, dimensions: int, threshold: float, seed: int) -> Cortex:
    """Neurons with random preferred directions.

    Args:
        neurons: How many.
        dimensions: Of the pointers that they read.
        threshold: In standard deviations of their input. Higher makes patterns sparser.
        seed: Draws the directions.
    """
    # The mean square of [z - t]+ for a standard normal z is (1 + t^2) P(z > t) - t pdf(t).
    square = (1 + threshold**2) * ndtr(-threshold) - threshold * _density(threshold)
    length = np.sqrt(neurons * square)
    encoders = stream(seed, "cortex").standard_normal((neurons, dimensions))
    return Cortex(encoders / length, threshold / length)


def mean_activation(threshold: float) -> float:
    """The mean of [z - `threshold`]+, for a standard normal z."""
    return float(_density(threshold) - threshold * ndtr(-threshold))


def _density(z: float) -> float:
    return np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
