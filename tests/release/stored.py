"""Reads stored examples without spikecat, so that its readers have something to answer to."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from spikecat.storage.text_columns import type_name

EXAMPLES = sorted(Path(__file__).parent.glob("*/examples"))
STAMP = ("format", "format_version")

every_release = pytest.mark.parametrize("examples", EXAMPLES, ids=lambda path: path.parent.name)


def read_json(path):
    content = json.loads(path.read_text(encoding="utf-8"))
    return {key: value for key, value in content.items() if key not in STAMP}


def read_arrays(path):
    with np.load(path, allow_pickle=False) as archive:
        return {name: archive[name] for name in archive if name not in STAMP}


def read_columns(path):
    """Each column's cells as text, less the apostrophe that guards against formulas."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    return {
        name: [re.sub(r"^'(?='*[=+\-@])", "", row[place]) for row in rows]
        for place, name in enumerate(header)
    }


def assert_holds(table, path, dtypes=None):
    """`table` has every cell of the CSV file at `path`, and its columns have these types."""
    columns = read_columns(path)
    assert [name for name in table if name in columns] == list(columns)
    for name, cells in columns.items():
        column = table[name]
        assert dtypes is None or type_name(column) == dtypes[name], name
        parse = {"f": float, "i": int, "u": int, "b": "True".__eq__}.get(column.dtype.kind, str)
        found = [None if pd.isna(value) or value == "" else value for value in column.tolist()]
        wanted = [parse(cell) if cell else None for cell in cells]
        # pandas' quick parser may miss a number's last digits.
        assert found == (pytest.approx(wanted, rel=1e-11) if parse is float else wanted), name


def assert_same_arrays(found, wanted):
    assert found.keys() >= wanted.keys()
    for name, array in wanted.items():
        np.testing.assert_array_equal(found[name], array, err_msg=name, strict=True)


def assert_includes(found, wanted):
    """Nested dictionaries: `found` has all of `wanted`, and perhaps more."""
    for key, value in wanted.items():
        if isinstance(value, dict):
            assert_includes(found[key], value)
        else:
            assert found[key] == value, key
