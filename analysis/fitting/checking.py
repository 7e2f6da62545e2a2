"""`spikecat.check`: says how trial data would be read, and fits nothing."""

from dataclasses import replace
from typing import Any

import pandas as pd

from ...core.errors import SpikecatError
from ...core.shell import quoted
from ...storage.user_tables.cells import fold, natural_order
from ...storage.user_tables.names import USUAL, called, feature_columns
from ...storage.user_tables.reader import Source
from ...storage.user_tables.table import Table, listing
from ...storage.user_tables.trials.opening import mark, open_trials
from ...storage.user_tables.trials.people import subject_column
from ...storage.user_tables.trials.reading import MAX_VALUES, lacks, read_trials, trial_rows
from ...storage.user_tables.trials.remarks import Remarks, tally
from ...storage.user_tables.trials.summary import DataSummary
from .dataset import read_dataset
from .layout import Layout


def check(data: Source, **options: Any) -> DataSummary:
    """Read trial data as `fit` would, and return what was read, with any warnings.

    Columns that are not named yet are looked for under their usual names, and the summary says
    what each of the others holds.

    >>> check("trials.csv", features=["legs", "mouth"], keys="f=A,j=B").warnings  # doctest: +SKIP

    Args:
        data: Files, a folder, a pattern or a DataFrame.
        **options: Any of those with which `fit` describes and reads the data.
    """
    layout = Layout(**{name: value for name, value in options.items() if value is not None})
    if not layout.needed():
        return read_dataset(data, layout).summary
    table, _ = open_trials(data, layout)
    guesses, failures = guess_roles(table, layout), []
    while True:
        try:
            summary = _summarize(table, layout.replace(**guesses))
            break
        except SpikecatError as error:
            if not guesses:
                raise
            name, value = guesses.popitem()
            failures.append((f"--{name} {value}", str(error)))
    # Of guesses that fell to one fault, the last is the one that caused it.
    causes = {error: flag for flag, error in failures}
    warnings = [f"With {flag}: {error}" for error, flag in causes.items()]
    notes = []
    if guesses:
        flags = quoted(word for name, value in guesses.items() for word in (f"--{name}", value))
        notes.append(f"Guessed from the columns' names, and to be given to a fit: {flags}.")
    if needed := layout.replace(**guesses).needed():
        notes.append(f"A fit also needs {' and '.join(needed)}.")
    return replace(summary, notes=summary.notes + notes, warnings=summary.warnings + warnings)


def guess_roles(table: Table, layout: Layout) -> dict[str, str]:
    """Roles that `layout` lacks and `table` has usual names for. The least certain is last."""
    free = [name for name in table.header if fold(name) not in map(fold, layout.roles())]
    found = {
        "category": [] if layout.category else called(free, USUAL["category"])[:1],
        "features": [] if layout.shown() or layout.image else feature_columns(free),
        "response": [] if layout.response else called(free, USUAL["response"])[:1],
    }
    return {role: ",".join(names) for role, names in found.items() if names}


def _summarize(table: Table, layout: Layout) -> DataSummary:
    table, remarks = trial_rows(mark(table, layout), layout), Remarks()
    if layout.category and (layout.response or layout.correct):
        table = table.drop(lacks(table, *layout.answers()), "no category and no response")
    if not layout.subject and (column := subject_column(table, layout.roles())):
        table = table.drop(lacks(table, column), f"{column} is missing")
    data = read_trials(table, layout, remarks)
    used = {*map(fold, data.layout.replace(response=None).roles())}
    if layout.category and layout.response:
        used.add(fold(layout.response))
    others = [n for n in table.header if n and fold(n) not in used and table.header.count(n) == 1]
    columns = {name: contents(table, name) for name in others}
    return replace(data.summary(remarks), columns=columns)


def contents(table: Table, name: str) -> str:
    """The values in `table`'s column `name`: counted if few, or else a range or some examples."""
    cells = table.text(name)
    values, missing = sorted(set(cells) - {None}, key=natural_order), int(pd.isna(cells).sum())
    gaps = f"; {missing:,} missing" if missing else ""
    if len(values) <= MAX_VALUES:
        return tally(cells) + gaps if values else "empty"
    if not any(value[0] == "0" and value[1:].isdigit() for value in values):
        try:
            numbers = pd.Series(table.numbers(name))
            return f"{numbers.min():g} to {numbers.max():g} ({len(values):,} values){gaps}"
        except SpikecatError:
            pass  # it has words
    return listing(values, 4) + gaps
