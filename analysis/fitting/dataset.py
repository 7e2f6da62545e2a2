"""From a user's files to one clean table of trials."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.errors import SpikecatError
from ...storage.user_tables.cells import fold, natural_order
from ...storage.user_tables.features import read_features
from ...storage.user_tables.reader import Source, read_table
from ...storage.user_tables.table import Table, listing
from .labels import read_labels
from .layout import Layout

RESERVED = {"model", "p_response", "p_correct", "gradient"}
"""Columns that a fit adds to the trials."""


@dataclass(frozen=True)
class Dataset:
    """Everyone's trials, in order, and what the user should know of how they were read."""

    trials: pd.DataFrame
    """`subject`, `problem`, `trial`, `phase`, `feature_NAME`s, `category`, `response` and
    `correct`, then the files' other columns."""
    dimensions: dict[str, tuple[str, ...]]
    categories: list[list[str]]
    """Sets of labels, each in order. A problem uses one set."""
    notes: list[str]
    files: list[str]


def read_dataset(source: Source, layout: Layout) -> Dataset:
    """Read and check trial data."""
    table = _trial_rows(_read(source, layout), layout)
    subjects, column = _subjects(table, layout)
    layout = layout.replace(subject=column)
    problems = table.labels(layout.problem, required=True) if layout.problem else "1"
    trials = pd.DataFrame({"subject": subjects, "problem": problems}, dtype="str")
    features, dimensions = read_features(table, layout.features)
    category, response, categories, notes = read_labels(table, layout, trials)
    tested = pd.isna(category) | (table.matches(layout.test) if layout.test else False)
    if layout.test and not table.matches(layout.test).any():
        table.select(layout.test)  # says what the column holds
    if tested.all():
        raise SpikecatError("No trial has feedback. Check --category and --test.")

    trials = trials.assign(
        trial=0,
        phase=np.where(tested, "test", "train"),
        **{f"feature_{name}": each for name, each in zip(dimensions, features.T, strict=True)},
        category=pd.array(category, dtype="str"),
        response=pd.array(response, dtype="str"),
        correct=pd.Series(category == response, dtype="Int64").mask(
            pd.isna(category) | pd.isna(response)
        ),
    )
    trials = pd.concat([trials, _other_columns(table, layout, set(trials.columns))], axis=1)
    keys = [_ranks(subjects), *(_sort_key(table, name) for name in layout.order)]
    trials = trials.iloc[np.lexsort(keys[::-1])].reset_index(drop=True)
    trials["trial"] = trials.groupby("subject").cumcount() + 1
    trials, silent = _without_silent_people(trials)
    notes = [*table.account(), *silent, *_describe(trials, dimensions), *notes]
    return Dataset(trials, dimensions, categories, notes, list(pd.unique(table.files)))


def _read(source: Source, layout: Layout) -> Table:
    roles = layout.roles()
    for name in roles:
        if [*map(fold, roles)].count(fold(name)) > 1:
            raise SpikecatError(f"The column {name!r} is named twice. Give each one role.")
    return read_table(
        source,
        [name for name in roles if name not in ("file", "folder")],
        names=layout.columns or None,
        sheet=layout.sheet,
        encoding=layout.encoding,
        decimal=layout.decimal,
    )


def _subjects(table: Table, layout: Layout) -> tuple[np.ndarray, str | None]:
    """Each row's participant, and the column that names them, if one does."""
    column = layout.subject or next(filter(table.has, ("subject", "participant")), None)
    if not column or not table.has(column):
        return table.origins(column or "file"), None
    names = table.labels(column, required=True)
    counts = Counter(names)
    rarest, count = counts.most_common()[-1]
    if count == 1 and max(counts.values()) >= 10:
        problem = f"{rarest[:40]!r} has only this trial. Correct it, or leave it out with --where."
        raise table.error(int(np.argmax(names == rarest)), column, problem)
    return names, column


def _trial_rows(table: Table, layout: Layout) -> Table:
    table = table.select(layout.where)

    def lacks(*names: str) -> np.ndarray:
        return np.all([pd.isna(table.text(name)) for name in names], axis=0)

    table = table.drop(lacks(*layout.features, layout.category), "no features and no category")
    table = table.drop(lacks(layout.category, layout.response), "no category and no response")
    if not len(table):
        raise SpikecatError(f"{table.source} has no trials. {' '.join(table.account())}")
    for row in np.flatnonzero(lacks(*layout.features))[:1]:
        cure = "If such rows are not trials, leave them out with --where COLUMN=VALUE."
        raise table.error(row, layout.features[0], f"needs a value. {cure}")
    return table


def _other_columns(table: Table, layout: Layout, taken: set[str]) -> pd.DataFrame:
    """The columns without a role, such as onsets: as numbers where all of them are."""
    roles, columns = {fold(name) for name in layout.roles()}, {}
    for name in table.header:
        if not name or fold(name) in roles or table.header.count(name) > 1:
            continue
        column = pd.Series(table.text(name), dtype="str")
        with suppress(SpikecatError):
            numbers = pd.Series(table.numbers(name))
            whole = ((numbers.dropna() % 1 == 0) & (numbers.dropna().abs() < 2**53)).all()
            column = numbers.astype("Int64") if whole else numbers
        while fold(name) in taken | RESERVED or name.startswith(("attention_", "feature_")):
            name = f"data_{name}"
        taken.add(fold(name))
        columns[name] = column
    return pd.DataFrame(columns, index=pd.RangeIndex(len(table)))


def _sort_key(table: Table, name: str) -> np.ndarray:
    if table.is_numeric(name):
        return table.numbers(name, required=True)
    return _ranks(table.labels(name, required=True))


def _ranks(labels: np.ndarray) -> np.ndarray:
    ranks = {name: rank for rank, name in enumerate(sorted(pd.unique(labels), key=natural_order))}
    return np.array([ranks[label] for label in labels])


def _without_silent_people(trials: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    silent = np.asarray(trials.groupby("subject")["response"].transform("count")) == 0
    if silent.all():
        raise SpikecatError("No trial has a response. Check --response.")
    names = listing(trials.loc[silent, "subject"].unique())
    notes = [f"Left out {silent.sum():,} rows: no response at all from {names}."] * int(
        silent.any()
    )
    return trials.loc[~silent].reset_index(drop=True), notes


def _describe(trials: pd.DataFrame, dimensions: dict[str, tuple[str, ...]]) -> list[str]:
    people, missed = len(trials["subject"].unique()), np.count_nonzero(trials["response"].isna())
    tests = np.count_nonzero(trials["phase"] == "test")
    notes = [
        f"Read {len(trials):,} trials of {people:,} participant{'s' * (people > 1)}: "
        f"{missed:,} without a response, {tests:,} without feedback."
    ]
    if 4 * missed > len(trials):
        notes.append(
            "That is many without a response, and the model learns from each. If they are not "
            "trials (fixations, feedback screens), leave them out with --where COLUMN=VALUE."
        )
    pairs = trials.loc[:, ["subject", "problem"]]
    returns = (pairs != pairs.shift()).any(axis=1) & pairs.duplicated()
    if np.any(returns):
        notes.append(
            "A participant comes back to an earlier problem, which counts as a new one. If the "
            "rows are not in the order of the trials, sort them with --order."
        )
    coded = [f"{name} 0={w[0]}, 1={w[1]}" for name, w in dimensions.items() if len(w) == 2]
    return notes + [f"Features: {'; '.join(coded)}."] * bool(coded)
