"""Joins a table of stimuli to the trials, by each stimulus's name."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ....core.errors import SpikecatError
from ..cells import fold
from ..missing import mark_missing
from ..names import called
from ..reader import read_table
from ..table import Table, listing
from .layout import TrialLayout
from .remarks import tally

_NAMES = ("stimulus", "stim", "stimulus_id", "stim_id", "item", "name", "image", "picture", "file")

Key = list[tuple[str, str]]
"""Each column of the trials that is looked up, with its column among the stimuli."""


def read_stimuli(layout: TrialLayout) -> Table:
    """The table that `layout.stimuli` names."""
    hints = [*layout.shown(), *filter(None, [layout.image]), *_NAMES]
    path = str(layout.stimuli)
    table = read_table(path, hints=hints, encoding=layout.encoding, decimal=layout.decimal)
    return mark_missing(table, (), layout.not_missing)


def join_stimuli(table: Table, stimuli: Table, layout: TrialLayout, pairs: Key) -> Table:
    """The trials with the stimuli's columns, which are empty where no stimulus matches.

    Args:
        table: The trials. A column that both tables have stays theirs, unless it holds images.
        stimuli: One row for each stimulus.
        layout: Names the columns that have a role.
        pairs: The columns to match.
    """
    rows = _look_up(table, stimuli, pairs)
    keys, added, warnings = {fold(theirs) for _, theirs in pairs}, {}, []
    for name in filter(None, stimuli.header):
        values = np.where(rows < 0, "", _portable(stimuli, name)[rows])
        if not table.has(name):
            added[name] = values
        elif fold(name) == fold(layout.image or "image"):
            cells = table.cells.copy()
            place = [*map(fold, table.header)].index(fold(name))
            cells[rows >= 0, place] = values[rows >= 0]
            table = replace(table, cells=cells)
        elif fold(name) not in keys and fold(name) in map(fold, layout.roles()):
            both = zip(table.written(name), values, strict=True)
            if any(a and b and fold(a) != fold(b) for a, b in set(both)):
                warnings.append(
                    f"The trials and {stimuli.source} disagree in {name!r}, and the trials' values "
                    "were used. Check --stimulus, or rename one of the columns."
                )
    by = ", ".join(ours if ours == theirs else f"{ours}={theirs}" for ours, theirs in pairs)
    note = f"Joined {listing(added) or 'nothing new'} from {stimuli.source}, by {by}."
    table = table.with_columns(added).noting(*stimuli.account(), note)
    return replace(table, warnings=(*table.warnings, *warnings))


def refuse_unlisted(table: Table, stimuli: Table, layout: TrialLayout, pairs: Key) -> None:
    """Stop if a trial shows a stimulus that the table of stimuli lacks.

    Args:
        table: The selected trials.
        stimuli: One row for each stimulus.
        layout: Names the columns of answers. A row without any is not a trial.
        pairs: The columns to match.
    """
    column = pairs[-1][0]
    unlisted = (_look_up(table, stimuli, pairs) < 0) & pd.notna(table.text(column))
    if layout.answers():
        unlisted &= np.any([pd.notna(table.text(name)) for name in layout.answers()], axis=0)
    if unlisted.any():
        raise table.error(
            int(np.argmax(unlisted)),
            column,
            f"{stimuli.source} does not list {tally(table.written(column)[unlisted], 8)}. Add "
            "them there, or leave these rows out with --where.",
        )


def find_key(table: Table, stimuli: Table, layout: TrialLayout) -> Key:
    """The columns that say which stimulus a trial showed.

    Args:
        table: The trials.
        stimuli: One row for each stimulus.
        layout: May name them. Otherwise they are among the columns that both tables have.
    """
    usual = [*called(stimuli.header, _NAMES), *filter(None, stimuli.header)]
    if layout.stimulus:
        parts = [[part.strip() for part in text.split("=", 1)] for text in layout.stimulus]
        return [(p[0], p[-1] if len(p) > 1 or stimuli.has(p[0]) else usual[0]) for p in parts]
    answers = {*map(fold, layout.answers())}
    shared = [name for name in dict.fromkeys(usual) if table.has(name)]
    names = [name for name in shared if fold(name) not in answers]
    for columns in (*([name] for name in names), names, shared) if names else ():
        if len({*zip(*map(stimuli.written, columns), strict=True)}) == len(stimuli):
            return [(name, name) for name in columns]
    if names:
        return [(name, name) for name in names]
    ours = called(table.header, _NAMES)
    if not ours:
        raise SpikecatError(
            f"Say which column names the stimulus, as in --stimulus picture={usual[0]}. The trials "
            f"have: {listing(table.header, 40)}. {stimuli.source} has: {listing(stimuli.header)}."
        )
    return [(ours[0], usual[0])]


def _look_up(table: Table, stimuli: Table, pairs: Key) -> np.ndarray:
    """Each trial's row among the stimuli, or -1. Looser spellings count where they are unique."""
    wanted = list(zip(*(table.written(ours) for ours, _ in pairs), strict=True))
    listed = list(zip(*(stimuli.written(theirs) for _, theirs in pairs), strict=True))
    first: dict[tuple, int] = {}
    for row, key in enumerate(listed):
        if any(key) and (stimuli.cells[first.setdefault(key, row)] != stimuli.cells[row]).any():
            problem = (
                f"an earlier row is also of {', '.join(key)[:80]!r}. List each stimulus once, or "
                "name the columns that tell them apart with --stimulus."
            )
            raise stimuli.error(row, pairs[-1][1], problem)
    found = {key: first.get(key, -1) for key in set(wanted)}
    spellings: list[Callable[[str], str]] = [fold, _file_name, _file_stem]
    for spell in spellings:
        loose: dict[tuple, list[int]] = {}
        for key, row in first.items() if -1 in found.values() else ():
            loose.setdefault(tuple(map(spell, key)), []).append(row)
        for key in [key for key, row in found.items() if row < 0]:
            rows = loose.get(tuple(map(spell, key)), [])
            found[key] = rows[0] if len(rows) == 1 else -1
    return np.array([found[key] for key in wanted], dtype=int)


def _portable(stimuli: Table, name: str) -> np.ndarray:
    """A column's text, with numbers that read the same whatever the trials' decimal mark."""
    written = stimuli.written(name)
    with suppress(SpikecatError):
        if any("," in text or "." in text for text in written):
            numbers = stimuli.numbers(name).tolist()
            texts = [repr(n).removesuffix(".0") for n in numbers]
            # Exactly three decimals could be taken for thousands.
            return np.array([re.sub(r"(\.\d{3})$", r"\g<1>0", text) for text in texts], object)
    return written


def _file_name(text: str) -> str:
    return fold(text.replace("\\", "/").rpartition("/")[2])


def _file_stem(text: str) -> str:
    name = _file_name(text)
    return fold(Path(name).stem) if Path(name).suffix[1:].isalpha() else name
