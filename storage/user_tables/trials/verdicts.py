"""Columns that say right or wrong: the responses that they imply, and the feedback shown."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....core.errors import SpikecatError
from ....core.text import counted
from ..cells import fold
from ..table import Table, blanked
from .labels import key_meanings, opposites, respell
from .layout import TrialLayout
from .remarks import Remarks, tally

_WORDS = {
    **dict.fromkeys(("1", "true", "t", "yes", "y", "right", "correct", "hit", "positive"), 1.0),
    **dict.fromkeys(("0", "false", "f", "no", "n", "wrong", "incorrect", "error", "negative"), 0.0),
    **dict.fromkeys(("timeout", "too slow", "missed", "no response", "no feedback"), np.nan),
}


@dataclass(frozen=True, eq=False)
class Feedback:
    """What people were told."""

    taught: np.ndarray
    """For each trial, the category that the feedback gave or implied, or None."""
    told_right: np.ndarray | None = None
    """If it said only right or wrong: 1 or 0 for each trial, or NaN where there was none."""

    def given(self) -> np.ndarray:
        """Whether each trial had feedback."""
        return pd.notna(self.taught if self.told_right is None else self.told_right)


def as_verdicts(table: Table, column: str) -> np.ndarray | None:
    """The `column` of `table` as 1 for right, 0 for wrong and NaN; None if it holds more."""
    codes, found = pd.factorize(table.labels(column))
    words = [fold(label.rstrip("!.")) for label in found]
    meanings = _WORDS if "0" in words else _WORDS | {"-1": 0.0}
    if not words or not all(word in meanings for word in words):
        return None
    return np.array([*(meanings[word] for word in words), np.nan])[codes]


def derive_responses(
    table: Table,
    layout: TrialLayout,
    category: np.ndarray,
    sets: Sequence[Sequence[str]],
    problems: np.ndarray,
    remarks: Remarks,
) -> np.ndarray:
    """Each trial's response, from whether it was correct and, where that leaves a doubt, its key.

    Args:
        table: The trials.
        layout: Names the column `correct`, and perhaps that of the keys.
        category: Each trial's right answer.
        sets: The sets of rival categories.
        problems: For each trial, a number for its participant and problem.
        remarks: Is told how responses were derived.
    """
    name = str(layout.correct)
    right = as_verdicts(table, name)
    if right is None:
        raise SpikecatError(
            f"--correct takes a column of 1 and 0, or right and wrong, but {name!r} holds "
            f"{tally(table.labels(name))}. Give what stands for no response with --missing. If "
            "the column holds the right answer, it is the --category."
        )
    response = np.where(right == 1, category, blanked(opposites(category, sets), right != 0))
    if layout.response:
        remarks.note(f"Derived responses from {name!r}, and from each participant's own keys.")
        return _by_keys(table, layout, response, right, sets, problems, remarks)
    if len(sets[0]) > 2:
        raise SpikecatError(
            f"Among {len(sets[0])} categories, {name!r} cannot tell which wrong answer was given. "
            "Also give the column of keys, with --response."
        )
    remarks.note(
        f"Derived responses from {name!r}. If it counts missed ones as wrong, give --response too."
    )
    return response


def _by_keys(
    table: Table,
    layout: TrialLayout,
    response: np.ndarray,
    right: np.ndarray,
    sets: Sequence[Sequence[str]],
    problems: np.ndarray,
    remarks: Remarks,
) -> np.ndarray:
    """Fills in `response` from what each key meant on that participant's other trials."""
    column, known = str(layout.response), [name for each in sets for name in each]
    written = table.labels(column)
    proven = {fold(key): key for key in set(written[right == 1]) - {None}}
    stated = {fold(key) for key in layout.keys}
    unproven = np.array([None if key is None or fold(key) in proven else key for key in written])
    meanings = key_meanings(unproven, layout, known, remarks)
    meanings |= {key: label for key, label in proven.items() if key not in stated}
    cure = "They are never correct. Give --keys KEY= for a missed response, or *= for all."
    pressed = pd.notna(respell(table, column, meanings, known, cure))
    if "" in stated:  # as in a go/no-go task
        pressed |= pd.isna(written) & bool(meanings[""])
    elif unpressed := np.count_nonzero(pd.isna(written) & (right == 1)):
        remarks.warn(
            f"{counted(int(unpressed), 'trial')} without a key count as missed, though "
            f"{layout.correct!r} calls them correct. If pressing none is an answer, give "
            "--keys =CATEGORY."
        )
    response = blanked(response, ~pressed)
    keys = np.array([key or "" for key in written], dtype=object)
    for rows in pd.Series(problems).groupby(problems).indices.values():
        rows = rows[pressed[rows]]
        doubtful = rows[pd.isna(response[rows])]
        own = _own_keys(keys[rows], response[rows], sets) if doubtful.size else {}
        for row in doubtful:
            if keys[row] not in own:
                problem = (
                    f"{layout.correct!r} does not show which category {keys[row][:40]!r} meant to "
                    "this participant. If keys changed between parts, name those with --problem; "
                    "or leave such rows out with --where."
                )
                raise table.error(row, column, problem)
            response[row] = own[keys[row]]
    return response


