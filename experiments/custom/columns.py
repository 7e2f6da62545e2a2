"""What the columns of a user's table mean."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.errors import SpikecatError
from ...storage.user_tables.cells import fold
from ...storage.user_tables.names import COUNTER, PHASES, bare, called, feature_columns
from ...storage.user_tables.table import Table, listing
from ...storage.user_tables.trials.codes import trial_features
from ...storage.user_tables.trials.layout import TrialLayout
from ...storage.user_tables.trials.reading import trial_rows
from ...storage.user_tables.trials.remarks import Remarks

_NO_FEATURE = re.compile(
    r"correct|rt|rt_ms|id|name|width_cm|feedback|unnamed: \d+"
    r"|(.*[ _])?(note|remark|comment|description|memo)s?"
)
_COUNTER = re.compile(
    r"(row|stim|stimulus|item)?(order|index|idx|row|no|nr|num|number|n|id|seq|x|)\d?"
)


def read_roles(table: Table, columns: dict[str, str]) -> dict[str, np.ndarray]:
    """The values of each role, from the column that `columns` names for it.

    Args:
        table: The user's table.
        columns: For each role, such as `phase`, the name of its column.
    """
    roles = {}
    for role, name in columns.items():
        if role == "block":
            numbers = table.numbers(name, required=True)
            wrong = np.flatnonzero((numbers % 1 != 0) | (numbers < 0) | (numbers > 1e6))
            if wrong.size:
                raise table.error(wrong[0], name, "a block is a whole number from 0 to 1,000,000.")
            roles[role] = numbers.astype(int)
        elif role == "phase":
            words = table.text(name, required=True)
            roles[role] = np.array([PHASES.get(fold(word)) for word in words], dtype=object)
            wrong = np.flatnonzero(pd.isna(roles[role]))
            if wrong.size:
                row, cure = wrong[0], "Choose rows with --where, or the test's with --test."
                raise table.error(
                    row, name, f"{words[row][:40]!r} is neither train nor test. {cure}"
                )
        else:
            roles[role] = table.labels(name, required=role not in ("category", "response"))
    return roles


def guess_features(
    table: Table, layout: TrialLayout, others: list[str], remarks: Remarks
) -> list[str]:
    """Columns named like `dim1`; or else, in a table of stimuli, all that have no role.

    Args:
        table: The user's table.
        layout: The columns that have a role.
        others: The names of those that have none. With responses, only the stimuli's count.
        remarks: Is told what was taken and what was not.
    """
    columns = feature_columns(others)
    if not columns and (layout.stimuli or not (layout.response or layout.correct)):
        columns = _without_bookkeeping(table, others, remarks)
        trial = layout.replace(features=columns)
        try:
            trial_features(trial_rows(table, trial), trial, Remarks())
        except SpikecatError as error:
            if not layout.image:
                raise SpikecatError(f"{error} Or name the features with --features.") from None
            remarks.note(f"Took no features from the table; name them to use them. {error}")
            columns = []
    if not columns and not layout.image:
        raise SpikecatError(
            f"{table.source} shows neither images nor features. Name their columns with --image "
            f"or --features. Its columns are: {listing(table.header, 40)}."
        )
    if columns:
        unused = listing(name for name in others if name not in columns)
        but = f", and not {unused}" if unused else ""
        remarks.note(f"Guessed that the features are {listing(columns)}{but}. See --features.")
    return columns


def _without_bookkeeping(table: Table, others: list[str], remarks: Remarks) -> list[str]:
    counters = called(others, COUNTER)
    columns = [n for n in others if not _NO_FEATURE.fullmatch(fold(n)) and n not in counters]
    for name in list(columns) if len(table) > 3 and len(columns) > 1 else ():
        cells = table.written(name).tolist() if others.count(name) == 1 else []
        counts = [[str(n + first) for n in range(len(table))] for first in (0, 1)]
        if _COUNTER.fullmatch(bare(name)) and any(sorted(cells) == sorted(c) for c in counts):
            columns.remove(name)
            remarks.warn(
                f"The column {name!r} numbers the rows, so it was not taken for a feature. To "
                "settle that, name the features with --features."
            )
        elif cells in counts:
            remarks.warn(
                f"The guessed feature {name!r} numbers the rows. If it is no part of the "
                "stimuli, name the features with --features."
            )
    return columns


def stimulus_names(
    paths: list[Path], folder: Path, features: pd.DataFrame, table: Table
) -> np.ndarray:
    """A name for each row's stimulus: its image's path, its features, or else its row's number.

    Args:
        paths: Each row's image file. Empty if there are no images.
        folder: Paths inside it are named from there.
        features: Each row's features. Empty if there are none.
        table: The user's table.
    """
    if paths:
        inside = [p.relative_to(folder) if p.is_relative_to(folder) else p for p in paths]
        return np.array([path.as_posix() for path in inside], dtype=object)
    names = [" ".join(f"{value:.10g}" for value in row) for row in features.to_numpy().tolist()]
    return np.array(names or table.rows.astype(str), dtype=object)


def read_variable(table: Table, name: str) -> np.ndarray:
    """The column `name` of `table`: as numbers if it holds only those, or else as text."""
    with suppress(SpikecatError):
        if table.is_numeric(name):
            numbers = table.numbers(name)
            whole = (numbers % 1 == 0).all() and np.abs(numbers).max() < 2**53
            return numbers.astype(int) if whole else numbers
    return table.text(name)


def matched(table: Table, column: str, known: Sequence[str], role: str) -> np.ndarray:
    """A column's labels as `known` spells them. An image may go by its file's name alone.

    Args:
        table: The user's table.
        column: The name of the column to read.
        known: The labels that the experiment has. Any other is refused.
        role: What the labels are, such as `category` or `stimulus`.
    """
    spellings, labels = {fold(label): label for label in known}, table.labels(column).tolist()
    if role == "stimulus":
        short: dict[str, list[str]] = {}
        for label in known:
            name = label.rpartition("/")[2]
            for key in {fold(name), fold(name.rpartition(".")[0])}:
                short.setdefault(key, []).append(label)
        spellings = {key: found[0] for key, found in short.items() if len(found) == 1} | spellings
    found = {label: label and spellings.get(fold(label)) for label in dict.fromkeys(labels)}
    unmatched = [label for label, match in found.items() if label and not match]
    if unmatched:
        label = unmatched[0]
        problem = f"{label[:80]!r} is no {role} of this experiment. Write one of: {listing(known)}."
        raise table.error(labels.index(label), column, problem)
    return np.array([found[label] for label in labels], dtype=object)
