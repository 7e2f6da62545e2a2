"""The values that the user says are missing, or are not."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import pandas as pd

from .cells import fold, to_number
from .table import Table


def mark_missing(
    table: Table,
    missing: Iterable[str],
    not_missing: Iterable[str] = (),
    real: Iterable[tuple[str, str]] = (),
    answers: Sequence[str] = (),
    verdicts: Sequence[str] = (),
) -> Table:
    """The table, knowing which values are missing.

    A word is missing in every column. A number such as 0 is a real value in many, so it is
    missing only among the `answers`, and where it lies far outside a column's other numbers.

    Args:
        table: The user's table.
        missing: Values, each alone or as `COLUMN=VALUE`.
        not_missing: Likewise, the values that are real.
        real: More of those, as pairs of a column and a value.
        answers: The columns in which any number that is given is missing.
        verdicts: Those of them that say right or wrong, where 0 and 1 stay.
    """
    marks = {(fold(column), fold(value)): False for column, value in real if value}
    for column, value in (_place(table, text) for text in missing):
        number = to_number(value)
        if column or number is None:
            marks.setdefault((column, value), True)
            continue
        columns = [name for name in answers if name not in verdicts or number not in (0, 1)]
        for name in (*columns, *_far_from(table, number)):
            marks.setdefault((fold(name), value), True)
    marks |= {_place(table, text): False for text in not_missing}
    return replace(table, marks=marks)


def _place(table: Table, text: str) -> tuple[str, str]:
    column, equals, value = text.partition("=")
    return (
        (fold(column), fold(value)) if equals and column and table.has(column) else ("", fold(text))
    )


def _far_from(table: Table, number: float) -> list[str]:
    """The columns whose other numbers span less than their distance from `number`."""
    columns = []
    for name, cells in zip(table.header, table.cells.T, strict=True):
        numbers = {to_number(text) for text in pd.unique(cells)}
        others = [other for other in numbers if other is not None and other != number]
        if number not in numbers or len(others) < 2 or number == 0:
            continue
        low, high = min(others), max(others)
        if number < 0 <= low or max(low - number, number - high) > high - low:
            columns.append(name)
    return columns
