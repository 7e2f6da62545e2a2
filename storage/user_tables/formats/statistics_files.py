"""The data files of SPSS, Stata and SAS, through pyreadstat."""

import io
from pathlib import Path

from ....core.errors import require
from .frames import labelled
from .reading import EXTRA, MAX_CELLS, Reading, check_cells, parsing

_SPSS = ("an SPSS file", "In SPSS, choose File > Export > CSV Data.")
_FORMATS = {
    ".sav": ("read_sav", *_SPSS),
    ".zsav": ("read_sav", *_SPSS),
    ".por": ("read_por", *_SPSS),
    ".dta": ("read_dta", "a Stata file", "In Stata, run: export delimited trials.csv"),
    ".sas7bdat": ("read_sas7bdat", "a SAS file", "In SAS, write it as CSV with PROC EXPORT."),
}
ENDINGS = tuple(_FORMATS)
SAV_MARKS = (b"$FL2", b"$FL3")
"""How an SPSS file begins, whatever its name."""


def statistics_reading(path: Path, data: bytes, ending: str, encoding: str | None) -> Reading:
    """A file's one table, with its value labels and without its user-missing values.

    Args:
        path: The file.
        data: Its bytes.
        ending: One of `ENDINGS`.
        encoding: The code page of its text, in place of the one that it declares.
    """
    function, kind, cure = _FORMATS[ending]
    read = getattr(require("pyreadstat", EXTRA), function)
    options = {"encoding": encoding} if encoding and ending != ".por" else {}
    with parsing(path, kind, cure):
        about = read(io.BytesIO(data), metadataonly=True, output_format="dict", **options)[1]
        width = max(about.number_columns, 1)
        check_cells(path, (about.number_rows or 0) * width)
        if function == "read_sav":
            options |= {"user_missing": True}
        most = MAX_CELLS // width + 1  # some files do not say how many rows they have
        columns, about = read(io.BytesIO(data), output_format="dict", row_limit=most, **options)
        check_cells(path, about.number_rows * width)
        missing = {
            name: [(each["lo"], each["hi"]) for each in ranges]
            for name, ranges in about.missing_ranges.items()
        }
        lists = [(name, list(values)) for name, values in columns.items()]
        return labelled(lists, about.variable_value_labels, missing).reading(None)
