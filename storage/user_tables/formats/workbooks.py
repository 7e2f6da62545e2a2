"""Spreadsheets: xlsx through openpyxl, and xls through xlrd."""

import io
import re
from pathlib import Path
from typing import Any

from ....core.errors import require
from .packing import ZIP, check_workbook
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
        if not data.startswith(ZIP):
            return _xls(path, data)
        check_workbook(path, data)
        return _xlsx(path, data)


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
            rows.append((number, [_in_xlsx(cell) for cell in row]))
        found.append(reading_of(rows, sheet.title))
    return found


def _in_xlsx(cell: Any) -> str:
    if type(cell.value) is int:
        return _shown(cell.value, cell.number_format)
    return "" if cell.value is None else str(cell.value)


def _shown(number: float, number_format: str) -> str:
    """The number 11 in the format `000` is the code 011 that its author saw."""
    text = str(number).removesuffix(".0")
    is_code = text.isdigit() and _PADDED.fullmatch(number_format)
    return text.zfill(len(number_format)) if is_code else text


def _xls(path: Path, data: bytes) -> list[Reading]:
    xlrd = require("xlrd", EXTRA)
    options = {"formatting_info": True, "ragged_rows": True, "logfile": io.StringIO()}
    book = xlrd.open_workbook(file_contents=data, **options)

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            form = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return _shown(cell.value, getattr(form, "format_str", None) or "")
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return str(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    check_cells(path, sum(sheet.nrows * sheet.ncols for sheet in book.sheets()))
    return [
        reading_of(enumerate(([*map(text, row)] for row in sheet.get_rows()), 1), sheet.name)
        for sheet in book.sheets()
    ]
