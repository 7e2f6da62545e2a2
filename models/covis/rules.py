"""The rules that the verbal system can state, and what each says of a stimulus."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, permutations, product
from typing import NamedTuple

import numpy as np

from ...core.errors import SpikecatError
from ...core.records import Task
from ...core.scaling import unit_range
from ..compiled import compiled

SINGLE, CONJUNCTION, XOR = range(3)
MAX_RULES = 20_000


class _Condition(NamedTuple):
    """Two features, and the side of its criterion (1 or -1) on which each counts."""

    kind: int
    first: int
    first_sign: int
    second: int
    second_sign: int


RULE = np.dtype([(name, int) for name in (*_Condition._fields, "yes", "no")], align=True)
"""A condition, and the category to answer if it holds and if it does not."""


@dataclass(frozen=True, eq=False)
class Rules:
    """All the rules of one task."""

    table: np.ndarray
    """One `RULE` in each row."""
    names: np.ndarray
    """Each row in words, such as `A if x1 and not x3`."""


@lru_cache(maxsize=16)
def centred_features(task: Task) -> np.ndarray:
    """Each feature scaled to span -0.5 to 0.5 over the `task`, so that every criterion C is 0.

    Features on a common scale keep their proportions, and only the widest spans it all.
    """
    centred = unit_range(task.features, centred=True, tolerance=0)
    spans = np.ptp(task.features, axis=0)
    return centred * spans / spans.max() if task.common_scale and spans.any() else centred


@lru_cache(maxsize=16)
def rules_for(task: Task, compound: bool) -> Rules:
    """Every rule on the features that vary over the whole task.

    Args:
        task: The categories, and every stimulus that the subject may meet.
        compound: Whether to add conjunctions and exclusive-ors of two features.
    """
    varying = np.flatnonzero(centred_features(task).any(axis=0)).tolist() or [0]
    return every_rule(varying, task.categories, compound)


def every_rule(features: Sequence[int], categories: tuple[str, ...], compound: bool) -> Rules:
    """Every rule on some features, for every ordered pair of categories.

    Args:
        features: Their places in a stimulus, from 0.
        categories: Their names.
        compound: Whether to add conjunctions and exclusive-ors of two features.
    """
    count, answers = len(features), len(categories) * (len(categories) - 1)
    pairs = count * (count - 1) // 2 if compound else 0
    total = (count + 5 * pairs) * answers  # a pair has four conjunctions and one exclusive-or
    if total > MAX_RULES:
        cure = "Set compound_rules=false, or use fewer" if compound else "Use fewer"
        raise SpikecatError(
            f"{count:,} features and {len(categories)} categories make {total:,} verbal "
            f"rules, and the limit is {MAX_RULES:,}. {cure} features."
        )
    return _rules(tuple(features), categories, compound)


@lru_cache(maxsize=16)
def _rules(features: tuple[int, ...], categories: tuple[str, ...], compound: bool) -> Rules:
    tests = {f"x{i + 1}": _Condition(SINGLE, i, 1, i, 1) for i in features}
    for i, j in combinations(features, 2) if compound else ():
        for (word_i, sign_i), (word_j, sign_j) in product((("", 1), ("not ", -1)), repeat=2):
            words = f"{word_i}x{i + 1} and {word_j}x{j + 1}"
            tests[words] = _Condition(CONJUNCTION, i, sign_i, j, sign_j)
        tests[f"x{i + 1} xor x{j + 1}"] = _Condition(XOR, i, 1, j, 1)
    rows, names = [], []
    for (words, test), (yes, no) in product(tests.items(), permutations(range(len(categories)), 2)):
        rows.append((*test, yes, no))
        otherwise = f" else {categories[no]}" if len(categories) > 2 else ""
        names.append(f"{categories[yes]} if {words}{otherwise}")
    return Rules(np.array(rows, RULE), np.array(names, dtype=object))


@compiled
def discriminant(rule: np.void, features: np.ndarray) -> float:
    """How far a stimulus lies inside a rule's region; negative outside (Equation 1).

    Args:
        rule: A `RULE`.
        features: The stimulus's, centred.
    """
    first = rule["first_sign"] * features[rule["first"]]
    second = rule["second_sign"] * features[rule["second"]]
    if rule["kind"] == XOR:
        return max(min(first, -second), min(-first, second))
    return min(first, second)
