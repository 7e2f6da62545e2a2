"""The verbal system: keep a rule while it works, and draw another when it fails."""

import numpy as np
from numba import njit

from .parameters import Constants
from .rules import discriminant


def initial_saliences(rules: np.ndarray, p: Constants) -> np.ndarray:
    """One salience a rule, by its kind."""
    return np.array([1.0, p["conjunction_salience"], p["xor_salience"]])[rules["kind"]]


@njit(cache=True)
def propose(
    rule: np.void, features: np.ndarray, p: Constants, rng: np.random.Generator
) -> tuple[int, float]:
    """The rule's answer, and its confidence."""
    distance = discriminant(rule, features)
    criterion = rng.normal(0.0, p.verbal_noise) if p.verbal_noise else 0.0
    return (rule["yes"] if distance > criterion else rule["no"]), abs(distance)  # (2)


@njit(cache=True)
def next_rule(
    saliences: np.ndarray, rule: int, correct: bool, p: Constants, rng: np.random.Generator
) -> int:
    """Update the salience of the `rule` just used, and return the rule for the next trial."""
    if correct:
        saliences[rule] += p.salience_gain  # (3)
        return rule
    saliences[rule] = max(saliences[rule] - p.salience_loss, 0.0)  # (4)
    boosted = draw(saliences, 1.0 if p.salient_exploration else 0.0, rng.random())
    weights = saliences.copy()  # (7)
    weights[rule] += p.perseveration  # (5)
    weights[boosted] += rng.poisson(p.exploration)  # (6)
    return draw(weights, p.decisiveness, rng.random())  # (8)


@njit(cache=True, fastmath={"reassoc"})
def draw(weights: np.ndarray, power: float, uniform: float) -> int:
    """Turn a `uniform` number into an index, with odds of `weights ** power`, or even if all 0."""
    largest = 0.0
    for index in range(len(weights)):
        largest = max(largest, weights[index])
    if largest == 0:
        return int(uniform * len(weights))
    scale, total = 1 / largest, 0.0  # so that no power overflows
    for index in range(len(weights)):
        total += _power(scale * weights[index], power)
    left = uniform * total
    for index in range(len(weights)):
        left -= _power(scale * weights[index], power)
        if left < 0:
            return index
    return int(weights.argmax())  # only rounding gets here


@njit(cache=True, inline="always")
def _power(base: float, power: float) -> float:
    """The usual powers compile to multiplications, which are many times faster."""
    return base if power == 1 else base**10 if power == 10 else base**power
