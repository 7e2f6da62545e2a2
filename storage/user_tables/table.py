"""A user's table in memory. Every value remembers its file and row, for messages."""

import difflib
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.errors import SpikecatError
from ...core.text import counted
from .cells import fold, is_missing, spell_label, to_number

Selection = str | Iterable[str] | Mapping[str, object]
"""`COLUMN=VALUE`, `COLUMN=A,B` or `COLUMN!=VALUE`, several of them, or a mapping to values."""


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of text from one or more files. Columns are found whatever their case and spacing."""

    header: list[str]
    """The columns' names."""
    cells: np.ndarray
    """(rows, columns) of tidy text."""
    files: np.ndarray
    """The file from which each row came."""
    rows: np.ndarray
    """Each row's number in its file, as an editor or a spreadsheet shows it."""
    decimals: Mapping[str, str] = field(default_factory=dict)
    """The decimal mark of each file for which it is known."""
    left_out: Mapping[str, int] = field(default_factory=dict)
    """How many rows were left out, by reason."""
    notes: tuple[str, ...] = ()
    """What the reader had to assume."""
    source: str = "The table"
    """What messages call the table."""

    def __len__(self) -> int:
        return len(self.rows)

    def has(self, name: str) -> bool:
        """Whether there is a column called `name`."""
        return fold(name) in map(fold, self.header)

    def text(self, name: str, *, required: bool = False) -> np.ndarray:
        """A column as it was written, with None where a value is missing.

        Args:
            name: The column's name.
            required: Refuse a missing value.
        """
        codes, values = self._distinct(name, required)
        return np.array([None if is_missing(v) else v for v in values], dtype=object)[codes]

    def labels(self, name: str, *, required: bool = False) -> np.ndarray:
        """A column in which `A` and `a`, or `1` and `1.0`, have one spelling: the commonest.

        Args:
            name: The column's name.
            required: Refuse a missing value, which is otherwise None.
        """
        codes, values = self._distinct(name, required)
        spellings: dict[str, str] = {}
        for index in np.argsort(-np.bincount(codes), kind="stable"):
            spellings.setdefault(fold(values[index]), spell_label(values[index]))
        labels = [None if is_missing(value) else spellings[fold(value)] for value in values]
        return np.array(labels, dtype=object)[codes]

    def is_numeric(self, name: str) -> bool:
        """Whether the column `name` is mostly numbers, so that a word among them is a slip."""
        codes, values = self._distinct(name, False)
        counts = np.bincount(codes)
        numeric = [any(to_number(value, mark) is not None for mark in ".,") for value in values]
        return bool(2 * counts[numeric].sum() > counts[[not is_missing(v) for v in values]].sum())

    def numbers(self, name: str, *, required: bool = False) -> np.ndarray:
        """A column as floats, with NaN where a value is missing. Decimal commas are understood.

        Args:
            name: The column's name.
            required: Refuse a missing value.
        """
        codes, values = self._distinct(name, required)
        point, comma = (
            np.array([to_number(value, mark) for value in values], dtype=float)[codes]
            for mark in ".,"
        )
        present = np.array([not is_missing(value) for value in values], dtype=bool)[codes]
        words = np.flatnonzero(present & np.isnan(point) & np.isnan(comma))
        if words.size:
            row = words[0]
            raise self.error(row, name, f"{values[codes[row]][:40]!r} is not a number.")
        numbers = np.where(np.isnan(point), comma, point)
        doubtful = np.abs(point - comma) > 0  # such as 1,250 and 1.250
        for file in dict.fromkeys(self.files[doubtful]):
            here = self.files == file
            first = np.flatnonzero(doubtful & here)[0]
            text = values[codes[first]]
            shown = {"."} if (here & present & np.isnan(comma)).any() else set()
            shown |= {","} if (here & present & np.isnan(point)).any() else set()
            if not shown and not any("," in values[code] for code in codes[doubtful & here]):
                shown = {"."}
            mark = self.decimals.get(file) or (shown.pop() if len(shown) == 1 else None)
            if mark is None:
                raise self.error(
                    first,
                    name,
                    f"{text!r} could be {point[first]:g} or {comma[first]:g}. Write numbers "
                    "without thousands separators, or give the decimal mark with --decimal.",
                )
            numbers = np.where(doubtful & here, comma if mark == "," else point, numbers)
        return numbers

    def drop(self, unwanted: np.ndarray, reason: str) -> "Table":
        """The table without the rows where `unwanted` is true, counted under `reason`."""
        left_out = Counter(self.left_out) + Counter({reason: int(unwanted.sum())})
        kept = {name: getattr(self, name)[~unwanted] for name in ("cells", "files", "rows")}
        return replace(self, left_out=dict(left_out), **kept)

    def matches(self, where: Selection) -> np.ndarray:
        """Whether each row meets every condition. An empty value stands for a missing one.

        Args:
            where: Conditions such as `COLUMN=A,B` and `COLUMN!=A`, or a mapping to wanted values.
        """
        met = [self._among(name, values) == wanted for name, wanted, values in _parse(where)]
        return np.all([np.ones(len(self), bool), *met], axis=0)

    def select(self, where: Selection) -> "Table":
        """The rows that meet every condition, of which there must be some.

        Args:
            where: The conditions, as for `matches`.
        """
        table = self
        for name, wanted, values in _parse(where):
            listed = " or ".join(value or "missing" for value in values)
            reason = f"{name} is not {listed}" if wanted else f"{name} is {listed}"
            kept = table.drop(table._among(name, values) != wanted, reason)
            if not len(kept):
                raise SpikecatError(
                    f"{self.source}: no row is left, because in each {reason}. "
                    f"That column holds: {listing(table._distinct(name, False)[1])}."
                )
            table = kept
        return table

    def origins(self, part: str) -> np.ndarray:
        """The name of each row's `file` or `folder`: its whole path, if two have one name.

        Args:
            part: `file` or `folder`.
        """
        codes, files = pd.factorize(self.files)
        paths = [Path(file) if part == "file" else Path(file).absolute().parent for file in files]
        names = [path.stem if part == "file" else path.name for path in paths]
        distinct = len({*map(fold, names)}) == len(set(paths))
        return np.array(names if distinct else [*map(str, paths)], dtype=object)[codes]

    def named(self, source: str, first_row: int) -> "Table":
        """The table as if read from `source`, for one that was made from a DataFrame.

        Args:
            source: What messages should call it.
            first_row: The number that messages should give its first row.
        """
        files, rows = np.full(len(self), source, dtype=object), first_row + np.arange(len(self))
        return replace(self, source=source, files=files, rows=rows)

    def error(self, index: int, name: str, problem: str) -> SpikecatError:
        """The error for one cell, which names its file, row and column.

        Args:
            index: The cell's row, counting this table's rows from 0.
            name: The cell's column.
            problem: What is wrong with it, and the cure.
        """
        place = f"{self.files[index]}, row {self.rows[index]}, column {name!r}"
        return SpikecatError(f"{place}: {problem}")

    def account(self) -> list[str]:
        """Sentences for the user: what was assumed, and which rows were left out and why."""
        counts = self.left_out.items()
        return [*self.notes, *(f"Left out {counted(n, 'row')}: {why}." for why, n in counts)]

    def _among(self, name: str, values: list[str]) -> np.ndarray:
        keys = {"" if is_missing(fold(value)) else fold(value) for value in values}
        codes, found = self._distinct(name, False)
        return np.array([("" if is_missing(v) else fold(v)) in keys for v in found], bool)[codes]

    def _distinct(self, name: str, required: bool) -> tuple[np.ndarray, list[str]]:
        codes, values = pd.factorize(self.cells[:, find_column(self.source, self.header, name)])
        for code, value in enumerate(values if required else ()):
            if is_missing(value):
                spelled = f" ({value!r} means missing)" if value else ""
                raise self.error(int(np.argmax(codes == code)), name, f"needs a value{spelled}.")
        return codes, list(values)


