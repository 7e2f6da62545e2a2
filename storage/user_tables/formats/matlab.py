"""MATLAB's .mat files: through SciPy, or through mat-io for version 7.3 and for objects."""

import io
import struct
import tempfile
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ....core.errors import SpikecatError, require
from .frames import Frame
from .nested import nested_readings
from .reading import Reading, check_cells, check_unpacked, parsing

_HEADER = 128
_COMPRESSED = 15
"""The type of a variable that is packed with zlib."""
_CURE = "In MATLAB, write the trials with writetable(trials, 'trials.csv')."


def is_mat(data: bytes) -> bool:
    """Whether `data` begins as a .mat file of version 5 or later does."""
    return data.startswith(b"MATLAB") and data[124:_HEADER] in (
        *(b"\x00\x01IM", b"\x01\x00MI"),  # versions 5 to 7, in each order of bytes
        *(b"\x00\x02IM", b"\x02\x00MI"),  # version 7.3
    )


def mat_readings(path: Path, data: bytes, wanted: Sequence[str]) -> list[Reading]:
    """The tables among a file's variables. No function or method in it is ever called.

    Args:
        path: The file.
        data: Its bytes.
        wanted: The columns that the user named.
    """
    with parsing(path, "a MATLAB file that can be read", _CURE):
        variables = _load(path, data)
        plain = {name: _plain(path, v) for name, v in variables.items() if name[:2] != "__"}
        return nested_readings(path, plain, "a MATLAB file", wanted)


def _load(path: Path, data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat

    if not is_mat(data):
        return loadmat(io.BytesIO(data))  # version 4
    is_hdf5 = 2 in data[124:126]
    has_objects = bool(data[116:124].strip(b"\0 "))  # the place at which they are stored
    check_unpacked(path, _hdf5_size(path, data) if is_hdf5 else _inflated_size(path, data))
    if not is_hdf5 and not has_objects:
        with suppress(TypeError):  # SciPy cannot decode text with emoji and the like
            return loadmat(io.BytesIO(data))
    matio = require("matio", "matlab")
    # It reads only from a disk, and Windows cannot delete a file that an error left open.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy = Path(folder, "copy.mat")
        copy.write_bytes(data)
        return matio.load_from_mat(str(copy))


def _inflated_size(path: Path, data: bytes) -> int:
    tag = struct.Struct("<II" if data[126:_HEADER] == b"IM" else ">II")
    place, size = _HEADER, 0
    while place + tag.size <= len(data):
        kind, length = tag.unpack_from(data, place)
        place += tag.size
        if kind == _COMPRESSED:
            inflater = zlib.decompressobj()
            for start in range(place, min(place + length, len(data)), 2**14):
                size += len(inflater.decompress(data[start : min(start + 2**14, place + length)]))
                check_unpacked(path, size)
        place += length
    return size


def _hdf5_size(path: Path, data: bytes) -> int:
    h5py, sizes = require("h5py", "matlab"), []
    with h5py.File(io.BytesIO(data), "r") as file:
        links = []
        file.visititems_links(lambda name, link: links.append((name, link)))
        for name, link in links:
            item = file[name] if isinstance(link, h5py.HardLink) else None
            is_array = isinstance(item, h5py.Dataset)
            if item is None or (is_array and (item.external or item.is_virtual)):
                raise SpikecatError(f"{path} points to data in other files. {_CURE}")
            sizes.append(item.nbytes if is_array else 0)
    return sum(sizes)


def _plain(path: Path, value: Any) -> Any:
    """Structs as dictionaries, vectors as lists, and matrices and tables as frames."""
    if isinstance(value, pd.DataFrame):
        return _from_table(path, value)
    if isinstance(value, pd.Categorical):
        value = np.asarray(value, dtype=object)
    if isinstance(value, str | int | float | np.generic) and not isinstance(value, np.void):
        return value
    if not isinstance(value, np.ndarray | np.void) or "Function" in type(value).__name__:
        return None  # a function, a sparse matrix or an object of another class
    array = np.asarray(value).squeeze()
    if array.size == 0 or array.ndim > 2:
        return None
    check_cells(path, array.size)
    if array.dtype.names:
        # A struct array of (people, trials) is a list of people, each a list of trials.
        rows = [
            [{name: _plain(path, each[name]) for name in array.dtype.names} for each in row]
            for row in np.atleast_2d(array)
        ]
        return (rows[0][0], rows[0], rows)[array.ndim]
    if array.dtype == object:
        rows = [[_plain(path, cell) for cell in row] for row in np.atleast_2d(array)]
        return _from_cells(rows) if array.ndim == 2 else (rows[0][0], rows[0])[array.ndim]
    if array.dtype == bool:
        array = array.astype(np.uint8)  # as MATLAB shows them
    if array.ndim == 2:
        return Frame(None, list(array.T))
    return list(array) if array.ndim else array[()]


def _from_cells(rows: list[list[Any]]) -> Any:
    if any(isinstance(cell, dict | Frame) for row in rows for cell in row):
        return rows
    columns = [list(column) for column in zip(*rows[1:], strict=True)]
    numeric = any(not any(isinstance(cell, str) for cell in column) for column in columns)
    if numeric and all(isinstance(cell, str) for cell in rows[0]):
        return Frame(rows[0], columns)
    return Frame(None, [list(column) for column in zip(*rows, strict=True)])


def _from_table(path: Path, table: pd.DataFrame) -> Frame:
    check_cells(path, table.size)
    if not isinstance(table.index, pd.RangeIndex):
        table = table.reset_index(names=table.index.name or "Row", allow_duplicates=True)
    columns = [
        [_plain(path, cell) if isinstance(cell, np.ndarray) else cell for cell in values]
        for values in (
            column.to_numpy(np.uint8 if column.dtype == bool else None)
            for _, column in table.items()
        )
    ]
    return Frame([str(name) for name in table.columns], columns)
