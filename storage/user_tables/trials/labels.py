"""The categories of a user's trials, and the responses as those categories."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ....core.errors import SpikecatError
from ..cells import fold, natural_order
from ..table import Table, listing
from .layout import TrialLayout
from .remarks import Remarks, tally

_PLACEHOLDERS = {
    *("-", "--", "---", "\u2013", "\u2014", "?", ".", "_", "-1", "-9", "99", "-99", "999", "-999"),
    *(
        "missing",
        "missed",
        "miss",
        "timeout",
        "no response",
        "no feedback",
        "nil",
        "n.a.",
        "#null!",
    ),
}
_KEYS = "Say what they mean with --keys (f=A,j=B; KEY= for a missed response; *= for all others)"


def find_categories(category: np.ndarray, layout: TrialLayout, remarks: Remarks) -> list[str]:
    """The categories in their order.

    Args:
        category: Each trial's right answer, or None.
        layout: Its `categories` beat what the trials hold.
        remarks: Is warned of a category that looks like a stand-in for none.
    """
    if layout.categories:
        return list(layout.categories)
    known = sorted(set(category) - {None}, key=natural_order)
    odd = [name for name in known if fold(name) in _PLACEHOLDERS]
    scale = "+" in known or ("0" in known and "1" in known and odd == ["-1"]) or len(known) > 50
    if odd and len(known) - len(odd) >= 2 and not scale:
        remarks.warn(
            f"{odd[0]!r} was read as a category. If it stands for none, give "
            f"--missing={','.join(odd)}; if not, list them all with --categories."
        )
    return known


def respell(
    table: Table, column: str, meanings: Mapping[str, str | None], known: Sequence[str], cure: str
) -> np.ndarray:
    """A column's labels as what they mean. All unknown ones are refused in one message.

    Args:
        table: The trials.
        column: The column to read.
        meanings: By the folded label. None stands for a missing value.
        known: The categories, for the message.
        cure: What the message advises.
    """
    labels = table.labels(column)
    codes, found = pd.factorize(labels)
    unknown = np.isin(
        codes, [code for code, each in enumerate(found) if fold(each) not in meanings]
    )
    if unknown.any():
        row = int(np.argmax(unknown))
        raise table.error(
            row,
            column,
            f"{labels[row][:40]!r} is none of the categories {listing(known)}. All such values, "
            f"with their counts: {tally(labels[unknown], 40)}. {cure}",
        )
    return np.array([*(meanings[fold(label)] for label in found), None], dtype=object)[codes]


def key_meanings(
    labels: np.ndarray, layout: TrialLayout, known: Sequence[str], remarks: Remarks
) -> dict[str, str | None]:
    """What each folded response means: by `layout.keys`, or else as a category's own label.

    Args:
        labels: The responses as written.
        layout: Has the keys. `*` stands for all others, and an empty key for no response.
        known: The categories.
        remarks: Is told what the catch-all caught.
    """
    spellings: dict[str, str | None] = {fold(name): name for name in known}
    keys: dict[str, str | None] = {}
    for key, meaning in layout.keys.items():
        if meaning not in ("", None) and fold(meaning) not in spellings:
            raise SpikecatError(f"--keys: {meaning!r} is none of the categories {listing(known)}.")
        category = None if meaning in ("", None) else spellings[fold(meaning)]
        if keys.setdefault(fold(key), category) != category:
            raise SpikecatError(f"--keys gives {key!r} two meanings. Letter case does not count.")
    catches, caught = "*" in keys, keys.pop("*", None)
    if "\\*" in keys:
        keys["*"] = keys.pop("\\*")
    # Once every category has its key, a stray press of the key A is not the category A.
    complete = set(known) <= set(keys.values())
    meanings = keys if complete and catches else spellings | keys
    found = set(labels) - {None}
    others = {label for label in found if fold(label) not in meanings}
    if catches and others:
        counts = tally(label for label in labels if label in others)
        remarks.note(f"Read as {caught or 'missed'}, by the catch-all in --keys: {counts}.")
        return meanings | dict.fromkeys(map(fold, others), caught)
    unkeyed = {label for label in found - others if fold(label) not in keys}
    if complete and unkeyed and unkeyed != found:
        remarks.warn(
            f"Responses that are not in --keys were read as the categories of the same name: "
            f"{tally(label for label in labels if label in unkeyed)}. If they are stray keys, add "
            "*= to --keys."
        )
    return meanings


def read_responses(
    table: Table, layout: TrialLayout, known: Sequence[str], remarks: Remarks
) -> np.ndarray:
    """Each trial's response as a category, or None where it was missed.

    Args:
        table: The trials.
        layout: Names the column, and the keys.
        known: The categories.
        remarks: Is told of stray keys.
    """
    column = str(layout.response)
    meanings = key_meanings(table.labels(column), layout, known, remarks)
    cure = f"{_KEYS}, or give --correct if keys were counterbalanced."
    response = respell(table, column, meanings, known, cure)
    if meanings.get(""):  # as in a go/no-go task
        response[pd.isna(table.text(column))] = meanings[""]
    return response


def label_sets(known: Sequence[str], problems: np.ndarray, *labels: np.ndarray) -> list[list[str]]:
    """Labels that never share a problem, as warm/cool and east/west, are not rival responses.

    Args:
        known: All the categories, in order.
        problems: For each trial, a number for its participant and problem.
        *labels: Each trial's category, and any other labels that it has.
    """
    used: dict[int, set[str]] = {}
    for problem, label in {pair for each in labels for pair in zip(problems, each, strict=True)}:
        if label is not None:
            used.setdefault(problem, set()).add(label)
    sets = [{name} for name in known]
    for names in used.values():
        joined = names.union(*(each for each in sets if each & names))
        sets = [*(each for each in sets if not each & names), joined]
    if len({len(each) for each in sets}) != 1 or len(sets[0]) < 2:
        return [list(known)]
    ordered = [[name for name in known if name in each] for each in sets]
    return sorted(ordered, key=lambda each: known.index(each[0]))


def opposites(labels: np.ndarray, sets: Sequence[Sequence[str]]) -> np.ndarray:
    """For each of the `labels`, the other in its set of two, or else None. See `label_sets`."""
    other = {a: b for each in sets if len(each) == 2 for a, b in (each, each[::-1])}
    return np.array([other.get(label) for label in labels], dtype=object)
