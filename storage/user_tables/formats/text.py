"""Delimited text: its encoding, its separator, and R's row names."""

import codecs
import csv
import io
import re
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from ....core.errors import SpikecatError
from ...own_tables import unguard
from .reading import MAX_BYTES, TOP_ROWS, Reading, Row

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
_QUOTED_HEADER = re.compile(r'"[^"\n]+"([ \t,;])"[^\n]*" *\n"')
_COUNTER = re.compile(
    r"(?i)tri?a?l|ind|idx|row|num|item|stim|sub|part|order|time|^(id|n|no|t|i|#)$"
)
_START = 2**20
"""The characters in which the header is looked for."""


def decode(path: Path, data: bytes, encoding: str | None) -> tuple[str, str | None]:
    """A file's text with plain line ends, and a note if its encoding had to be guessed.

    Args:
        path: The file.
        data: Its bytes.
        encoding: The code page of text without a byte order mark. None tries UTF-16, UTF-8 and then
            Windows-1252.
    """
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
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip("\x1a"), note


def delimited(path: Path, text: str) -> list[Reading]:
    """One reading for each separator that the text might have.

    Args:
        path: The file.
        text: What `decode` made of it.
    """
    csv.field_size_limit(max(csv.field_size_limit(), MAX_BYTES))
    hint = _EXCEL_HINT.match(text)
    if hint:
        return [_cut(path, text[hint.end() - 1 :], hint[1])]
    if quoted := _QUOTED_HEADER.match(text):
        if '\\"' in text and not _is_well_quoted(path, text, quoted[1]):
            text = text.replace('\\"', '""')  # as OpenSesame and write.table escape them
        reading = _cut(path, text, quoted[1])
        if _has_row_names(reading.top, quoted=True):
            return [_with_row_names(reading)]
    separators = [each for each in SEPARATORS if each == "," or each in text[:_START]]
    found = [_cut(path, text, separator) for separator in separators]
    return [
        _with_row_names(each) if _has_row_names(each.top, quoted=False) else each for each in found
    ]


def _cut(path: Path, text: str, separator: str) -> Reading:
    top = list(islice(_split(path, text[:_START], separator, strict=False), TOP_ROWS))
    if len(text) > _START and 1 < len(top) < TOP_ROWS:
        top.pop()  # it was cut short
    return Reading(top, _split(path, text, separator, strict=True), separator=separator)


def _is_well_quoted(path: Path, text: str, separator: str) -> bool:
    try:
        deque(_split(path, text, separator, strict=True), maxlen=0)
    except SpikecatError:
        return False
    return True


def _has_row_names(top: list[Row], *, quoted: bool) -> bool:
    """Whether each row begins with a name that the header lacks, as R's write.table has it."""
    header, *rows = [cells for _, cells in top if cells] or [[]]
    if not rows or not all(header) or any(len(row) != len(header) + 1 for row in rows):
        return False
    names = [row[0] for row in rows]
    if not any(row[-1] for row in rows) or len(set(names)) < len(names):
        return False
    # Without R's quotation marks, it could as well be the last column that lacks its name.
    counting = names == [str(number) for number in range(1, len(names) + 1)]
    return quoted or (counting and len(rows) > 2 and not _COUNTER.search(header[0]))


def _with_row_names(reading: Reading) -> Reading:
    first, header = next(row for row in reading.top if row[1])

    def named(row: Row) -> Row:
        return (row[0], ["", *header]) if row[0] == first or row[1] == header else row

    note = (
        "The header is one name short, as R's write.table leaves it, so each row's first value "
        "was read as the row's name."
    )
    top, rest = list(map(named, reading.top)), map(named, reading.rest)
    return replace(reading, top=top, rest=rest, notes=[note])


def _split(path: Path, text: str, separator: str, *, strict: bool) -> Iterator[Row]:
    if separator == " ":
        text = "\n".join(line.rstrip(" ") for line in text.split("\n"))
    elif '" ' in text:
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
