"""The prototype model, as docs/models/baselines.md numbers its equations. `j` counts dimensions."""

from typing import NamedTuple

import numpy as np

from ...core.records import NONE
from ..attention import Emphasis, Metric
from ..compiled import compiled, inlined
from ..distances import add_slopes, follow_usefulness, measure, middle
from ..probabilistic import LEAST_CHANCE, State, Trace


class PrototypeConstants(NamedTuple):
    """The parameters, as `Prototype` describes them."""

    specificity: float
    prior_strength: float
    recency: float
    guessing: float
    metric: Metric
    log_bias: np.ndarray


class Means(NamedTuple):
    """What has been learned of each category."""

    positions: np.ndarray
    """The prototypes, as (dimensions, categories)."""
    mass: np.ndarray
    """The summed weight of the examples in each."""
    examples: np.ndarray
    """How many each has had."""


class Prototypes(State):
    """One subject's prototypes and attention.

    Args:
        stimuli: The features of each distinct stimulus, as (stimuli, dimensions).
        emphasis: How attention is shared at first.
        constants: The model's parameters.
    """

    def __init__(
        self, stimuli: np.ndarray, emphasis: Emphasis, constants: PrototypeConstants
    ) -> None:
        self.stimuli, self.emphasis, self.constants = stimuli, emphasis, constants
        self.forget()

    def forget(self) -> None:
        categories = len(self.constants.log_bias)
        self.means = Means(
            positions=middle(self.stimuli)[:, None].repeat(categories, axis=1),
            mass=np.full(categories, self.constants.prior_strength),
            examples=np.zeros(categories),
        )

    def advance(self, shown: np.ndarray, feedback: np.ndarray, trace: Trace) -> None:
        learned = self.means, self.emphasis
        _take_trials(self.stimuli, *learned, self.constants, shown, feedback, trace)


@compiled
def _take_trials(
    stimuli: np.ndarray,
    means: Means,
    emphasis: Emphasis,
    p: PrototypeConstants,
    shown: np.ndarray,
    feedback: np.ndarray,
    trace: Trace,
) -> None:
    dimensions, categories = means.positions.shape
    distance, share, gain = np.empty(categories), np.empty(categories), np.empty(dimensions)
    for trial in range(len(shown)):
        stimulus, answer, attention = stimuli[shown[trial]], feedback[trial], trace.attention[trial]
        for j in range(dimensions):
            attention[j] = p.specificity * emphasis.factor[j]
        measure(distance, means.positions, stimulus, attention, p.metric)  # (1)
        _choose(share, trace.evidence[trial], distance, p)  # (2)
        if answer == NONE:
            continue

        means.examples[answer] += 1
        if emphasis.selectivity:
            for category in range(categories):
                share[category] = p.specificity * (share[category] - (category == answer))
            gain.fill(0.0)
            add_slopes(gain, share, distance, means.positions, stimulus, p.metric)
            follow_usefulness(emphasis, gain, means.examples.sum() + 2 * categories)
        _absorb(means, stimulus, answer, p)  # (3)


@inlined
def _choose(
    share: np.ndarray, evidence: np.ndarray, distance: np.ndarray, p: PrototypeConstants
) -> None:
    """Equation 2: a guess, or else each category by its share of the biased similarity."""
    nearest, total = np.inf, 0.0
    for category in range(len(share)):
        nearest = min(nearest, distance[category])
    for category in range(len(share)):
        share[category] = np.exp(p.log_bias[category] + (nearest - distance[category]))
        total += share[category]
    for category in range(len(share)):
        share[category] /= total
        chance = p.guessing / len(share) + (1 - p.guessing) * share[category]
        evidence[category] = np.log(max(chance, LEAST_CHANCE))


@inlined
def _absorb(means: Means, stimulus: np.ndarray, answer: int, p: PrototypeConstants) -> None:
    """Equation 3: the right category's prototype becomes the weighted mean of its examples."""
    means.mass[answer] = p.recency * means.mass[answer] + 1
    for j in range(len(stimulus)):
        offset = stimulus[j] - means.positions[j, answer]
        means.positions[j, answer] += offset / means.mass[answer]
