"""The implicit system in equations: one striatal unit per category, trained by dopamine."""

from typing import NamedTuple, Protocol

import numpy as np
from numba.extending import register_jitable

from ..compiled import compiled
from .parameters import Constants, StriatumParameters, constants
from .three_factor import Plasticity, eligibility, next_weight, weak_activation

LOWEST_WEIGHT, WEIGHT_SPREAD = 0.001, 0.0025


class Implicit(NamedTuple):
    """The implicit system of one subject on one task, as compiled code takes it."""

    weights: np.ndarray
    """From the cortex, as (categories, cortical units)."""
    prediction: np.ndarray
    """One number: the predicted reward."""
    activations: np.ndarray
    """Of each striatal unit, on the latest trial."""
    cortex: np.ndarray
    """The cortical activations, as (stimuli, cortical units)."""


class Striatum(Protocol):
    """An implicit system, in equations or in spikes."""

    def choose(self, cortex: np.ndarray, /) -> tuple[int, float]:
        """Its answer to the sensory activations in `cortex`, and its confidence."""
        ...

    def reinforce(self, reward: float, delay: float = 0.0, /) -> float:
        """Learn from a `reward` of 1 or -1, `delay` seconds late. Return the dopamine released."""
        ...


@compiled
def activate(
    activations: np.ndarray,
    weights: np.ndarray,
    cortex: np.ndarray,
    p: Constants,
    rng: np.random.Generator,
) -> tuple[int, float]:
    """Fill in the striatal `activations`. Return the strongest unit, and the confidence in it.

    Args:
        activations: Receives one value for each category.
        weights: (categories, cortical units).
        cortex: Each cortical unit's activation.
        p: The parameters, from `constants`.
        rng: Draws the striatal noise.
    """
    for unit in range(len(weights)):
        activations[unit] = rng.normal(0.0, p.striatal_noise)
        for source in range(len(cortex)):
            activations[unit] += weights[unit, source] * cortex[source]  # (10)
        activations[unit] *= 1 - p.striatal_lesion
    if p.striatal_lesion == 1:
        return int(rng.random() * len(weights)), 0.0
    return int(activations.argmax()), lead(activations)


@compiled
def lead(activations: np.ndarray) -> float:
    """How far the strongest of the `activations` is ahead of the next (Equation 16)."""
    first = second = -np.inf
    for activation in activations:
        first, second = max(first, activation), max(second, min(first, activation))
    return first - second


@register_jitable
def dopamine_release(error: float, p: Constants) -> float:
    """Dopamine for a reward prediction error (Equation 15), in a healthy brain.

    Args:
        error: The reward less its prediction. More releases more, up to `dopamine_max`.
        p: The parameters, from `constants`.
    """
    return min(max(p["dopamine_slope"] * error + p["dopamine_base"], 0.0), p["dopamine_max"])


@compiled
def reinforce(
    weights: np.ndarray,
    prediction: np.ndarray,
    cortex: np.ndarray,
    activations: np.ndarray,
    reward: float,
    p: Constants,
    delay: float = 0.0,
) -> float:
    """Learn from a reward (Equations 12 to 15). Return the dopamine released.

    Args:
        weights: (categories, cortical units). They are updated in place.
        prediction: Holds one number, the predicted reward, which is updated in place.
        cortex: Each cortical unit's activation on this trial.
        activations: Each striatal unit's.
        reward: 1 for a right answer, and -1 for a wrong one.
        p: The parameters, from `constants`.
        delay: Seconds until the reward, beyond `feedback_delay`.
    """
    error = reward - prediction[0]  # (13)
    prediction[0] += p.prediction_rate * error  # (14)
    spared = 1 - p.dopamine_depletion
    dopamine, baseline = spared * dopamine_release(error, p), spared * p.dopamine_base

    wait = p.feedback_delay + delay
    trace = np.exp(-wait / p.eligibility_time) if wait else 1.0
    rule = Plasticity(
        p.potentiation, p.depression, p.weak_depression, p.nmda_threshold, p.ampa_threshold, 1.0
    )
    phasic = dopamine - baseline
    for unit in range(len(weights)):  # (12)
        post = activations[unit]
        weak = weak_activation(post, rule)
        for source in range(len(cortex)):
            weight, pre = weights[unit, source], cortex[source]
            rise, fall = eligibility(weight, trace * pre, post, rule)
            weights[unit, source] = next_weight(weight, rise, fall, phasic, (pre, weak), rule)
    return dopamine


class RateStriatum:
    """One subject's implicit system, for any vector of non-negative sensory activations.

    Args:
        sources: How many cortical units there are.
        categories: How many categories there are.
        parameters: Learning rates, thresholds, dopamine and damage.
        rng: Draws the initial weights and the striatal noise.
    """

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
        """The answer to the sensory activations in `cortex`, and the confidence in it."""
        self.cortex = cortex
        return activate(self.activations, self.weights, cortex, self.p, self.rng)

    def reinforce(self, reward: float, delay: float = 0.0, /) -> float:
        """Learn from a `reward` of 1 or -1, `delay` seconds late. Return the dopamine released."""
        return reinforce(
            self.weights, self.prediction, self.cortex, self.activations, reward, self.p, delay
        )