def _own_keys(keys: np.ndarray, response: np.ndarray, sets: Sequence[Sequence[str]]) -> dict:
    """The keys that always meant one category. A last key has the category that is left."""
    seen: dict[str, set[str]] = {key: set() for key in keys}
    for key, label in zip(keys, response, strict=True):
        seen[key] |= {label} - {None}
    own = {key: next(iter(labels)) for key, labels in seen.items() if len(labels) == 1}
    rivals = next((set(each) for each in sets if set(each) & set(own.values())), set())
    left, unseen = rivals - set(own.values()), [key for key in seen if not seen[key]]
    return own | {unseen[0]: left.pop()} if len(left) == len(unseen) == 1 else own


def read_feedback(
    table: Table,
    layout: TrialLayout,
    category: np.ndarray,
    response: np.ndarray,
    sets: Sequence[Sequence[str]],
    remarks: Remarks,
) -> Feedback:
    """The feedback in `layout.feedback`, as a label or as right and wrong.

    Args:
        table: The trials.
        layout: Names the column, and may say its kind.
        category: Each trial's right answer.
        response: Each trial's response, as a category.
        sets: The sets of rival categories.
        remarks: Is told the kind of feedback, and how often it was false.
    """
    name, kind = str(layout.feedback), layout.feedback_kind
    spellings = {fold(label): label for each in sets for label in each}
    right = as_verdicts(table, name)
    labelled = all(fold(label) in spellings for label in set(table.labels(name)) - {None})
    labels = implied = None
    if kind == "label" or (kind == "auto" and (labelled or right is None)):
        cure = "Feedback is a category, or right and wrong. Give what means none with --missing."
        labels = Feedback(respell(table, name, spellings, list(spellings.values()), cure))
    if right is not None and kind != "label":
        if pd.isna(response).all():
            raise SpikecatError(f"Right and wrong in {name!r} need the responses: give --response.")
        taught = blanked(opposites(response, sets), right != 0)
        implied = Feedback(np.where(right == 1, response, taught), right)
    readings = [each for each in (labels, implied) if each is not None]
    if not readings:
        raise SpikecatError(f"{name!r} does not hold right and wrong: {tally(table.labels(name))}.")

    def false(each: Feedback) -> int:
        both = pd.notna(each.taught) & pd.notna(category)
        return int(np.count_nonzero(both & (each.taught != category)))

    feedback = min(readings, key=false)
    said = "a category's label" if feedback is labels else "right or wrong"
    remarks.note(
        f"The feedback in {name!r} is {said}, and is at odds with the category on "
        f"{counted(false(feedback), 'trial')}."
    )
    if len(readings) > 1:
        remarks.warn(
            f"{name!r} could hold labels, or right and wrong. It was read as {said}, which agrees "
            "better with the categories. Say which with --feedback-kind."
        )
    return feedback
