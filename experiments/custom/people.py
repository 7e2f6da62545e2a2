"""People's results on a user's own experiment: a summary, or their trials."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.errors import SpikecatError
from ...storage.user_tables.cells import fold
from ...storage.user_tables.table import Table, listing
from ...storage.user_tables.trials.agreement import check_responses
from ...storage.user_tables.trials.answers import read_answers
from ...storage.user_tables.trials.layout import ORIGINS, TrialLayout
from ...storage.user_tables.trials.opening import mark
from ...storage.user_tables.trials.people import find_people
from ...storage.user_tables.trials.remarks import Remarks
from ...storage.user_tables.trials.sequence import group_numbers
from .columns import matched, read_roles, read_variable
from .material import Material
from .scoring import Scoring

KEYS = ("condition", "problem", "phase", "category", "item", "stimulus", "block")
"""The columns that can make a cell, from the outermost in."""

VALUES = ("human", "error", "errors", "error_rate", "accuracy")


class People(NamedTuple):
    """What people did, and how it was read."""

    cells: pd.DataFrame | None
    spread: pd.DataFrame | None
    remarks: Remarks


def summary_cells(table: Table, layout: TrialLayout) -> tuple[str, ...]:
    """The columns that make a summary's cells; none if by `layout` `table` holds trials."""
    single = filter(None, ("response", layout.response, layout.correct))
    if any(map(table.has, single)) or not any(map(table.has, VALUES)):
        return ()
    if not any(map(table.has, KEYS)):
        raise SpikecatError(f"{table.source} needs a column for its cells: {', '.join(KEYS)}.")
    return tuple(filter(table.has, KEYS))


def read_summary(table: Table, scoring: Scoring) -> pd.DataFrame:
    """One row for each cell: its keys, `human`, and perhaps its halfwidth and `human_rt_ms`.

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
    times = _times(table)
    return cells.assign(human_rt_ms=times["rt_ms"]) if times else cells


def own_trials(material: Material) -> pd.DataFrame | None:
    """People's trials, if the table of the `material` holds their responses too."""
    if "response" not in material.rows:
        return None
    numbers = material.variables.select_dtypes("number")
    named = [name for name in numbers if fold(str(name)) == "rt_ms"]
    return material.rows.assign(rt_ms=numbers[named[0]]) if named else material.rows


def read_trials(
    table: Table, material: Material, layout: TrialLayout, remarks: Remarks
) -> pd.DataFrame:
    """People's trials, with what their table leaves out looked up by `stimulus`.

    Args:
        table: The user's table, with one row for each trial and a column `response`.
        material: The experiment's stimuli.
        layout: The user's options. Those for participants and responses apply here too.
        remarks: Is told what was guessed, and what the table contradicts.
    """
    named = filter(None, (layout.response, "response"))
    response = next(filter(table.has, named), None)
    correct = layout.correct if layout.correct and table.has(layout.correct) else None
    if not (response or correct) or not (table.has("stimulus") or table.has("category")):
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
    if not table.has("category"):
        table = table.with_columns({"category": trials["category"].fillna("").to_numpy(object)})
    known = all(table.has(name) or name in ORIGINS for name in layout.subject)
    layout = TrialLayout(
        category="category",
        response=response,
        correct=correct,
        subject=layout.subject if known else (),
        categories=material.values("category"),
        **{name: getattr(layout, name) for name in ("keys", "missing", "not_missing")},
    )
    table = mark(table, layout)
    people, _ = find_people(table, layout, remarks)
    parts = [trials[key].to_numpy() for key in ("condition", "problem") if key in trials]
    answers = read_answers(table, layout, group_numbers(people, *parts), remarks)
    check_responses(table, layout, people, answers, remarks)
    trials = trials.assign(participant=people, response=answers.response, **_times(table))
    usual = {"condition": "all", "problem": "", "phase": "train", "block": 1}
    return trials.assign(**{key: value for key, value in usual.items() if key not in trials})


def _times(table: Table) -> dict[str, np.ndarray]:
    """The column `rt_ms`, if it is all numbers. Times under other names have no known unit."""
    times = read_variable(table, "rt_ms") if table.has("rt_ms") else None
    return {"rt_ms": times} if times is not None and times.dtype.kind in "if" else {}


def _roles(table: Table, material: Material, keys: Sequence[str]) -> pd.DataFrame:
    roles = read_roles(table, {key: key for key in keys})
    for key in (key for key in keys if key not in ("block", "phase")):
        roles[key] = matched(table, key, material.values(key), key)
    return pd.DataFrame(roles)
