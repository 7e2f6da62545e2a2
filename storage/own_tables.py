"""Writing tables that spreadsheets open safely, and reading our own back exactly.

A spreadsheet runs a cell that starts with `=`, `+`, `-` or `@`. In CSV such text gets a leading
apostrophe, which `unguard` takes off again; in xlsx the cell is typed as text.
"""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import SpikecatError
from .files import PathLike, whole_file
from .text_columns import PANDAS

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_NEEDS_QUOTES = re.compile(r'[",;\r\n\t]')
_ROWS_AT_ONCE = 100_000
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if PANDAS < (3, 1) else {}


def guard(text: str) -> str:
    """`text` in a form that no spreadsheet takes for a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unguard(text: str) -> str:
    """`text` without the apostrophe that `guard` put before it, if it did."""
    return text[1:] if text.startswith("'") and guard(text[1:]) == text else text


def write_csv(path: PathLike, table: pd.DataFrame) -> None:
    """Write UTF-8 CSV. Missing values are empty, and numbers keep all their digits.

    Args:
        path: The file to write or replace.
        table: Its index is not written.
    """
    with whole_file(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(_cell(str(name)) for name in table.columns) + "\n")
        for start in range(0, len(table), _ROWS_AT_ONCE):
            rows = table.iloc[start : start + _ROWS_AT_ONCE]
            columns = [_cells(column) for _, column in rows.items()]
            file.write("\n".join(map(",".join, zip(*columns, strict=True))) + "\n")


def read_csv(path: PathLike, dtypes: Mapping[str, str]) -> pd.DataFrame:
    """Read what `write_csv` wrote, given each column's pandas type. Not for users' files.

    Args:
        path: The file to read.
        dtypes: The pandas type of every column, by name and in the file's order.
    """
    try:
        table = pd.read_csv(
            path,
            dtype={guard(name): dtype for name, dtype in dtypes.items()},
            keep_default_na=False,
            na_values=[""],
            **_EXACT,
        ).rename(columns=unguard)
    except (OSError, ValueError) as error:
        raise SpikecatError(f"Cannot read {path}: {error}") from None
    if list(table.columns) != list(dtypes):
        raise SpikecatError(f"{path} should have the columns {', '.join(dtypes)}.")
    for name in (name for name, dtype in dtypes.items() if dtype == "str"):
        guarded = [text for text in table[name].dropna().unique() if text.startswith("'")]
        if guarded:
            table[name] = table[name].replace({text: unguard(text) for text in guarded})
    return table


def write_xlsx(path: PathLike, table: pd.DataFrame) -> None:
    """Write one sheet in which all text is typed as text.

    Args:
        path: The workbook to write or replace.
        table: Its index is not written.
    """
    with whole_file(path) as scratch, pd.ExcelWriter(scratch, engine="openpyxl") as writer:
        table.to_excel(writer, index=False, sheet_name="table", freeze_panes=(1, 0))
        for row in writer.sheets["table"].iter_rows():
            for cell in row:
                if isinstance(cell.value, str):
                    cell.data_type = "s"


def _cells(column: pd.Series) -> list[str]:
    # Formatting each distinct value once is several times faster than `DataFrame.to_csv`.
    codes, values = pd.factorize(column)
    spell = repr if column.dtype.kind == "f" else _cell
    return np.array([*map(spell, values.tolist()), ""], dtype=object)[codes].tolist()


def _cell(value: object) -> str:
    if not isinstance(value, str):
        return str(value)
    text = guard(value)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
