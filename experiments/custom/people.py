"""People's results on a user's own experiment: a summary, or their trials."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...core.errors import SpikecatError
from ...storage.user_tables.cells import fold
from ...storage.user_tables.table import Table, listing
from .columns import matched, read_roles
from .material import Material
from .scoring import Scoring

KEYS = ("condition", "problem", "phase", "category", "item", "stimulus", "block")
"""The columns that can make a cell, from the outermost in."""

VALUES = ("human", "error", "errors", "error_rate", "accuracy")


def summary_cells(table: Table) -> tuple[str, ...]:
    """The columns that make a summary's cells; none if `table` holds single trials."""
    if table.has("response") or not any(map(table.has, VALUES)):
        return ()
    if not any(map(table.has, KEYS)):
        raise SpikecatError(f"{table.source} needs a column for its cells: {', '.join(KEYS)}.")
    return tuple(filter(table.has, KEYS))


def read_summary(table: Table, scoring: Scoring) -> pd.DataFrame:
    """One row for each cell: its keys, `human`, and perhaps `human_halfwidth`.

    Args:
        table: The user's summary, with a column `human`, `error` or `accuracy` from 0 to 1.
        scoring: Says which columns make a cell, and which cells a run can fill.
    """
    name = next(filter(table.has, VALUES))
    if name != "human" and scoring.choice:
        raise SpikecatError(f"{table.source} gives {name}. With choice, call that column human.")
    cells, keys = _roles(table, scoring.material, scoring.cells), " and ".join(scoring.cells)
    repeats = np.flatnonzero(cells.duplicated())
    if repeats.size:
        raise table.error(
            repeats[0], name, f"an earlier row has the same {keys}. Give each cell once."
        )
    planned = scoring.planned_cells()
    for row, cell in enumerate(cells.itertuples(index=False, name=None)):
        if cell not in planned:
            cure = "Raise blocks" if "block" in scoring.cells else "Add a column phase"
            problem = f"no scored trial has this {keys}. {cure}, or remove the row."
            raise table.error(row, scoring.cells[-1], problem)
    values = table.numbers(name, required=True)
    outside = np.flatnonzero((values < 0) | (values > 1))
    if outside.size:
        row = outside[0]
        raise table.error(row, name, f"give a proportion from 0 to 1, not {values[row]:g}.")
    cells["human"] = 1 - values if name == "accuracy" else values
    for column in (column for column in table.header if "halfwidth" in fold(column)):
        cells["human_halfwidth"] = table.numbers(column)
    return cells


def read_trials(table: Table, material: Material) -> pd.DataFrame:
    """People's trials, with what their table leaves out looked up by `stimulus`.

    Args:
        table: The user's table, with one row for each trial and a column `response`.
        material: The experiment's stimuli.
    """
    if not table.has("response") or not (table.has("stimulus") or table.has("category")):
        raise SpikecatError(
            f"{table.source} needs a column human, error or accuracy; or, for single trials, "
            f"response and either stimulus or category. It has: {listing(table.header, 40)}."
        )
    given = list(filter(table.has, KEYS))
    trials = _roles(table, material, given)
    if "stimulus" in given:
        shared = [key for key in given if key in ("condition", "problem", "phase", "stimulus")]
        missing = [key for key in KEYS if key not in (*given, "block")]
        known = material.rows.loc[:, shared + missing].drop_duplicates(shared)
        trials = trials.merge(known, "left", shared)
    names = list(filter(table.has, ("participant", "subject")))
    trials["participant"] = table.labels(names[0], required=True) if names else table.files
    trials["response"] = matched(table, "response", material.values("category"), "category")
    usual = {"condition": "all", "problem": "", "phase": "train", "block": 1}
    return trials.assign(**{key: value for key, value in usual.items() if key not in trials})


def _roles(table: Table, material: Material, keys: Sequence[str]) -> pd.DataFrame:
    roles = read_roles(table, {key: key for key in keys})
    for key in (key for key in keys if key not in ("block", "phase")):
        roles[key] = matched(table, key, material.values(key), key)
    return pd.DataFrame(roles)
