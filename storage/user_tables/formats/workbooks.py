"""Spreadsheets: xlsx through openpyxl; xls, xlsb and ods through calamine."""

import io
import re
from pathlib import Path
from typing import Any

from ....core.errors import require
from .packing import ZIP, zip_parts
from .reading import EXTRA, Reading, check_cells, parsing, reading_of

MARKS = (ZIP, b"\xd0\xcf\x11\xe0")
"""How a workbook begins. Microsoft's older container also holds xlsx files with a password."""

_PADDED = re.compile("0{2,20}")


def sheets(path: Path, data: bytes) -> list[Reading]:
    """A reading for each sheet. Formulas have the values that were last saved.

    Args:
        path: The workbook.
        data: Its bytes.
    """
    with parsing(path, "a workbook without a password", "Save it as xlsx or CSV."):
        parts = zip_parts(path, data) if data.startswith(ZIP) else []
        if parts and not {"content.xml", "xl/workbook.bin"} & set(parts):
            return _xlsx(path, data)
        return _others(path, data)


def _xlsx(path: Path, data: bytes) -> list[Reading]:
    import openpyxl

    found, cells = [], 0
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # pyright: ignore[reportAttributeAccessIssue]
        rows = []
        for number, row in enumerate(sheet.iter_rows(), 1):
            cells += len(row) + 1
            check_cells(path, cells)
            rows.append((number, [_shown(cell) for cell in row]))
        found.append(reading_of(rows, sheet.title))
    return found


def _shown(cell: Any) -> str:
    """A cell's text. The number 11 in the format `000` is the code 011 that its author saw."""
    value = cell.value
    if type(value) is int and value >= 0 and _PADDED.fullmatch(cell.number_format):
        return str(value).zfill(len(cell.number_format))
    return "" if value is None else str(value)


def _others(path: Path, data: bytes) -> list[Reading]:
    book = require("python_calamine", EXTRA).CalamineWorkbook.from_filelike(io.BytesIO(data))
    found, cells = [], 0
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        cells += (sheet.total_height + 1) * (sheet.total_width + 1)
        check_cells(path, cells)
        rows = [list(map(_plain, row)) for row in sheet.to_python(skip_empty_area=False)]
        found.append(reading_of(enumerate(rows, 1), name))
    return found


def _plain(value: object) -> str:
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
