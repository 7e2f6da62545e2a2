"""R's .rds and .rda files. The rdata library parses them, and nothing in them is evaluated."""

import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from ....core.errors import require
from .frames import Frame, as_text, labelled
from .nested import nested_readings
from .reading import EXTRA, Reading, check_cells, parsing

ENDINGS = (".rds", ".rda", ".rdata")

_START = re.compile(rb"RD[ABX][23]\r?\n|X\n\0\0\0[\2\3]")
_LATIN1, _UTF8 = 1 << 2, 1 << 3
"""R's marks on a string."""
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_CURE = "In R, write the trials with write.csv(trials, 'trials.csv')."


def is_r(data: bytes) -> bool:
    """Whether `data`, once unpacked, begins as what `save` or `saveRDS` writes."""
    return bool(_START.match(data))


def r_readings(
    path: Path, data: bytes, encoding: str | None, wanted: Sequence[str]
) -> list[Reading]:
    """The data frames, matrices and lists of vectors in a file.

    Args:
        path: The file.
        data: Its unpacked bytes.
        encoding: The code page of strings that the file does not mark.
        wanted: The columns that the user named.
    """
    parser = require("rdata", EXTRA).parser

    def limited(expand: Callable[[Any], Any]) -> Callable[[Any], Any]:
        def checked(state: Any) -> Any:
            check_cells(path, state.value[0])  # R stores 1:n as its length, start and step
            return expand(state)

        return checked

    expanders = {
        name: limited(expand) if name.startswith(b"compact") else expand
        for name, expand in parser.DEFAULT_ALTREP_MAP.items()
    }
    with parsing(path, "an R file that can be read", _CURE):
        if not is_r(data) and data[:2] not in (b"A\n", b"A\r", b"B\n"):
            raise ValueError("it does not begin as one")
        parsed = parser.parse_data(data, altrep_constructor_dict=expanders)
        contents = _Converter(encoding or parsed.extra.encoding).plain(parsed.object)
        return nested_readings(path, contents, "an R file", wanted)


class _Converter:
    """Makes dictionaries, lists and frames of R's data, and None of its functions and models."""

    def __init__(self, encoding: str | None) -> None:
        self.encoding = encoding or "utf-8"

    def plain(self, node: Any) -> Any:
        node = node.referenced_object or node
        kind = node.info.type.name
        if kind == "LIST":
            return {name: self.plain(value) for name, value in self._pairs(node).items()}
        if kind not in ("VEC", "STR", "INT", "REAL", "LGL"):
            return None
        classes = self._attribute(node, "class")
        if "data.frame" in classes:
            return self._frame(node)
        if kind == "VEC":
            if classes and "list" not in classes:
                return None  # a fitted model or a plot, whose copy of the data is not meant
            values, names = list(map(self.plain, node.value)), self._attribute(node, "names")
            return dict(zip(names, values, strict=True)) if names and all(names) else values
        values, shape = self._vector(node), self._attribute(node, "dim")
        if len(shape) != 2:
            return values if len(shape) < 2 else None
        names = self._pairs(node.attributes).get("dimnames")
        header = (self._vector(names.value[1]) or None) if names else None
        return Frame(header, [values[n * shape[0] : (n + 1) * shape[0]] for n in range(shape[1])])

    def _frame(self, node: Any) -> Frame:
        columns, labels, missing = [], {}, {}
        row_names = self._attribute(node, "row.names")
        if row_names and isinstance(row_names[0], str):
            columns.append(("row.names", row_names))
        for name, column in zip(self._attribute(node, "names"), node.value, strict=False):
            values = self.plain(column)
            if isinstance(values, Frame):  # a matrix, such as scale() leaves, or a frame
                parts = values.header or range(1, len(values.columns) + 1)
                names = [f"{name}.{part}" for part in parts] if len(parts) > 1 else [name]
                columns += zip(names, values.columns, strict=False)
            elif column.info.type.name == "VEC":
                cells = list(values.values()) if isinstance(values, dict) else values
                if cells is not None:
                    columns.append((name, list(map(as_text, cells))))
            elif values is not None:
                columns.append((name, values))
                labels[name], missing[name] = self._labels(column), self._missing(column)
        return labelled(columns, labels, missing)

    def _labels(self, column: Any) -> dict[Any, str]:
        """The value labels that the haven package keeps from SPSS or Stata."""
        node = self._pairs(column.attributes).get("labels")
        pairs = (
            zip(self._vector(node), self._attribute(node, "names"), strict=False) if node else ()
        )
        return dict(pairs)

    def _missing(self, column: Any) -> list[tuple[Any, Any]]:
        ranges = [(value, value) for value in self._attribute(column, "na_values")]
        ends = self._attribute(column, "na_range")
        return [*ranges, (ends[0], ends[1])] if ends else ranges

    def _vector(self, node: Any) -> list[Any]:
        if node.info.type.name == "STR":
            return list(map(self._string, node.value))
        if not isinstance(node.value, np.ndarray):
            return []
        classes = self._attribute(node, "class")
        if "integer64" in classes:  # whole numbers in the bytes of doubles; the least is NA
            whole = np.asarray(node.value, np.float64).view(np.int64)
            return np.ma.masked_equal(whole, np.iinfo(np.int64).min).tolist()
        values = node.value.tolist()  # None for a masked NA
        if "factor" in classes:
            levels = self._attribute(node, "levels")
            return [levels[code - 1] if code else None for code in values]
        if "Date" in classes or "POSIXct" in classes:
            return [_moment(value, is_date="Date" in classes) for value in values]
        return values

    def _attribute(self, node: Any, name: str) -> list[Any]:
        found = self._pairs(node.attributes).get(name)
        return self._vector(found) if found else []

    def _pairs(self, node: Any) -> dict[str, Any]:
        pairs = {}
        while node is not None and node.info.type.name == "LIST":
            if node.tag is not None:
                symbol = node.tag.referenced_object or node.tag
                pairs[self._string(symbol.value)] = node.value[0]
            node = node.value[1]
        return pairs

    def _string(self, node: Any) -> str | None:
        if node.value is None:
            return None
        marks = node.info.gp
        encoding = "utf-8" if marks & _UTF8 else "latin-1" if marks & _LATIN1 else self.encoding
        try:
            return node.value.decode(encoding)
        except (UnicodeError, LookupError):
            return node.value.decode("latin-1")  # which keeps different strings different


def _moment(value: float | None, *, is_date: bool) -> str | None:
    if value is None or not np.isfinite(value):
        return None
    if is_date:
        return (_EPOCH + timedelta(days=value)).date().isoformat()
    return (_EPOCH + timedelta(seconds=value)).isoformat(" ")
