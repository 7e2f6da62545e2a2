"""From one file's rows of text to a table: finds its header, and sets aside what is no data."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...core.errors import SpikecatError, unknown
from .cells import fold, tidy, to_number
from .decoding import MAX_CELLS, Reading, Row, readings
from .names import CONDITION, SUBJECT, called
from .table import Table, find_column


class Unsuited(SpikecatError):
    """A file that holds none of what is wanted. In a folder, it is passed over."""


class Empty(SpikecatError):
    """A file without rows, such as that of a session which was broken off."""


@dataclass(frozen=True)
class Request:
    """What to look for in a file. The fields are the arguments of `read_table`."""

    columns: Sequence[str] = ()
    hints: Sequence[str] = ()
    names: Sequence[str] | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None


def read_file(path: Path, request: Request) -> Table:
    """The table in one file.

    Args:
        path: The file, in any format.
        request: The columns that it must have, and how to read it.
    """
    found = readings(path, request.encoding, request.columns)
    reading, (header_row, header) = _choose(path, found, request)
    _check_header(path, header, request)
    decimal = request.decimal
    keys, width = [fold(name) for name in header], len(header)
    left_out, kept, numbers, short = Counter(), [], [], []
    tidied = Tidied()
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
        raise Empty(f"{path} has no rows under its header.")
    notes = [reading.note, *reading.notes] if reading.note else [*reading.notes]
    sheets = {each.sheet for each in found} - {None}
    if len(sheets) > 1 and request.sheet is None:
        notes.append(f"Of several tables in a file, read {reading.sheet!r}. See --sheet.")
    if request.names and "" in request.names and "" not in header:
        notes.append("Left out the empty names in --columns: without them the names fit the file.")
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


def _check_header(path: Path, header: list[str], request: Request) -> None:
    if request.names is None and all(to_number(name) is not None for name in header if name):
        raise Unsuited(f"{path} has no header. Add one, or name its columns with --columns.")
    # A table of ages shares the column that says who is who, and nothing else.
    shared = {*map(fold, request.columns)} & {*map(fold, header)}
    shared -= {*map(fold, called(header, (*SUBJECT, *CONDITION)))}
    try:
        for name in request.columns:
            find_column(str(path), header, name)
    except SpikecatError as error:
        raise (error if shared else Unsuited(str(error))) from None


class Tidied(dict[str, str]):
    """Tidies each distinct text once, and keeps one copy of it."""

    def __missing__(self, text: str) -> str:
        self[text] = tidy(text)
        return self[text]


def _choose(path: Path, found: list[Reading], request: Request) -> tuple[Reading, Row]:
    """The reading that makes the best table, and its header."""
    names, sheet = request.names, request.sheet
    sheets = [reading.sheet for reading in found if reading.sheet is not None]
    if sheet is not None and sheets:
        found = [reading for reading in found if fold(reading.sheet) == fold(sheet)]
        if not found:
            raise unknown(f"sheet of {path}:", sheet, sheets)
    wanted = {fold(name) for name in request.columns or request.hints}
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
            given = [tidy(name) for name in names]
            if usual == sum(map(bool, given)) and max(len(c) for _, c in rows) < len(given):
                given = [name for name in given if name]
            header, matches = (0, given), int(usual == len(given))
        rank = (matches, usual > 1 and reading.separator != " ", count / len(rows), usual)
        candidates.append((rank, reading, header))
    if not candidates:
        raise Empty(f"{path} is empty.")
    rank, reading, header = max(candidates, key=lambda candidate: candidate[0])
    rivals = [str(each.sheet) for other, each, _ in candidates if other[0] == rank[0]]
    if sheets and len(rivals) > 1 and (rank[0] or not request.columns):
        raise SpikecatError(
            f"{path} has several sheets with a table: {', '.join(rivals)}. Keep one, or choose "
            "with --sheet."
        )
    widest = max(len(cells) for _, cells in reading.top)
    if names is not None and widest < len(header[1]):
        kind = Unsuited if 2 * widest <= len(names) else SpikecatError
        raise kind(f"{path} has {widest} columns, but {len(names)} names were given.")
    return reading, (header[0], header[1][: _width(header[1])])


def _width(cells: list[str]) -> int:
    """The number of cells, without trailing separators."""
    return max((place for place, cell in enumerate(cells, 1) if cell), default=0)


def _filled(cells: list[str]) -> int:
    """The number of cells with text. The first always counts: an index column has no name."""
    return 1 + sum(map(bool, cells[1:]))
