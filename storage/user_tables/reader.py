"""The one reader of users' tables: CSV, TSV and xlsx, as labs really have them."""

import glob
import os
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.errors import SpikecatError, unknown
from ..files import PathLike
from .cells import fold, natural_order, tidy, to_number
from .decoding import MAX_CELLS, Reading, Row, readings
from .table import Table, find_column

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
"""What is read from a folder."""

Source = PathLike | pd.DataFrame | Iterable[PathLike]


def read_table(
    source: Source,
    columns: Sequence[str] = (),
    *,
    names: Sequence[str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Table:
    """Read files, one after another, into one table.

    Args:
        source: A file, a folder, a pattern such as `data/*.csv`, a list of them, or a DataFrame.
        columns: Columns that every file must have. They also tell the header from title rows.
        names: The names of all the columns, for files without a header.
        sheet: The sheet of a workbook, if more than one could be meant.
        encoding: The code page of text that is neither UTF-8, UTF-16 nor Windows-1252.
        decimal: `.` or `,`, for files whose numbers could be read either way.
    """
    if decimal not in (None, ".", ","):
        raise SpikecatError(f"The decimal mark is '.' or ',', not {decimal!r}.")
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, columns)
    tables, size = [], 0
    for path in find_files(source):
        tables.append(_read_file(path, columns, names, sheet, encoding, decimal))
        size += tables[-1].cells.size
        if size > MAX_CELLS:
            raise SpikecatError(f"These files hold over {MAX_CELLS:,} cells. Give fewer at a time.")
    return tables[0] if len(tables) == 1 else _join(tables)


def find_files(source: PathLike | Iterable[PathLike]) -> list[Path]:
    """The files meant, in the order given. In a folder or a pattern, run2 comes before run10.

    Args:
        source: A file, a folder, a pattern such as `data/*.csv`, or a list of them.
    """
    files: dict[Path, Path] = {}
    for given in [source] if isinstance(source, str | os.PathLike) else source:
        if not isinstance(given, str | os.PathLike):
            raise SpikecatError(f"Give files or one DataFrame, not a {type(given).__name__}.")
        name = str(given)
        found = [Path(name)]
        if os.path.isdir(name):  # noqa: PTH112 (it tolerates any text)
            found = [
                path
                for path in Path(name).rglob("*")
                if path.suffix.lower() in SUFFIXES
                and not any(part.startswith((".", "~$")) for part in path.relative_to(name).parts)
            ]
        elif not os.path.exists(name):  # noqa: PTH110
            found = [Path(match) for match in glob.glob(name, recursive=True)]  # noqa: PTH207
        if not found:
            raise SpikecatError(f"There is no CSV, TSV or xlsx file at {name}.")
        for path in sorted(found, key=natural_order):
            if path.resolve() in files:
                raise SpikecatError(f"{path} is given twice. Give each file once.")
            files[path.resolve()] = path
    if not files:
        raise SpikecatError("Give at least one file.")
    return list(files.values())


def _read_file(
    path: Path,
    columns: Sequence[str],
    names: Sequence[str] | None,
    sheet: str | None,
    encoding: str | None,
    decimal: str | None,
) -> Table:
    found = readings(path, encoding, columns)
    reading, (header_row, header) = _choose(path, found, columns, names, sheet)
    if names is None and all(to_number(name) is not None for name in header if name):
        raise SpikecatError(f"{path} has no header. Add one, or name its columns with --columns.")
    for name in columns:
        find_column(str(path), header, name)
    keys, width = [fold(name) for name in header], len(header)
    left_out, kept, numbers, short = Counter(), [], [], []
    tidied = _Tidied()
    for number, raw in reading.rest:
        cells = [tidied[cell] for cell in raw]
        if not any(cells):
            left_out["blank"] += 1
        elif number <= header_row:
            left_out["above the header"] += number < header_row
        elif cells[0].casefold() == keys[0] and [fold(cell) for cell in cells[:width]] == keys:
            left_out["a repeat of the header"] += 1
        elif any(cells[width:]):
            raise SpikecatError(
                f"{path}, row {number}: {_width(cells)} values for {width} columns. Name every "
                "column, and put quotation marks round values that contain the separator."
            )
        else:
            if len(cells) < width and reading.sheet is None:
                short.append(number)
            kept.append(cells[:width] + [""] * (width - len(cells)))
            numbers.append(number)
            if len(kept) * width > MAX_CELLS:
                raise SpikecatError(f"{path} has over {MAX_CELLS:,} cells. Split it.")
    if not kept:
        raise SpikecatError(f"{path} has no rows under its header.")
    notes = [reading.note, *reading.notes] if reading.note else [*reading.notes]
    if short:
        more = f" and {len(short) - 1:,} more" if len(short) > 1 else ""
        notes.append(
            f"{path}, row {short[0]}{more}: fewer than {width} values. "
            "The last columns were read as missing."
        )
    cells = np.array(kept, dtype=object)
    if reading.separator == ";" and not decimal:
        marked = (text for text in tidied.values() if "," in text)
        decimal = "," if any(to_number(text, ",") is not None for text in marked) else None
    return Table(
        header,
        cells,
        np.full(len(kept), str(path), dtype=object),
        np.array(numbers),
        {str(path): decimal} if decimal else {},
        dict(+left_out),
        tuple(notes),
        str(path),
    )


class _Tidied(dict[str, str]):
    """Tidies each distinct text once, and keeps one copy of it."""

    def __missing__(self, text: str) -> str:
        self[text] = tidy(text)
        return self[text]


def _choose(
    path: Path,
    found: list[Reading],
    columns: Sequence[str],
    names: Sequence[str] | None,
    sheet: str | None,
) -> tuple[Reading, Row]:
    """The reading that makes the best table, and its header."""
    sheets = [reading.sheet for reading in found if reading.sheet is not None]
    if sheet is not None and sheets:
        found = [reading for reading in found if fold(reading.sheet) == fold(sheet)]
        if not found:
            raise unknown(f"sheet of {path}:", sheet, sheets)
    wanted = {fold(name) for name in columns}
    candidates = []
    for reading in found:
        rows = [(n, cells) for n, raw in reading.top if any(cells := [tidy(c) for c in raw])]
        if not rows:
            continue
        usual, count = Counter(_width(cells) for _, cells in rows).most_common(1)[0]
        if names is None:
            # The header names the most of the wanted columns, or is the first full row.
            full = max(_filled(cells) for _, cells in rows)
            ranks = [(len(wanted & {*map(fold, c)}), _filled(c) == full) for _, c in rows]
            best = ranks.index(max(ranks))
            header, matches = rows[best], ranks[best][0]
        else:
            header, matches = (0, [tidy(name) for name in names]), int(usual == len(names))
        rank = (matches, usual > 1 and reading.separator != " ", count / len(rows), usual)
        candidates.append((rank, reading, header))
    if not candidates:
        raise SpikecatError(f"{path} is empty.")
    rank, reading, header = max(candidates, key=lambda candidate: candidate[0])
    rivals = [str(each.sheet) for other, each, _ in candidates if other[0] == rank[0]]
    if sheets and len(rivals) > 1 and (rank[0] or not wanted):
        raise SpikecatError(
            f"{path} has several sheets with a table: {', '.join(rivals)}. Keep one, or choose "
            "with --sheet."
        )
    widest = max(len(cells) for _, cells in reading.top)
    if names is not None and widest < len(names):
        raise SpikecatError(f"{path} has {widest} columns, but {len(names)} names were given.")
    return reading, (header[0], header[1][: _width(header[1])])


def _width(cells: list[str]) -> int:
    """The number of cells, without trailing separators."""
    return max((place for place, cell in enumerate(cells, 1) if cell), default=0)


def _filled(cells: list[str]) -> int:
    """The number of cells with text. The first always counts: an index column has no name."""
    return 1 + sum(map(bool, cells[1:]))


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
        tuple(note for table in tables for note in table.notes),
        f"{tables[0].source} (and {len(tables) - 1:,} more)",
    )


def _from_frame(frame: pd.DataFrame, columns: Sequence[str]) -> Table:
    header, source = [tidy(str(name)) for name in frame.columns], "The DataFrame"
    for name in columns:
        find_column(source, header, name)
    if frame.empty:
        raise SpikecatError("The DataFrame has no rows.")
    tidied = _Tidied()
    cells = frame.astype(object).where(frame.notna(), "").map(lambda cell: tidied[str(cell)])
    files = np.full(len(frame), source, dtype=object)
    return Table(header, cells.to_numpy(object), files, np.arange(1, len(frame) + 1), source=source)
