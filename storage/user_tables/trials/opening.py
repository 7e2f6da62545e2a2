"""From the user's files to the rows that they selected, with all that belongs to each."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ..cells import fold
from ..missing import mark_missing
from ..names import COUNTER, SUBJECT, USUAL, entity
from ..reader import Source, read_table
from ..table import Table, find_column
from .layout import ORIGINS, TrialLayout
from .stimulus_table import find_key, join_stimuli, read_stimuli, refuse_unlisted

_BIDS = ("ses", "task", "run")
_HINTS = [*USUAL["category"], *USUAL["response"], *SUBJECT[:6], *COUNTER[:2], "stimulus", "phase"]


def open_trials(
    source: Source, layout: TrialLayout, more: Sequence[str] = ()
) -> tuple[Table, dict[str, Path]]:
    """The selected rows, with the labels in BIDS names and the columns of a table of stimuli.

    Args:
        source: Files, folders, patterns or a DataFrame.
        layout: The columns that the user named, and how to read the files.
        more: Further columns that must be there.

    Returns:
        The table, and for each folded column from the stimuli, the folder where its paths start.
    """
    named = [*layout.roles(), *more]
    stimuli = read_stimuli(layout) if layout.stimuli else None
    elsewhere = {*ORIGINS, *_BIDS, *map(fold, stimuli.header if stimuli else ())}
    table = read_table(
        source,
        [name for name in named if fold(name) not in elsewhere],
        hints=[*named, *_HINTS],
        names=layout.columns or None,
        sheet=layout.sheet,
        encoding=layout.encoding,
        decimal=layout.decimal,
        besides=layout.stimuli,
    )
    table = _with_bids_labels(table)
    key = [] if stimuli is None else find_key(table, stimuli, layout)
    if stimuli is not None:
        table = join_stimuli(table, stimuli, layout, key)
    for name in named:
        if name not in ORIGINS or name not in (*layout.subject, *layout.problem):
            find_column(table.source, table.header, name)
    table = mark(table, layout).select(layout.where)
    if stimuli is None:
        return table, {}
    refuse_unlisted(table, stimuli, layout, key)
    names = {fold(theirs) for _, theirs in key} - {fold(layout.image), *USUAL["image"]}
    joined = [fold(name) for name in stimuli.header if fold(name) not in names]
    return table, dict.fromkeys(joined, Path(stimuli.files[0]).parent)


def mark(table: Table, layout: TrialLayout) -> Table:
    """`table`, knowing what is missing. What `layout` names as a key or a category is not."""
    real = [(name, value) for name in layout.answers() for value in layout.categories]
    if layout.response:
        real += [(layout.response, str(key)) for key, meaning in layout.keys.items() if meaning]
    if layout.category:
        real += [(layout.category, str(meaning)) for meaning in layout.keys.values() if meaning]
    verdicts = [name for name in (layout.correct, layout.feedback) if name]
    return mark_missing(table, layout.missing, layout.not_missing, real, layout.answers(), verdicts)


def _with_bids_labels(table: Table) -> Table:
    codes, files = pd.factorize(table.files)
    if not all(entity(file, "sub") for file in files):
        return table
    labels = {key: [entity(file, key) or "" for file in files] for key in _BIDS}
    columns = {
        key: np.array(values, dtype=object)[codes]
        for key, values in labels.items()
        if any(values) and not table.has(key)
    }
    if not columns:
        return table
    note = f"Took the columns {', '.join(columns)} from the files' BIDS names."
    return table.with_columns(columns).noting(note)
