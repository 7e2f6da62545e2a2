"""One subject's rule system, as a record, and the steps of a trial as compiled functions on it.

A trial is `see`, then `answer`, and then, if there is feedback, `revise`. Only `revise` leaves a
trace, so a test trial changes nothing.
"""

from typing import Any, NamedTuple

import numpy as np

from ...core.records import Task
from ..compiled import compiled, inlined
from .parameters import Constants
from .rules import XOR, Rules
from .verbal import draw, initial_saliences, next_rule, propose

STATE = np.dtype([("rule", int), ("trust", float), ("common_scale", bool)], align=True)
"""The rule in use, the trust in the verbal system, and whether the features share one unit."""

FEATURE = np.dtype(
    [*((name, float) for name in ("low", "high", "value", "span")), ("varies", bool)], align=True
)
"""A feature's range in training so far, its `value` now, the `span` that counts as 1, and whether
it is known to vary."""


class RuleSystem(NamedTuple):
    """All that the verbal system of one subject holds."""

    state: Constants
    """A `STATE`."""
    rules: Any
    """A table of `RULE`."""
    saliences: np.ndarray
    """Of each rule. A rule has none until its features have varied."""
    priors: np.ndarray
    """The salience that each rule then starts with."""
    criteria: np.ndarray
    """Of each rule, on its first and its second feature, on the scale of `seen`: (rules, 2)."""
    features: np.ndarray
    """A `FEATURE` for each."""
    seen: np.ndarray
    """The present stimulus, with each feature's range mapped onto -0.5 to 0.5."""
    offsets: np.ndarray
    """The same, less the criteria of the rule in use. Only that rule's features are filled in."""


def new_rule_system(
    rules: Rules, dimensions: int, p: Constants, rng: np.random.Generator, *, common_scale: bool
) -> RuleSystem:
    """The rule system of a subject who has seen nothing.

    Args:
        rules: Those that can be stated, from `every_rule`.
        dimensions: How many features a stimulus has.
        p: The parameters, from `constants`.
        rng: Draws the first rule.
        common_scale: Whether the features share one unit, so that all are scaled by the widest.
    """
    count = len(rules.table)
    system = RuleSystem(
        state=np.array([(0, 0.0, common_scale)], STATE)[0],
        rules=rules.table,
        saliences=np.zeros(count),
        priors=initial_saliences(rules.table, p),
        criteria=np.zeros((count, 2)),
        features=np.full(dimensions, np.array((np.inf, -np.inf, 0, 0, False), FEATURE)),
        seen=np.zeros(dimensions),
        offsets=np.zeros(dimensions),
    )
    restart(system, p, rng)
    return system


def foresee(system: RuleSystem, task: Task) -> None:
    """Tell a new `system` the range of each feature over all the stimuli of the `task`."""
    known = system.features
    known["low"], known["high"] = task.features.min(axis=0), task.features.max(axis=0)
    known["varies"], system.saliences[:] = True, system.priors


def restart(system: RuleSystem, p: Constants, rng: np.random.Generator) -> None:
    """Begin a new problem: forget saliences, criteria and trust, but not the features' ranges.

    Args:
        system: It is updated.
        p: The parameters, from `constants`.
        rng: Draws the first rule.
    """
    varies, rules = system.features["varies"], system.rules
    system.saliences[:] = system.priors * (varies[rules["first"]] & varies[rules["second"]])
    system.criteria.fill(0.0)
    system.state["rule"] = draw(system.priors, p["decisiveness"], rng.random())
    system.state["trust"] = p["initial_trust"]


@compiled
def see(system: RuleSystem, stimulus: np.ndarray) -> None:
    """Place a stimulus within the range of itself and of those learned from: fill in `seen`.

    Args:
        system: Its `seen`, and each feature's `value` and `span`, are updated.
        stimulus: The features, in any units.
    """
    widest = 0.0
    for j in range(len(stimulus)):
        feature = system.features[j]
        low, high = min(feature.low, stimulus[j]), max(feature.high, stimulus[j])
        feature.value, feature.span = stimulus[j], high - low
        system.seen[j] = stimulus[j] - (low + high) / 2
        widest = max(widest, feature.span)
    for j in range(len(stimulus)):
        feature = system.features[j]
        if system.state.common_scale:
            feature.span = widest
        system.seen[j] = system.seen[j] / feature.span if feature.span else 0.0


@compiled
def answer(system: RuleSystem, p: Constants, rng: np.random.Generator) -> tuple[int, float]:
    """The category that the rule in use gives to the stimulus last seen, and its confidence.

    Args:
        system: After `see`.
        p: The parameters, from `constants`.
        rng: Draws the noise on the criterion.
    """
    rule, criteria = system.rules[system.state.rule], system.criteria[system.state.rule]
    system.offsets[rule.second] = system.seen[rule.second] - criteria[1]
    system.offsets[rule.first] = system.seen[rule.first] - criteria[0]
    return propose(rule, system.offsets, p, rng)


@compiled
def revise(
    system: RuleSystem, category: int, correct: bool, p: Constants, rng: np.random.Generator
) -> bool:
    """Learn from feedback: widen the ranges, move the criterion, and choose the next rule.

    Return whether the rule was put to a test. It is not while one of its features has never varied.

    Args:
        system: After `answer`. It is updated.
        category: The right answer.
        correct: Whether the rule's answer was right.
        p: The parameters, from `constants`.
        rng: Draws the next rule.
    """
    state = system.state
    widen(system)
    if not _can_state(system.rules[state.rule], system.features):
        if system.saliences.any():
            state.rule = draw(system.saliences, p.decisiveness, rng.random())
        return False
    move_criterion(system, category, p.criterion_rate)
    state.rule = next_rule(system.saliences, state.rule, correct, p, rng)
    return True


@inlined
def widen(system: RuleSystem) -> None:
    """Stretch the ranges of `system` to the stimulus last seen, and admit rules on what varies."""
    for j in range(len(system.features)):
        feature = system.features[j]
        feature.low = min(feature.low, feature.value)
        feature.high = max(feature.high, feature.value)
        if feature.low < feature.high and not feature.varies:
            feature.varies = True
            for index in range(len(system.rules)):
                rule = system.rules[index]
                if j in (rule.first, rule.second) and _can_state(rule, system.features):
                    system.saliences[index] = system.priors[index]


@inlined
def move_criterion(system: RuleSystem, category: int, rate: float) -> None:
    """If the stimulus lay on the wrong side of the rule, draw the deciding criterion towards it.

    Args:
        system: After `answer`. The criteria of the rule in use are updated.
        category: The right answer. One that the rule never gives says nothing of its criteria.
        rate: The share of the way that the criterion moves.
    """
    index = system.state.rule
    rule = system.rules[index]
    first = rule.first_sign * system.offsets[rule.first]
    second = rule.second_sign * system.offsets[rule.second]
    holds = first * second < 0 if rule.kind == XOR else min(first, second) > 0
    if category != (rule.no if holds else rule.yes):
        return
    if abs(second) < abs(first) if rule.kind == XOR else second < first:
        system.criteria[index, 1] += rate * system.offsets[rule.second]
    else:
        system.criteria[index, 0] += rate * system.offsets[rule.first]


@inlined
def _can_state(rule: Constants, features: Any) -> bool:
    return features[rule.first].varies and features[rule.second].varies
