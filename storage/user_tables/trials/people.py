"""Who did each trial, and in which order."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ..cells import fold, natural_order
from ..dates import sortable
from ..formats.endings import stem
from ..names import SUBJECT, called, entity, part_of_study
from ..table import Table
from .layout import ORIGINS, TrialLayout
from .remarks import Remarks

_CERTAIN = ("subject", "participant")
_BIDS_FOLDERS = ("func", "beh", "eeg", "meg", "ieeg", "nirs")


def labels_of(table: Table, columns: Sequence[str]) -> np.ndarray:
    """For each row of `table`, its labels in `columns`, joined by hyphens."""
    parts = [
        origins(table, name)
        if name in ORIGINS and not table.has(name)
        else table.labels(name, required=True)
        for name in columns
    ]
    if len(parts) == 1:
        return parts[0]
    rows = list(zip(*parts, strict=True))
    distinct = set(rows)
    joint = "-" if len({"-".join(row) for row in distinct}) == len(distinct) else " | "
    return np.array([joint.join(row) for row in rows], dtype=object)


def origins(table: Table, part: str) -> np.ndarray:
    """The name of each row's file or folder: its whole path, if two have one name.

    Args:
        table: The trials.
        part: `file` or `folder`. In BIDS, a folder such as `func` goes by its participant.
    """
    codes, files = pd.factorize(table.files)
    paths = [Path(file) if part == "file" else Path(file).absolute().parent for file in files]
    if part == "folder" and all(path.name in _BIDS_FOLDERS for path in paths):
        people = bids_people(table)
        if people is not None:
            return people
    names = [stem(path) if part == "file" else path.name for path in paths]
    distinct = len({*map(fold, names)}) == len(set(paths))
    return np.array(names if distinct else [*map(str, paths)], dtype=object)[codes]


def bids_people(table: Table) -> np.ndarray | None:
    """Each row's participant, such as `sub-01`, if every file of `table` has a BIDS name."""
    codes, files = pd.factorize(table.files)
    labels = [entity(file, "sub") for file in files]
    return np.array([f"sub-{each}" for each in labels], object)[codes] if all(labels) else None


def subject_column(table: Table, taken: Sequence[str] = ()) -> str | None:
    """The column that by its name holds the participants, if any does.

    Args:
        table: The trials.
        taken: The columns that have another role.
    """
    used = {*map(fold, taken)}
    for name in called(table.header, SUBJECT):
        if fold(name) in used or pd.isna(table.text(name)).all():
            continue
        if fold(name) in _CERTAIN:
            return name
        labels = table.labels(name)
        if pd.isna(labels).any():
            continue
        # `id` or `person` may name a stimulus, which changes on most trials.
        stretches = 1 + np.count_nonzero(labels[1:] != labels[:-1])
        if fold(name).startswith(("subj", "participant")) or 3 * stretches <= len(labels):
            return name
    return None


def find_people(
    table: Table, layout: TrialLayout, remarks: Remarks, taken: Sequence[str] = ()
) -> tuple[np.ndarray, tuple[str, ...]]:
    """Each row's participant, and the columns that name them, which may be `file` or `folder`.

    Args:
        table: The trials.
        layout: Its `subject` beats any guess.
        remarks: Is told what was guessed.
        taken: Columns that have a role beyond those in `layout`.
    """
    if layout.subject:
        return labels_of(table, layout.subject), layout.subject
    column = subject_column(table, [*layout.roles(), *taken])
    bids, files = bids_people(table), pd.unique(table.files)
    if column and (fold(column) in _CERTAIN or _says_more_than_files(table, column, remarks)):
        remarks.note(f"Participants are told apart by the column {column!r}.")
        return table.labels(column, required=True), (column,)
    if bids is not None:
        remarks.note("Participants are told apart by sub- in the files' names.")
        return bids, ()
    each = "Each file is" if len(files) > 1 else "All trials are"
    remarks.note(f"{each} taken to be one participant's. Otherwise, give --subject.")
    return origins(table, "file"), ()


def _says_more_than_files(table: Table, column: str, remarks: Remarks) -> bool:
    """Whether `column` groups trials otherwise than the files do, and can be believed."""
    people, files = table.labels(column), pd.unique(table.files)
    count = len(set(people))
    if count == len(files) == len({*zip(people, table.files, strict=True)}):
        return False
    if count == 1 and len({*map(part_of_study, files)}) < len(files):
        remarks.warn(
            f"The column {column!r} is {people[0]} in all {len(files):,} files, so it was not "
            f"used. If they are of one person, give --subject {column}; if not, --subject file."
        )
        return False
    return True


def ranks(labels: np.ndarray) -> np.ndarray:
    """Each of the `labels`' place in natural order."""
    places = {name: rank for rank, name in enumerate(sorted(pd.unique(labels), key=natural_order))}
    return np.array([places[label] for label in labels])


def sort_keys(table: Table, columns: Sequence[str]) -> list[np.ndarray]:
    """For each of the `columns` of `table`, numbers that put its rows in order."""
    return [_sort_key(table, name) for name in columns]


def _sort_key(table: Table, name: str) -> np.ndarray:
    if table.has(name) and table.is_numeric(name):
        return table.numbers(name, required=True)
    codes, labels = pd.factorize(labels_of(table, [name]))
    return ranks(np.array(sortable(list(labels))[0], dtype=object))[codes]
