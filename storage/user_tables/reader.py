"""The one reader of users' tables: files, folders and patterns, as labs really have them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.errors import SpikecatError
from ...core.text import counted
from ..files import PathLike
from .cells import fold, tidy
from .decoding import MAX_CELLS
from .files import Found, find_files
from .formats.endings import is_table
from .formats.reading import NoTable
from .parsing import Empty, Request, Tidied, Unsuited, read_file
from .table import Table, find_column, listing

Source = PathLike | pd.DataFrame | Iterable[PathLike]


def read_table(
    source: Source,
    columns: Sequence[str] = (),
    *,
    hints: Sequence[str] = (),
    names: Sequence[str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    besides: PathLike | None = None,
) -> Table:
    """Read files, one after another, into one table. Side files are passed over with a note.

    Args:
        source: A file, a folder, a pattern such as `data/*.csv`, a list of them, or a DataFrame.
        columns: Columns that every file must have. They also tell the header from title rows.
        hints: Columns that the header is likely to have, for want of any `columns`.
        names: The names of all the columns, for files without a header.
        sheet: The sheet of a workbook, if more than one could be meant.
        encoding: The code page of text that is neither UTF-8, UTF-16 nor Windows-1252.
        decimal: `.` or `,`, for files whose numbers could be read either way.
        besides: A file that has another use, to be left out if there are more.
    """
    if decimal not in (None, ".", ","):
        raise SpikecatError(f"The decimal mark is '.' or ',', not {decimal!r}.")
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, columns)
    found = find_files(source)
    many = len(found) > 1 or found[0].searched
    batch = _Batch(Request(columns, hints, names, sheet, encoding, decimal))
    for each in found:
        batch.add(each, Path(besides).resolve() if besides and many else None)
    return batch.table()


@dataclass
class _Batch:
    """The tables read so far, and the files passed over."""

    request: Request
    tables: list[Table] = field(default_factory=list)
    passed: dict[str, list[object]] = field(default_factory=dict)
    """By the reason."""
    empty: list[Path] = field(default_factory=list)
    refusals: list[SpikecatError] = field(default_factory=list)
    size: int = 0

    def add(self, found: Found, besides: Path | None) -> None:
        """Read the `found` files in the first format that has the columns."""
        self._pass_over(found.locks, "that Excel keeps while a workbook is open")
        for place, paths in enumerate(found.formats):
            tables = [self._read(path, found) for path in paths if path.resolve() != besides]
            tables = [table for table in tables if table is not None]
            self.tables += tables if self.request.columns else self._alike(tables)
            if tables:
                others = [path for paths in found.formats[place + 1 :] for path in paths]
                self._pass_over(others, "in another format, which a pattern can choose")
                break

    def table(self) -> Table:
        """All the tables as one."""
        if not self.tables:
            raise next(iter(self.refusals), SpikecatError("None of these files holds the data."))
        table = self.tables[0] if len(self.tables) == 1 else _join(self.tables)
        for reason, files in self.passed.items():
            shown = listing(files, 5, width=200)
            table = table.noting(f"Passed over {counted(len(files), 'file')} {reason}: {shown}.")
        if self.empty:
            shown = listing(self.empty, 5, width=200)
            table = replace(table, warnings=(f"Passed over, as they have no rows: {shown}.",))
        return table

    def _read(self, path: Path, found: Found) -> Table | None:
        try:
            table = read_file(path, self.request)
        except Empty as error:
            self.refusals.append(error)
            self.empty.append(path)
        except (Unsuited, NoTable) as error:
            self.refusals.append(error)
            self._pass_over([path], "with none of the columns")
        except SpikecatError as error:
            if not found.searched or sum(map(len, found.formats)) == 1:
                raise
            if is_table(path) and not path.stem.casefold().startswith(("readme", "notes")):
                raise SpikecatError(
                    f"{error} If that file holds no data, give a pattern that leaves it out, such "
                    'as "data/p*.csv".'
                ) from None
            self.refusals.append(error)
            self._pass_over([path], "that cannot be read as a table")
        else:
            self.size += table.cells.size
            if self.size > MAX_CELLS:
                raise SpikecatError(
                    f"These files hold over {MAX_CELLS:,} cells. Give fewer at a time."
                )
            return table
        return None

    def _alike(self, tables: list[Table]) -> list[Table]:
        """With no column named, the data are the files most like those with the likely columns."""
        hints, rows = {*map(fold, self.request.hints)}, Counter()
        for table in tables:
            rows[frozenset(map(fold, table.header))] += len(table)
        usual = max(rows, key=lambda keys: (len(keys & hints), rows[keys]), default=frozenset())
        alike = [t for t in tables if 2 * len(usual & {*map(fold, t.header)}) > len(usual)]
        self._pass_over([t.source for t in tables if t not in alike], "with other columns")
        return alike

    def _pass_over(self, files: Sequence[object], reason: str) -> None:
        if files:
            self.passed.setdefault(reason, []).extend(files)


def _join(tables: list[Table]) -> Table:
    header: dict[tuple[str, int], str] = {}
    layouts = []
    for table in tables:
        keys = [fold(name) for name in table.header]
        layouts.append([(key, keys[:place].count(key)) for place, key in enumerate(keys)])
        for key, name in zip(layouts[-1], table.header, strict=True):
            header.setdefault(key, name)
    places = {key: place for place, key in enumerate(header)}
    rows = sum(map(len, tables))
    if rows * len(header) > MAX_CELLS:
        raise SpikecatError(f"These files make over {MAX_CELLS:,} cells. Give fewer at a time.")
    cells, start = np.full((rows, len(header)), "", dtype=object), 0
    for table, layout in zip(tables, layouts, strict=True):
        cells[start : start + len(table), [places[key] for key in layout]] = table.cells
        start += len(table)
    return Table(
        list(header.values()),
        cells,
        np.concatenate([table.files for table in tables]),
        np.concatenate([table.rows for table in tables]),
        {file: mark for table in tables for file, mark in table.decimals.items()},
        dict(sum((Counter(table.left_out) for table in tables), Counter())),
        tuple(dict.fromkeys(note for table in tables for note in table.notes)),
        f"{tables[0].source} (and {len(tables) - 1:,} more)",
    )


def _from_frame(frame: pd.DataFrame, columns: Sequence[str]) -> Table:
    header, source = [tidy(str(name)) for name in frame.columns], "The DataFrame"
    for name in columns:
        find_column(source, header, name)
    if frame.empty:
        raise SpikecatError("The DataFrame has no rows.")
    tidied = Tidied()
    cells = frame.astype(object).where(frame.notna(), "").map(lambda cell: tidied[str(cell)])
    files = np.full(len(frame), source, dtype=object)
    return Table(header, cells.to_numpy(object), files, np.arange(1, len(frame) + 1), source=source)
