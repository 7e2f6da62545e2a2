"""The implicit system in equations: one striatal unit a category, trained by dopamine."""

from typing import Protocol

import numpy as np
from numba import njit
from numba.extending import register_jitable

from .parameters import Constants, StriatumParameters, constants
from .three_factor import eligibility, positive, receptors, updated

LOWEST_WEIGHT, WEIGHT_SPREAD = 0.001, 0.0025


class Striatum(Protocol):
    """An implicit system, in equations or in spikes."""

    def choose(self, cortex: np.ndarray, /) -> tuple[int, float]:
        """Its answer to some sensory activations, and its confidence."""
        ...

    def reinforce(self, reward: float, /) -> float:
        """Learn from the reward for the last answer. Return the dopamine released."""
        ...


@njit(cache=True)
def activate(
    activations: np.ndarray,
    weights: np.ndarray,
    cortex: np.ndarray,
    p: Constants,
    rng: np.random.Generator,
) -> tuple[int, float]:
    """Fill in the striatal `activations`. Return the strongest unit, and the confidence in it."""
    for unit in range(len(weights)):
        activations[unit] = rng.normal(0.0, p.striatal_noise)
        for source in range(len(cortex)):
            activations[unit] += weights[unit, source] * cortex[source]  # (10)
        activations[unit] *= 1 - p.striatal_lesion
    if p.striatal_lesion == 1:
        return int(rng.random() * len(weights)), 0.0
    return int(activations.argmax()), lead(activations)


@njit(cache=True)
def lead(activations: np.ndarray) -> float:
    """How far the strongest unit is ahead of the next (Equation 16)."""
    first = second = -np.inf
    for activation in activations:
        first, second = max(first, activation), max(second, min(first, activation))
    return first - second


@register_jitable
def dopamine_release(error: float, p: Constants) -> float:
    """Dopamine for a reward prediction error (Equation 15), in a healthy brain."""
    return min(max(p["dopamine_slope"] * error + p["dopamine_base"], 0.0), p["dopamine_max"])


@njit(cache=True)
def reinforce(
    weights: np.ndarray,
    prediction: np.ndarray,
    cortex: np.ndarray,
    activations: np.ndarray,
    reward: float,
    p: Constants,
) -> float:
    """Update `weights` and the one number in `prediction`. Return the dopamine released."""
    error = reward - prediction[0]  # (13)
    prediction[0] += p.prediction_rate * error  # (14)
    spared = 1 - p.dopamine_depletion
    dopamine, baseline = spared * dopamine_release(error, p), spared * p.dopamine_base

    trace = np.exp(-p.feedback_delay / p.eligibility_time) if p.feedback_delay else 1.0
    burst = p.potentiation * positive(dopamine - baseline)
    dip = p.depression * positive(baseline - dopamine)
    for unit in range(len(weights)):
        strong, weak = receptors(activations[unit], p.nmda_threshold, p.ampa_threshold)
        for source in range(len(cortex)):
            weight, presynaptic = weights[unit, source], cortex[source]
            up, down = eligibility(weight, 1.0, trace * presynaptic * strong)
            fading = p.weak_depression * presynaptic * weak
            weights[unit, source] = updated(weight, 1.0, burst * up, dip * down, fading)  # (12)
    return dopamine


class RateStriatum:
    """One subject's implicit system, for any vector of non-negative sensory activations."""

    def __init__(
        self,
        sources: int,
        categories: int,
        parameters: StriatumParameters,
        rng: np.random.Generator,
    ) -> None:
        self.p, self.rng = constants(parameters), rng  # pyright: ignore[reportArgumentType]
        self.weights = LOWEST_WEIGHT + WEIGHT_SPREAD * rng.random((categories, sources))  # (11)
        self.prediction = np.zeros(1)
        self.cortex, self.activations = np.zeros(sources), np.zeros(categories)

    def choose(self, cortex: np.ndarray, /) -> tuple[int, float]:
        self.cortex = cortex
        return activate(self.activations, self.weights, cortex, self.p, self.rng)

    def reinforce(self, reward: float, /) -> float:
        return reinforce(
            self.weights, self.prediction, self.cortex, self.activations, reward, self.p
        )
