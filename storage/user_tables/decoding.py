"""From a file's bytes to rows of text: encodings, separators and workbooks."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from ...core.errors import SpikecatError
from ..own_tables import unguard

MAX_BYTES = 128 * 2**20
MAX_CELLS = 30_000_000
TOP_ROWS = 100
"""The header is looked for among this many rows."""

SEPARATORS = ("\t", ",", ";", "|", " ")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_EXCEL_TEXT = re.compile(r'="(.*)"')

Row = tuple[int, list[str]]
"""A row's number, as an editor or a spreadsheet shows it, and its cells."""


@dataclass(frozen=True)
class Reading:
    """One way to read a file: a workbook's sheet, or text cut at one separator."""

    top: list[Row]
    """The first `TOP_ROWS` rows, in which to look for the header."""
    rest: Iterator[Row]
    """Every row, those of `top` included. It can be read once."""
    sheet: str | None = None
    """The sheet's name, or None for text."""
    separator: str | None = None
    """What divides the cells of text, or None for a workbook."""
    note: str | None = None
    """What had to be assumed about the encoding, for the user."""


def readings(path: Path, encoding: str | None) -> list[Reading]:
    """Every way in which `path` might be a table, the likeliest first.

    Args:
        path: A text file or an xlsx workbook.
        encoding: The code page of text without a byte order mark. None tries UTF-16, UTF-8 and then
            Windows-1252.
    """
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise SpikecatError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from None
    if len(data) > MAX_BYTES:
        raise SpikecatError(f"{path} is over the limit of {MAX_BYTES // 2**20} MB. Split it.")
    if data.startswith(b"PK\x03\x04"):
        return _sheets(path, data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise SpikecatError(f"{path} is an old or locked Excel file. Save it as xlsx or CSV.")
    text, note = _decode(path, data, encoding)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    hint = _EXCEL_HINT.match(text)
    if hint:
        text = text[hint.end() - 1 :]
    csv.field_size_limit(max(csv.field_size_limit(), MAX_BYTES))
    start = text[: 2**20]
    return [
        Reading(
            list(islice(_split(path, start, separator, strict=False), TOP_ROWS)),
            _split(path, text, separator, strict=True),
            separator=separator,
            note=note,
        )
        for separator in ([hint[1]] if hint else SEPARATORS)
        if separator in start or separator == "," or hint
    ]


def _decode(path: Path, data: bytes, encoding: str | None) -> tuple[str, str | None]:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if not marked and not encoding and max(even, odd) > len(data[:2000]) / 4:
        marked = "utf-16-le" if odd > even else "utf-16-be"
    note, chosen = None, marked or encoding
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError:
        raise SpikecatError(f"Unknown encoding {encoding!r}. Try cp1250 or shift_jis.") from None
    except UnicodeError as error:
        if chosen:
            raise SpikecatError(f"{path} is truncated or is not {chosen} text: {error}.") from None
        # Windows itself reads the five bytes that cp1252 lacks as Latin-1.
        page = "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(256))
        text = data.decode("latin-1").translate(page)
        note = f"{path} is not UTF-8 and was read as Windows-1252. Give --encoding if it is not."
    if "\0" in text:
        row = text.count("\n", 0, text.index("\0")) + 1
        raise SpikecatError(
            f"{path} is damaged or is not a table: row {row} holds a NUL character. Save it as "
            "CSV, TSV or xlsx."
        )
    return text.lstrip("\ufeff"), note


def _split(path: Path, text: str, separator: str, *, strict: bool) -> Iterator[Row]:
    if separator != " " and '" ' in text:
        text = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)
    reader = csv.reader(
        io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict
    )
    guarded = "'" in text or '="' in text
    line = 1
    try:
        for cells in reader:
            yield line, [_unwrap(cell) for cell in cells] if guarded else cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise SpikecatError(
            f"{path}, row {line}: a quotation mark is unclosed or misplaced ({error})."
        ) from None


def _unwrap(cell: str) -> str:
    """A cell without what kept a spreadsheet from taking it for a formula or a number."""
    wrapped = _EXCEL_TEXT.fullmatch(cell)
    return wrapped[1] if wrapped else unguard(cell)


def _sheets(path: Path, data: bytes) -> list[Reading]:
    import openpyxl

    found, cells = [], 0
    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked > 4 * MAX_BYTES:
            raise SpikecatError(f"{path} unpacks to over {4 * MAX_BYTES // 2**20} MB. Split it.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # pyright: ignore[reportAttributeAccessIssue]
                rows = []
                for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
                    cells += len(row) + 1
                    if cells > MAX_CELLS:
                        raise SpikecatError(f"{path} has over {MAX_CELLS:,} cells. Split it.")
                    rows.append((number, ["" if cell is None else str(cell) for cell in row]))
                found.append(Reading(rows[:TOP_ROWS], iter(rows), sheet=sheet.title))
    except SpikecatError:
        raise
    except Exception as error:  # a damaged workbook fails in many ways, in zip and in XML
        raise SpikecatError(
            f"{path} is damaged or is not an xlsx workbook ({error}). Save it as xlsx or CSV."
        ) from None
    return found
