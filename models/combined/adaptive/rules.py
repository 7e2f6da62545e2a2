"""The rule in mind: one or two features, a criterion on each, and an answer for each side."""

import numpy as np

from ....core.records import NONE
from ...compiled import compiled, inlined
from .features import Features
from .parameters import Traits

RULE = np.dtype(
    [("first", int), ("second", int), ("criteria", float, 2), ("answers", int, 4)], align=True
)
"""The features (the same one twice for a simple rule, `NONE` for no rule), where each is divided,
and the category for each pair of sides, or `NONE` until one has been seen."""

NEAR = 0.7
"""A mistake moves a criterion only from within this distance. The ends of a range lie at 1."""


@inlined
def locate(rule: np.void, known: Features) -> tuple[int, int, float]:
    """The stimulus's pair of sides, the criterion that is nearer (0 or 1), and its offset from it.

    Args:
        rule: A `RULE`.
        known: After `place`.
    """
    first = known.each[rule["first"]].place - rule["criteria"][0]
    if rule["first"] == rule["second"]:
        return int(first > 0), 0, first
    second = known.each[rule["second"]].place - rule["criteria"][1]
    sides = int(first > 0) + 2 * int(second > 0)
    return (sides, 1, second) if abs(second) < abs(first) else (sides, 0, first)


@inlined
def apply_rule(rule: np.void, known: Features, evidence: np.ndarray) -> int:
    """The rule's answer, or `NONE`. Its evidence is the distance from the criterion (Equation 8).

    Args:
        rule: A `RULE`.
        known: After `place`.
        evidence: Receives a value for each category.
    """
    evidence[:] = 0.0
    if rule["first"] == NONE:
        return NONE
    sides, _, offset = locate(rule, known)
    answer = rule["answers"][sides]
    if answer != NONE:
        evidence[answer] = min(abs(offset), 1.0)
    return answer


@inlined
def amend_rule(rule: np.void, known: Features, category: int, p: Traits) -> None:
    """Fill in a missing answer, or draw the criterion towards a near miss (Equation 9).

    Args:
        rule: A `RULE`, which is updated.
        known: After `place`.
        category: The answer that was given, or `NONE` if the rule's was only called wrong.
        p: The subject's parameters.
    """
    sides, nearer, offset = locate(rule, known)
    if rule["answers"][sides] == NONE:
        rule["answers"][sides] = category
    elif rule["answers"][sides] != category and abs(offset) < NEAR:
        rule["criteria"][nearer] += p.criterion_rate * offset


@compiled
def new_rule(
    rule: np.void, known: Features, category: int, p: Traits, rng: np.random.Generator
) -> None:
    """Draw another rule by its features' salience, and make it fit the present stimulus.

    Args:
        rule: A `RULE`, which is replaced. It stays as it is until a feature has varied.
        known: After `take_in` and `place`.
        category: The present stimulus's, or `NONE` if that is unknown.
        p: The subject's parameters.
        rng: Draws the rule.
    """
    failed = rule["first"] if rule["first"] == rule["second"] else NONE
    two_will_do = known.links.shape[1] == 2  # one feature has only two sides
    pair = p.compound_rules and (
        not two_will_do or rng.random() * (1 + p.xor_salience) < p.xor_salience
    )
    first = _draw_feature(known, NONE if pair else failed, rng)
    if first == NONE:
        first = failed
    if first == NONE:
        return
    second = _draw_feature(known, first, rng) if pair else NONE
    second = first if second == NONE else second
    rule["first"], rule["second"] = min(first, second), max(first, second)
    rule["criteria"][:], rule["answers"][:] = 0.0, NONE
    sides = locate(rule, known)[0]
    rule["answers"][sides] = category
    if first == second and two_will_do:
        rule["answers"][1 - sides] = 1 - category


@compiled
def _draw_feature(known: Features, barred: int, rng: np.random.Generator) -> int:
    total, chosen = 0.0, NONE
    for index in range(len(known.each)):
        salience = known.each[index].salience
        if salience and index != barred:
            total += salience
            if rng.random() * total < salience:
                chosen = index
    return chosen


def rule_names(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Rules in words, such as `x1 with x3`.

    Args:
        first: Each rule's first feature, or `NONE`.
        second: Its second.
    """
    size = second.max(initial=0) + 2
    codes, rows = np.unique((first + 1) * size + second + 1, return_inverse=True)
    names = [
        "none" if not i else f"x{i}" if i == j else f"x{i} with x{j}"
        for i, j in zip(*divmod(codes, size), strict=True)
    ]
    return np.array(names, dtype=object)[rows]
