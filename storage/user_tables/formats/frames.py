"""A table of values of any type, as binary files and JSON hold them, and its cells as text."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .reading import Reading, Row, reading_of

CODE = ".code"
"""Ends the name of the column that keeps a labelled column's numbers."""


@dataclass
class Frame:
    """Columns of one length."""

    header: list[str] | None
    """The columns' names, or None for a bare matrix."""
    columns: list[Any]
    """A list or an array for each."""
    notes: list[str] = field(default_factory=list)
    """What the user should know of this table."""
    descended: dict[str, Any] = field(default_factory=dict)
    """Further columns, from single values that stood round the table, such as a person's number."""

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def reading(self, sheet: str | None) -> Reading:
        """The table as text, under the name `sheet`. Its rows count from 1."""
        return reading_of(self._rows(), sheet, self.notes)

    def _rows(self) -> Iterator[Row]:
        if self.header is not None:
            yield 0, [*self.header, *self.descended]
        columns = [*self.columns, *self.descended.values()]
        for number, values in enumerate(zip(*columns, strict=True), 1):
            yield number, list(map(as_text, values))


def as_text(value: Any) -> str:
    """`value` as a cell. Text stays as it is, numbers keep every digit, and NaN is empty."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else str(value).removesuffix(".0")
    if isinstance(value, bool | np.bool_):
        return str(bool(value)).lower()
    if isinstance(value, list) and len(value) < 2:
        return as_text(value[0]) if value else ""
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False, default=as_text)
    if isinstance(value, Frame):
        return "(a table)"
    return "" if value is None or value is pd.NA or value is pd.NaT else str(value)


def labelled(
    columns: Sequence[tuple[str, list[Any]]],
    labels: Mapping[str, Mapping[Any, str]],
    missing: Mapping[str, Sequence[tuple[Any, Any]]],
) -> Frame:
    """The table that SPSS or Stata shows. Codes stay beside their labels, in `NAME.code`.

    Args:
        columns: Each column's name and values.
        labels: By column, its values' labels. They are used if every value has one of its own.
        missing: By column, the ranges of values, ends included, that stand for no value.
    """
    shown, codes, emptied = [], [], []
    for name, values in columns:
        present = {value for value in values if as_text(value)}
        absent = {v for v in present if any(lo <= v <= hi for lo, hi in missing.get(name, ()))}
        if absent:
            emptied.append(f"{', '.join(map(as_text, sorted(absent)[:5]))} in {name}")
            values = [None if value in absent else value for value in values]
        words = {value: labels.get(name, {}).get(value) for value in present - absent}
        if words and all(words.values()) and len(set(words.values())) == len(words):
            codes.append((name + CODE, values))
            values = [words.get(value) for value in values]
        shown.append((name, values))
    notes = []
    if codes:
        names = ", ".join(name.removesuffix(CODE) for name, _ in codes[:12])
        more = f" and {len(codes) - 12:,} more" if len(codes) > 12 else ""
        notes.append(
            f"Read the value labels of {names}{more}. The codes are in columns such as "
            f"{codes[0][0]!r}."
        )
    if emptied:
        notes.append(f"Read as missing, as the file declares: {'; '.join(emptied[:12])}.")
    both = [*shown, *codes]
    return Frame([name for name, _ in both], [values for _, values in both], notes)
