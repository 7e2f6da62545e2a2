import csv

import numpy as np
import openpyxl
import pandas as pd
import pytest

from spikecat.storage import own_tables
from spikecat.storage.text_columns import text_column, type_name

AWKWARD = [
    "=1+1",
    "@x",
    "-a",
    "+b",
    "'=c",
    "'d",
    "-1.5",
    'say "hi"',
    "a,b",
    "a\nb",
    "NA",
    "é",
    "01",
]


def test_csv_round_trips_exactly(tmp_path):
    count = len(AWKWARD) + 1
    table = pd.DataFrame(
        {
            "=text": text_column([*AWKWARD, None]),
            "real": [*np.random.default_rng(0).normal(size=count - 1), np.nan],
            "whole": pd.array([*range(count - 1), None], dtype="Int64"),
        }
    )
    own_tables.write_csv(tmp_path / "a.csv", table)
    again = own_tables.read_csv(tmp_path / "a.csv", {n: type_name(c) for n, c in table.items()})
    pd.testing.assert_frame_equal(again, table, check_exact=True)
    assert again["=text"].isna().tolist() == [False] * len(AWKWARD) + [True]


def test_no_csv_cell_is_a_formula(tmp_path):
    own_tables.write_csv(tmp_path / "a.csv", pd.DataFrame({"=name": AWKWARD}))
    with (tmp_path / "a.csv").open(newline="", encoding="utf-8") as file:
        cells = [cell for (cell,) in csv.reader(file)]
    assert [cell for cell in cells if cell[0] in "=+-@"] == ["-1.5"]


@pytest.mark.parametrize("text", ["=1+1", "#N/A"])
def test_xlsx_text_is_typed_as_text(tmp_path, text):
    own_tables.write_xlsx(tmp_path / "a.xlsx", pd.DataFrame({"name": [text]}))
    cell = openpyxl.load_workbook(tmp_path / "a.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == (text, "s")
