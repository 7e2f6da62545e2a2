"""A user's table in memory. Every value remembers its file and row, for messages."""

import difflib
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ...core.errors import SpikecatError
from ...core.text import counted
from .cells import fold, is_missing, spell_label, to_number
from .selection import COMPARISONS, Condition, Selection, conditions, span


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
    warnings: tuple[str, ...] = ()
    """What may have been misread, each with its cure."""
    marks: Mapping[tuple[str, str], bool] = field(default_factory=dict)
    """Whether a value is missing, where the user has said: by the folded column and value. An
    empty column stands for all."""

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
        return blanked(np.array(values, dtype=object), self.absent(name, values))[codes]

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
        labels = np.array([spellings[fold(value)] for value in values], dtype=object)
        return blanked(labels, self.absent(name, values))[codes]

    def is_numeric(self, name: str) -> bool:
        """Whether the column `name` is mostly numbers, so that a word among them is a slip."""
        codes, values = self._distinct(name, False)
        counts = np.bincount(codes)
        numeric = [any(to_number(value, mark) is not None for mark in ".,") for value in values]
        return bool(2 * counts[numeric].sum() > counts[~self.absent(name, values)].sum())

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
        present = ~self.absent(name, values)[codes]
        point[~present] = comma[~present] = np.nan
        words = np.flatnonzero(present & np.isnan(point) & np.isnan(comma))
        if words.size:
            row = words[0]
            cure = "Correct it or, if it stands for no value, give it with --missing."
            raise self.error(row, name, f"{values[codes[row]][:40]!r} is not a number. {cure}")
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
        return replace(self.take(~unwanted), left_out=dict(left_out))

    def take(self, rows: np.ndarray) -> "Table":
        """The table with only these `rows`, given as a mask or in their new order."""
        kept = {name: getattr(self, name)[rows] for name in ("cells", "files", "rows")}
        return replace(self, **kept)

    def with_columns(self, columns: Mapping[str, np.ndarray]) -> "Table":
        """The table with more `columns` of text, by their names."""
        cells = np.column_stack([self.cells, *columns.values()])
        return replace(self, header=[*self.header, *columns], cells=cells)

    def noting(self, *notes: str) -> "Table":
        """The table with more `notes`."""
        return replace(self, notes=(*self.notes, *notes))

    def written(self, name: str) -> np.ndarray:
        """The text of the column `name`, that of missing values included."""
        return self.cells[:, find_column(self.source, self.header, name)]

    def absent(self, name: str, values: Iterable[str]) -> np.ndarray:
        """Whether each of `values` would be a missing one in the column `name`."""
        column = fold(name)
        marks = {key: mark for (where, key), mark in self.marks.items() if not where}
        marks |= {key: mark for (where, key), mark in self.marks.items() if where == column}
        if not marks:
            return np.array([is_missing(value) for value in values], dtype=bool)
        return np.array([marks.get(fold(v), is_missing(v)) for v in values], dtype=bool)

    def matches(self, where: Selection) -> np.ndarray:
        """Whether each row meets every condition. An empty value stands for a missing one.

        Args:
            where: Conditions such as `COLUMN=A,B` and `COLUMN>=9`, or a mapping to wanted values.
        """
        met = [self._meets(condition) for condition in conditions(where, self.has)]
        return np.all([np.ones(len(self), bool), *met], axis=0)

    def select(self, where: Selection) -> "Table":
        """The rows that meet every condition, of which there must be some.

        Args:
            where: The conditions, as for `matches`.
        """
        table = self
        for condition in conditions(where, self.has):
            name, reason = condition.column, condition.failure()
            kept = table.drop(~table._meets(condition), reason)
            if not len(kept):
                raise SpikecatError(
                    f"{self.source}: no row is left, because in each {reason}. "
                    f"That column holds: {listing(table._distinct(name, False)[1])}."
                )
            table = kept
        return table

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
        counts = [f"Left out {counted(n, 'row')}: {why}." for why, n in self.left_out.items()]
        return [*self.notes, *counts, *self.warnings]

    def _meets(self, condition: Condition) -> np.ndarray:
        name, relation, values = condition.column, condition.relation, condition.values
        if relation in COMPARISONS:
            return COMPARISONS[relation](self._magnitudes(name), to_number(values[0]) or 0.0)
        codes, found = self._distinct(name, False)
        keys = [*map(fold, found)]
        met = np.isin(keys, [*map(fold, values)])
        if self.absent(name, map(fold, values)).any():
            met |= self.absent(name, found)
        met = met[codes]
        for value in values:  # a label such as 18-25 is no range
            if (ends := span(value)) and fold(value) not in keys and self.is_numeric(name):
                numbers = self._magnitudes(name)
                met |= (ends[0] <= numbers) & (numbers <= ends[1])
        return met == (relation == "=")

    def _magnitudes(self, name: str) -> np.ndarray:
        """A column's numbers, with NaN for the words among them."""
        codes, values = self._distinct(name, False)
        numeric = np.array([any(to_number(v, mark) is not None for mark in ".,") for v in values])
        if not numeric.any():
            raise SpikecatError(f"The column {name!r} has no numbers, but: {listing(values)}.")
        numbers = np.full(len(self), np.nan)
        numbers[numeric[codes]] = self.take(numeric[codes]).numbers(name)
        return numbers

    def _distinct(self, name: str, required: bool) -> tuple[np.ndarray, list[str]]:
        codes, values = pd.factorize(self.written(name))
        if required and (absent := self.absent(name, values)).any():
            code = int(np.argmax(absent))
            why = f" ({values[code]!r} means missing, unless you give it with --not-missing)"
            problem = f"needs a value{why if values[code] else ''}."
            raise self.error(int(np.argmax(codes == code)), name, problem)
        return codes, list(values)


def blanked(labels: np.ndarray, unwanted: np.ndarray) -> np.ndarray:
    """A copy of `labels` with None where `unwanted` is true."""
    copy = labels.astype(object)
    copy[unwanted] = None
    return copy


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


def listing(values: Iterable[object], most: int = 12, width: int = 40) -> str:
    """Some values for a message.

    Args:
        values: Empty ones are left out, and long ones are cut short.
        most: How many to show. The rest are counted.
        width: The most characters to show of each.
    """
    texts = [str(value)[:width] for value in values if value != ""]
    shown = ", ".join(texts[:most])
    return f"{shown} and {len(texts) - most:,} more" if len(texts) > most else shown
