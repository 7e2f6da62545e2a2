"""Matches the responses in a user's trial data to its categories."""

from collections import Counter

import numpy as np
import pandas as pd

from ...core.errors import SpikecatError
from ...storage.user_tables.cells import fold, natural_order
from ...storage.user_tables.table import Table, listing
from .layout import Layout

MAX_CATEGORIES = 100


def read_labels(
    table: Table, layout: Layout, problems: pd.DataFrame
) -> tuple[np.ndarray, np.ndarray, list[list[str]], list[str]]:
    """Each row's category and response in one spelling, the sets of labels, and notes.

    `problems` has each row's `subject` and `problem`.
    """
    category, response = table.labels(layout.category), table.labels(layout.response)
    counts = Counter(category[pd.notna(category)])
    known = list(layout.categories) or sorted(counts, key=natural_order)
    spellings = {fold(name): name for name in known}
    if not 2 <= len(spellings) == len(known) <= MAX_CATEGORIES:
        raise SpikecatError(
            f"There must be 2 to {MAX_CATEGORIES} different categories, but they are: "
            f"{listing(known) or 'none'}. Check --category, or list them with --categories."
        )
    keys: dict[str, str | None] = {}
    for key, meaning in layout.keys.items():
        if meaning not in ("", None) and fold(meaning) not in spellings:
            raise SpikecatError(f"--keys: {meaning!r} is none of the categories {listing(known)}.")
        keys[fold(key)] = spellings.get(fold(meaning)) if meaning is not None else None

    problem = f"is none of the categories {listing(known)}."
    category = _respell(table, layout.category, category, spellings, problem)
    problem += " Say what it means with --keys (f=A,j=B, or timeout= for a missed response)."
    response = _respell(table, layout.response, response, spellings | keys, problem)
    if not layout.categories:
        given = set(response)
        for name, count in counts.items():
            if len(known) > 2 and name not in given and 20 * count < max(counts.values()):
                raise table.error(
                    int(np.argmax(category == name)),
                    layout.category,
                    f"{name[:40]!r} is rare, and never a response. Correct it or, if it is a "
                    "category, list them all with --categories.",
                )

    sets = _label_sets(known, problems.assign(category=category, response=response))
    notes = [f"Categories, in order: {'; '.join(listing(each) for each in sets[:12])}."]
    return category, response, sets, notes


def _respell(table: Table, name: str, labels: np.ndarray, known: dict, problem: str) -> np.ndarray:
    codes, found = pd.factorize(labels)
    for code, label in enumerate(found):
        if fold(label) not in known:
            raise table.error(int(np.argmax(codes == code)), name, f"{label[:40]!r} {problem}")
    return np.array([*(known[fold(label)] for label in found), None], dtype=object)[codes]


def _label_sets(known: list[str], trials: pd.DataFrame) -> list[list[str]]:
    """Labels that never share a problem, as warm/cool and east/west, are not rival responses."""
    sets = [{name} for name in known]
    for _, problem in trials.groupby(["subject", "problem"]):
        used = {*problem["category"].dropna().unique(), *problem["response"].dropna().unique()}
        joined = used.union(*(each for each in sets if each & used))
        sets = [each for each in sets if not each & used] + [joined] * bool(used)
    if len({len(each) for each in sets}) > 1 or len(sets[0]) < 2:
        return [known]
    ordered = [[name for name in known if name in each] for each in sets]
    return sorted(ordered, key=lambda each: known.index(each[0]))
