"""The rules that the verbal system can state, and what each says of a stimulus."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, permutations, product

import numpy as np
from numba import njit

from ...core.errors import SpikecatError
from ...core.records import Task

SINGLE, CONJUNCTION, XOR = range(3)
MAX_RULES = 20_000

RULE = np.dtype(
    [(name, int) for name in ("kind", "first", "first_sign", "second", "second_sign", "yes", "no")],
    align=True,
)
"""Two features, the side of its criterion on which each counts, and the two answers."""


@dataclass(frozen=True, eq=False)
class Rules:
    """A table of `RULE`, and a name for each row, such as `A if x1 and not x3`."""

    table: np.ndarray
    names: np.ndarray


@lru_cache(maxsize=16)
def centred_features(task: Task) -> np.ndarray:
    """Each feature scaled to span -0.5 to 0.5 over the task, so that every criterion C is 0."""
    features = task.features
    low, high = features.min(axis=0), features.max(axis=0)
    return (features - (low + high) / 2) / np.where(high > low, high - low, 1)


@lru_cache(maxsize=16)
def rules_for(task: Task, compound: bool) -> Rules:
    """Every rule on the features that vary, for every ordered pair of categories."""
    varying = np.flatnonzero(centred_features(task).any(axis=0)).tolist() or [0]
    count, answers = len(varying), len(task.categories) * (len(task.categories) - 1)
    total = (count + compound * 5 * count * (count - 1) // 2) * answers
    if total > MAX_RULES:
        cure = "Set compound_rules=false, or use fewer" if compound else "Use fewer"
        raise SpikecatError(
            f"{count:,} features and {len(task.categories)} categories make {total:,} verbal "
            f"rules, and the limit is {MAX_RULES:,}. {cure} features."
        )
    return _rules(tuple(varying), task.categories, compound)


@lru_cache(maxsize=16)
def _rules(features: tuple[int, ...], categories: tuple[str, ...], compound: bool) -> Rules:
    tests = {f"x{i + 1}": (SINGLE, i, 1, i, 1) for i in features}
    for i, j in combinations(features, 2) if compound else ():
        for (word_i, sign_i), (word_j, sign_j) in product((("", 1), ("not ", -1)), repeat=2):
            tests[f"{word_i}x{i + 1} and {word_j}x{j + 1}"] = (CONJUNCTION, i, sign_i, j, sign_j)
        tests[f"x{i + 1} xor x{j + 1}"] = (XOR, i, 1, j, 1)
    rows, names = [], []
    for (words, test), (yes, no) in product(tests.items(), permutations(range(len(categories)), 2)):
        rows.append((*test, yes, no))
        otherwise = f" else {categories[no]}" if len(categories) > 2 else ""
        names.append(f"{categories[yes]} if {words}{otherwise}")
    return Rules(np.array(rows, RULE), np.array(names, dtype=object))


@njit(cache=True)
def discriminant(rule: np.void, features: np.ndarray) -> float:
    """How far centred `features` lie inside the rule's region; negative outside (Equation 1)."""
    first = rule["first_sign"] * features[rule["first"]]
    second = rule["second_sign"] * features[rule["second"]]
    if rule["kind"] == XOR:
        return max(min(first, -second), min(-first, second))
    return min(first, second)
