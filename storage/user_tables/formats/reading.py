"""What every format's reader gives back, and the limits and errors that they share."""

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path

from ....core.errors import SpikecatError

MAX_BYTES = 128 * 2**20
MAX_UNPACKED = 4 * MAX_BYTES
"""For the contents of a binary file, which take more room than the same table as text."""
MAX_CELLS = 30_000_000
TOP_ROWS = 100
"""The header is looked for among this many rows."""
OPENING_ROWS = 10
"""A program is recognised by a header among this many rows with text, as titles may be above it."""

EXTRA = "formats"
"""The extra that installs the libraries for binary files."""

Row = tuple[int, list[str]]
"""A row's number, as an editor or a spreadsheet shows it, and its cells."""


class NoTable(SpikecatError):
    """A sound file that holds no table of trials, such as a program's settings."""


@dataclass(frozen=True)
class Reading:
    """One way to read a file: one of its tables, or its text cut at one separator."""

    top: list[Row]
    """The first `TOP_ROWS` rows, in which to look for the header."""
    rest: Iterator[Row]
    """Every row, those of `top` included. It can be read once."""
    sheet: str | None = None
    """The name of the sheet or the variable, or None for a file that can hold only one table."""
    separator: str | None = None
    """What divides the cells of text, or None for other files."""
    note: str | None = None
    """What had to be assumed about the encoding, for the user."""
    notes: list[str] = field(default_factory=list)
    """What was changed or left out, for the user. It is complete once `rest` has been read."""


def reading_of(rows: Iterable[Row], sheet: str | None = None, notes: Iterable[str] = ()) -> Reading:
    """A reading that takes no more than its top from `rows` until it is chosen.

    Args:
        rows: Every row. A header that is no row of the file has the number 0.
        sheet: The table's name, if the file could hold several.
        notes: What the user should know of this table.
    """
    rows = iter(rows)
    top = list(islice(rows, TOP_ROWS))
    return Reading(top, chain(top, rows), sheet, notes=list(notes))


def opening(reading: Reading) -> list[Row]:
    """The first `OPENING_ROWS` rows of `reading` that have any text."""
    return [row for row in reading.top if any(row[1])][:OPENING_ROWS]


def letters(text: str) -> str:
    """`text` as lower-case letters and digits, which survive a person's tidying of a header."""
    return re.sub(r"[\W_]+", "", text).casefold()


def check_cells(path: Path, cells: float) -> None:
    """Refuse the file at `path` if its number of `cells` is past the limit."""
    if cells > MAX_CELLS:
        raise SpikecatError(f"{path} has over {MAX_CELLS:,} cells. Split it.")


def check_unpacked(path: Path, size: float) -> None:
    """Refuse the file at `path` if the `size` of its contents, in bytes, is past the limit."""
    if size > MAX_UNPACKED:
        raise SpikecatError(f"{path} unpacks to over {MAX_UNPACKED // 2**20} MB. Split it.")


@contextmanager
def parsing(path: Path, kind: str, cure: str) -> Iterator[None]:
    """Turn the many ways in which a library fails on a damaged file into one message.

    Args:
        path: The file.
        kind: What it should be, such as `an xlsx workbook`.
        cure: A sentence on what to do.
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, classes and other parts not read
            yield
    except SpikecatError:
        raise
    except Exception as error:
        cause = str(error)[:200] or type(error).__name__
        raise SpikecatError(f"{path} is damaged or is not {kind} ({cause}). {cure}") from None
