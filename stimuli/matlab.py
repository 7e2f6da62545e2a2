"""A set as one .mat file, for MATLAB, Octave and Psychtoolbox."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import SpikecatError

FORMAT = ("stimuli-mat", 1)
MAT = "stimuli.mat"
MAX_BYTES = 2**30
"""Of pixels. MATLAB reads at most twice this from one variable, and writing it needs a copy."""


def check_size(count: int, image: np.ndarray) -> None:
    """Refuse a set that is too large for the file, before any of it is drawn.

    Args:
        count: The number of stimuli.
        image: One of them.
    """
    if count * image.nbytes > MAX_BYTES:
        raise SpikecatError(
            f"{MAT} holds at most {MAX_BYTES // 2**20:,} MB of pixels, and this set has "
            f"{count * image.nbytes // 2**20:,} MB. Make fewer or smaller images, or leave out "
            "--mat and load the PNG files with imread."
        )


def write_mat(
    path: Path,
    images: Sequence[np.ndarray],
    tables: Mapping[str, pd.DataFrame],
    facts: Mapping[str, Any],
) -> None:
    """Write version 7 of MATLAB's format, which Octave and SciPy read too.

    Args:
        path: The file.
        images: `uint8` images. They become a cell array, in the order of the stimuli's rows.
        tables: Each becomes a struct with a column vector for each column.
        facts: Further variables: text and numbers.
    """
    from scipy.io import savemat

    stamp = {"format": f"spikecat-{FORMAT[0]}", "format_version": float(FORMAT[1])}
    structs = {_identifier(name): _struct(table) for name, table in tables.items()}
    variables = {**stamp, **facts, "images": _cells(images), **structs}
    savemat(path, variables, long_field_names=True, do_compression=True, oned_as="column")


def _struct(table: pd.DataFrame) -> dict[str, np.ndarray]:
    fields = {}
    for name, column in table.items():
        field = _identifier(str(name))
        while field in fields:
            field += "_"
        values = column.dropna().infer_objects()
        if pd.api.types.is_bool_dtype(values) and len(values) == len(column):
            fields[field] = column.to_numpy(bool)
        elif pd.api.types.is_numeric_dtype(values):
            fields[field] = column.to_numpy(float, na_value=np.nan)
        else:
            fields[field] = _cells(["" if pd.isna(value) else str(value) for value in column])
    return fields


def _identifier(name: str) -> str:
    """A name that MATLAB allows: `base_A` for `base-A`."""
    return re.sub(r"^(?![A-Za-z])", "x", re.sub(r"\W", "_", name, flags=re.ASCII))[:60]


def _cells(items: Sequence[Any]) -> np.ndarray:
    cells = np.empty(len(items), dtype=object)
    for place, item in enumerate(items):
        cells[place] = item
    return cells