def find_column(source: str, header: list[str], name: str) -> int:
    """The place of a column in a header. An exact spelling wins over one in another case.

    Args:
        source: What an error calls the table.
        header: The names of its columns.
        name: The column to find.
    """
    places = [place for place, found in enumerate(header) if found == name]
    places = places or [place for place, found in enumerate(header) if fold(found) == fold(name)]
    if len(places) > 1:
        raise SpikecatError(f"{source} has {len(places)} columns named {name!r}. Rename one.")
    if not places:
        near = difflib.get_close_matches(name[:100], [found[:100] for found in header], n=1)
        hint = f" Did you mean {near[0]!r}?" if near else ""
        raise SpikecatError(
            f"{source} has no column {name!r}.{hint} Its columns are: {listing(header, 40)}."
        )
    return places[0]


def _parse(where: Selection) -> list[tuple[str, bool, list[str]]]:
    """For each condition: its column, whether its values are wanted, and the values."""
    if isinstance(where, Mapping):
        return [
            (name, True, [str(value) for value in np.atleast_1d(np.array(values, dtype=object))])
            for name, values in where.items()
        ]
    conditions = []
    for text in [where] if isinstance(where, str) else where:
        name, equals, values = text.partition("=")
        if not equals or not name.strip("! "):
            raise SpikecatError(f"Select rows with COLUMN=VALUE or COLUMN!=VALUE, not {text!r}.")
        # Unlike `comma_list`, this keeps empty parts: they stand for missing values.
        parts = [value.strip() for value in values.removeprefix("=").split(",")]
        conditions.append((name.removesuffix("!").strip(), not name.endswith("!"), parts))
    return conditions


def listing(values: Iterable[object], most: int = 12) -> str:
    """Some values for a message.

    Args:
        values: Empty ones are left out, and long ones are cut short.
        most: How many to show. The rest are counted.
    """
    texts = [str(value)[:40] for value in values if value != ""]
    shown = ", ".join(texts[:most])
    return f"{shown} and {len(texts) - most:,} more" if len(texts) > most else shown
