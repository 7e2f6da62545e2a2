"""MATLAB, R, SPSS and their kin, in files that are made here."""

import sys

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from spikecat import SpikecatError
from spikecat.storage.user_tables.formats import reading

TEXT = {"code": ["011", "101", "110"], "size": ["0.1", "", "3"]}


def cell(*items):
    cells = np.empty(len(items), object)
    cells[:] = items
    return cells


def struct_array(*records):
    return np.array([tuple(each.values()) for each in records], [(n, object) for n in records[0]])


VECTORS = {"code": cell("011", "101", "110"), "size": np.array([0.1, np.nan, 3])}
RECORDS = struct_array(
    {"code": "011", "size": 0.1, "mouse": np.arange(5.0)},
    {"code": "101", "size": np.empty((0, 0)), "mouse": np.arange(7.0)},
    {"code": "110", "size": 3.0, "mouse": np.arange(4.0)},
)
CELLS = np.array([["code", "size"], ["011", 0.1], ["101", np.nan], ["110", 3.0]], object)
LAYOUTS = {
    "vectors": VECTORS,
    "struct": {"data": VECTORS, "screen": {"rect": np.arange(4.0)}},
    "struct array": {"trials": RECORDS},
    "cells": {"results": CELLS},
    "characters": VECTORS | {"code": np.array(TEXT["code"])},
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("version", ["7", "7.3"])
def test_matlabs_layouts(read, tmp_path, layout, version):
    variables = LAYOUTS[layout] | {"subject": np.array([[7.0]])}
    savemat(tmp_path / "t.mat", variables, do_compression=True)
    if version == "7.3":
        matio = pytest.importorskip("matio")
        loaded = matio.load_from_mat(str(tmp_path / "t.mat"))
        matio.save_to_mat(str(tmp_path / "t.mat"), {n: loaded[n] for n in variables}, "v7.3")
    cells, _ = read("t.mat", columns=["code", "size"])
    assert {name: cells[name] for name in TEXT} == TEXT
    assert cells["subject"] == ["7"] * 3


@pytest.mark.parametrize("version", ["v7", "v7.3"])
def test_a_matlab_table_object(read, tmp_path, version):
    matio = pytest.importorskip("matio")
    table = pd.DataFrame({"code": pd.array(TEXT["code"], "str"), "size": VECTORS["size"]})
    table["key"] = pd.Categorical(["f", None, "j"])
    matio.save_to_mat(str(tmp_path / "t.mat"), {"trials": table}, version)
    assert read("t.mat")[0] == TEXT | {"key": ["f", "", "j"]}


def test_a_matrix_needs_names_and_one_beside_vectors_is_split(read, tmp_path):
    matrix = np.array([[0, 0.5], [1, 1.5], [1, 2.5]], np.float32)
    savemat(tmp_path / "t.mat", {"data": matrix})
    with pytest.raises(SpikecatError, match="--columns"):
        read("t.mat", columns=["a"])
    assert read("t.mat", names=["a", "b"])[0] == {"a": list("011"), "b": ["0.5", "1.5", "2.5"]}
    savemat(tmp_path / "t.mat", {"down": matrix, "across": matrix.T, "key": np.arange(3)})
    cells, _ = read("t.mat", columns=["key"])
    assert cells["down_2"] == cells["across_2"] == ["0.5", "1.5", "2.5"]


def test_a_struct_for_each_person_is_joined(read, tmp_path):
    people = struct_array({"id": "p1", "trials": RECORDS}, {"id": "p2", "trials": RECORDS[:2]})
    savemat(tmp_path / "t.mat", {"people": people})
    cells, _ = read("t.mat", columns=["code", "id"])
    assert (cells["id"], cells["part"]) == (["p1"] * 3 + ["p2"] * 2, list("11122"))
    savemat(tmp_path / "t.mat", {"people": struct_array(VECTORS, VECTORS)})
    assert read("t.mat", columns=["code"])[0]["code"] == TEXT["code"] * 2


def test_a_file_with_several_tables_asks_which(read, tmp_path):
    savemat(tmp_path / "t.mat", {"practice": RECORDS[:2], "main": RECORDS})
    with pytest.raises(SpikecatError, match=r"practice, main.*--sheet"):
        read("t.mat", columns=["code"])
    assert read("t.mat", columns=["code"], sheet="practice")[0]["code"] == ["011", "101"]
    assert read("t.mat", columns=["code"], sheet="all")[0]["part"][1:3] == ["practice", "main"]


def test_a_mat_file_is_measured_before_it_is_unpacked(read, tmp_path, monkeypatch):
    savemat(tmp_path / "t.mat", {"x": np.zeros(10**5)}, do_compression=True)
    monkeypatch.setattr(reading, "MAX_UNPACKED", 10**5)
    with pytest.raises(SpikecatError, match="unpacks to over"):
        read("t.mat")


def test_a_mat_file_may_not_point_to_other_files(read, tmp_path):
    matio, h5py = pytest.importorskip("matio"), pytest.importorskip("h5py")
    matio.save_to_mat(str(tmp_path / "t.mat"), {"x": np.zeros((3, 1))}, "v7.3")
    with h5py.File(tmp_path / "t.mat", "a") as file:
        file["y"] = h5py.ExternalLink(str(tmp_path / "other.h5"), "y")
    with pytest.raises(SpikecatError, match="other files"):
        read("t.mat")


def r_frame():
    return pd.DataFrame(
        {
            "code": pd.array(["011", None, "110"], "string"),
            "size": [0.1, np.nan, 3],
            "say": pd.array(["é", "b", "c"], "string"),
            "n": pd.array([1, None, 3], "Int32"),
            "key": pd.Categorical(["2", None, "10"], ["10", "2"]),
        },
        index=pd.RangeIndex(1, 4),
    )


@pytest.mark.parametrize("compression", ["gzip", "xz", None])
def test_rs_factors_are_their_levels_and_na_is_missing(read, tmp_path, compression):
    pytest.importorskip("rdata").write_rds(tmp_path / "t.rds", r_frame(), compression=compression)
    cells, _ = read("t.rds")
    assert cells.pop("say") == ["é", "b", "c"]
    assert cells == TEXT | {"code": ["011", "", "110"], "n": ["1", "", "3"], "key": ["2", "", "10"]}


def test_an_r_workspace_with_several_data_frames(read, tmp_path):
    tables = {"pilot": r_frame(), "real": r_frame().assign(size=5.0), "seed": 1}
    pytest.importorskip("rdata").write_rda(tmp_path / "t.RData", tables)
    with pytest.raises(SpikecatError, match=r"pilot, real.*--sheet"):
        read("t.RData", columns=["code"])
    assert read("t.RData", sheet="real")[0]["size"] == ["5"] * 3


def test_spss_labels_are_read_and_user_missing_values_are_missing(read, tmp_path):
    table = pd.DataFrame(
        {"code": TEXT["code"], "said": [2, 9, 1], "rating": [1, 4, 7], "rt": [-5, 0.5, np.nan]}
    )
    pytest.importorskip("pyreadstat").write_sav(
        table,
        tmp_path / "t.sav",
        variable_value_labels={"said": {1: "B", 2: "A", 9: "late"}, "rating": {1: "low", 7: "top"}},
        missing_ranges={"said": [9], "rt": [{"lo": -9, "hi": -1}]},
    )
    cells, said = read("t.sav")
    assert cells == {
        "code": TEXT["code"],
        "said": ["A", "", "B"],
        "said.code": ["2", "", "1"],
        "rating": ["1", "4", "7"],
        "rt": ["", "0.5", ""],
    }
    assert "9 in said; -5 in rt" in said
    assert "'said.code'" in said


def test_statas_file(read, tmp_path):
    pytest.importorskip("pyreadstat")
    table = pd.DataFrame(VECTORS).assign(key=pd.Categorical(["j", "f", "j"]))
    table.to_stata(tmp_path / "t.dta", write_index=False)
    assert read("t.dta")[0] == TEXT | {"key": ["j", "f", "j"], "key.code": ["1", "0", "1"]}


def test_an_old_excel_workbook(read, tmp_path):
    xlwt = pytest.importorskip("xlwt")
    book = xlwt.Workbook()
    sheet = book.add_sheet("one")
    for row, cells in enumerate([("code", "size"), ("011", 0.1), (101, None), (110, 3)]):
        for column, value in enumerate(cells):
            sheet.write(row, column, value)
    sheet.write(4, 0, 1, xlwt.easyxf(num_format_str="000"))
    book.save(tmp_path / "t.xls")
    assert read("t.xls")[0] == {"code": [*TEXT["code"], "001"], "size": [*TEXT["size"], ""]}


STARTS = {
    "t.rds": (b"X\n\0\0\0\3", "rdata"),
    "t.sav": (b"$FL2", "pyreadstat"),
    "t.xls": (b"\xd0\xcf\x11\xe0", "xlrd"),
    "t.mat": (b"MATLAB 7.3".ljust(124) + b"\0\2IM", "h5py"),
}


@pytest.mark.parametrize("name", STARTS)
def test_a_damaged_file_and_a_missing_extra_each_get_their_cure(read, monkeypatch, name):
    start, module = STARTS[name]
    pytest.importorskip(module)
    with pytest.raises(SpikecatError, match=r"(?i)is damaged or is not.*csv"):
        read(name, start + b"\1" * 50)
    monkeypatch.setitem(sys.modules, module, None)
    extra = "matlab" if name == "t.mat" else "formats"
    with pytest.raises(SpikecatError, match=rf"pip install .\.\[{extra}\]"):
        read(name)
