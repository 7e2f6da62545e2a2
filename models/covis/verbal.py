"""The verbal system: keep a rule while it works, and draw another when it fails."""

import numpy as np

from ..compiled import compiled
from .parameters import Constants
from .rules import discriminant


def initial_saliences(rules: np.ndarray, p: Constants) -> np.ndarray:
    """Each rule's salience at the start, by its kind.

    Args:
        rules: A table of `RULE`.
        p: The parameters, from `constants`.
    """
    return np.array([1.0, p["conjunction_salience"], p["xor_salience"]])[rules["kind"]]


@compiled
def propose(
    rule: np.void, features: np.ndarray, p: Constants, rng: np.random.Generator
) -> tuple[int, float]:
    """The rule's answer, and its confidence.

    Args:
        rule: A `RULE`.
        features: The stimulus's, centred.
        p: The parameters, from `constants`.
        rng: Draws the noise on the rule's criterion.
    """
    distance = discriminant(rule, features)
    criterion = rng.normal(0.0, p.verbal_noise) if p.verbal_noise else 0.0
    return (rule["yes"] if distance > criterion else rule["no"]), abs(distance)  # (2)


@compiled
def next_rule(
    saliences: np.ndarray, rule: int, correct: bool, p: Constants, rng: np.random.Generator
) -> int:
    """Update the salience of the `rule` just used, and return the rule for the next trial.

    Args:
        saliences: Of each rule. They are updated in place.
        rule: The index of the rule just used.
        correct: Whether its answer was right.
        p: The parameters, from `constants`.
        rng: Draws the boost and the next rule.
    """
    if correct:
        saliences[rule] += p.salience_gain  # (3)
        return rule
    saliences[rule] = max(saliences[rule] - p.salience_loss, 0.0)  # (4)
    boosted = draw(saliences, 1.0 if p.salient_exploration else 0.0, rng.random())
    weights = saliences.copy()  # (7)
    weights[rule] += p.perseveration  # (5)
    weights[boosted] += rng.poisson(p.exploration)  # (6)
    return draw(weights, p.decisiveness, rng.random())  # (8)


@compiled(fastmath={"reassoc"})
def draw(weights: np.ndarray, power: float, uniform: float) -> int:
    """Choose an index, with odds of `weights ** power`, or with even odds if all are 0.

    Args:
        weights: None of them below 0.
        power: Higher picks the largest weight more surely.
        uniform: A random number from 0 to 1, which decides.
    """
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


@compiled(inline="always")
def _power(base: float, power: float) -> float:
    """The usual powers compile to multiplications, which are many times faster."""
    return base if power == 1 else base**10 if power == 10 else base**power
