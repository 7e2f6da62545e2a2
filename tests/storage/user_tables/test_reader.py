import numpy as np
import openpyxl
import pandas as pd
import pytest

from spikecat import SpikecatError
from spikecat.storage.own_tables import write_csv
from spikecat.storage.user_tables import decoding
from spikecat.storage.user_tables.features import read_features
from spikecat.storage.user_tables.reader import read_table

CLEAN = "name,size,answer\nZoë,0.25,1\nBob,1.5,2\nZoë,0.125,\n"
COLUMNS = ["name", "size", "answer"]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")

FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "excel's hint": "sep=;\n" + GERMAN,
    "spaces as separators": CLEAN.replace(",\n", ",NA\n").replace(",", "   "),
    "titles": "Study 1, pilot, all, people\n,,\nname,Dr X,\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,\n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "spaces and case": ' NAME ,"Size" ,Answer\xa0\nZoë , 0.25,1\n Bob,1.5 ,2\nZoë,0.125, \n',
    "labels as floats": CLEAN.replace(",1\n", ",1.0\n").replace(",2\n", ",2.00\n"),
    "joined files": CLEAN.replace("Bob", "name,size,answer\nBob"),
    "an index column": ",name,size,answer\n0,Zoë,0.25,1\n1,Bob,1.5,2\n2,Zoë,0.125,\n",
    **{
        f"missing as {word}": CLEAN.replace(",\n", f",{word}\n")
        for word in ("n/a", "NA", "NaN", "None", "null", "undefined")
    },
}


@pytest.fixture
def saved(tmp_path):
    def save(content, name="data.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def assert_clean(table):
    assert table.labels("name").tolist() == ["Zoë", "Bob", "Zoë"]
    assert table.numbers("size").tolist() == [0.25, 1.5, 0.125]
    assert table.labels("answer").tolist() == ["1", "2", None]


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_file(saved, form):
    assert_clean(read_table(saved(FORMS[form]), COLUMNS))


@pytest.mark.parametrize("form", ["decimal commas", "an index column", "trailing separators"])
def test_the_header_is_found_without_knowing_its_names(saved, form):
    assert_clean(read_table(saved("A title\n" + FORMS[form])))


def test_a_workbook_gives_the_sheet_with_the_columns_and_asks_if_two_have_them(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["Notes", "about", "the", "study"])
    sheet = book.create_sheet("pilot")
    for row in (["Title"], [], COLUMNS, ["Zoë", 0.25, 1], ["Bob", 1.5, 2.0], ["Zoë", 0.125]):
        sheet.append(row)
    book.save(path)
    assert_clean(read_table(path, COLUMNS))
    assert read_table(path, COLUMNS).rows.tolist() == [4, 5, 6]
    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(SpikecatError, match="several sheets"):
        read_table(path, COLUMNS)
    assert_clean(read_table(path, COLUMNS, sheet="Pilot"))


def test_files_are_joined_by_column_name_in_natural_order(saved, tmp_path):
    saved("Answer;Name;Size\n;Zoë;0,125\n", "run10.csv")
    saved("name,size,answer\nZoë,0.25,1\nBob,1.5,2\n", "run2.csv")
    saved("junk", ".hidden.csv")
    assert_clean(read_table(tmp_path, COLUMNS))
    assert_clean(read_table(tmp_path / "run*.csv", COLUMNS))
    with pytest.raises(SpikecatError, match="given twice"):
        read_table([tmp_path, tmp_path / "run2.csv"])


def test_a_file_with_no_header_takes_names(saved):
    assert_clean(read_table(saved(CLEAN.partition("\n")[2]), names=COLUMNS))
    with pytest.raises(SpikecatError, match="--columns"):
        read_table(saved("1\t2\n3\t4\n"), COLUMNS)


def test_another_code_page_is_announced_and_can_be_named(saved):
    path = saved("name,x\nЛиж,1\n".encode("cp1251"))
    assert "Windows-1252" in read_table(path).account()[0]
    assert read_table(path, encoding="cp1251").text("name")[0] == "Лиж"


def test_what_we_wrote_reads_back_as_it_was(tmp_path):
    names = ["=1+1", "'=x", "-a", "'quoted", "a,b", 'say "hi"']
    write_csv(tmp_path / "ours.csv", pd.DataFrame({"name": names, "n": -1}))
    assert read_table(tmp_path / "ours.csv").text("name").tolist() == names


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("1.5", "big"), r"data.csv, row 3, column 'size': 'big' is not a number"),
        (CLEAN.replace("1.5", "inf"), "row 3, column 'size'"),
        (CLEAN.replace("1.5", "1,5"), "row 3: 4 values for 3 columns"),
        (CLEAN.replace("Bob", '"Bob'), "row 3: a quotation mark"),
        ('name,size,answer\n"a\nb",1,1\nc,x,1\n', "row 4, column 'size'"),
        ('name,size,answer\na,"1,250",1\n', "could be 1250 or 1.25"),
        (CLEAN.replace("size", "sise"), "no column 'size'. Did you mean 'sise'"),
        (CLEAN.replace("answer", "answer,size"), "2 columns named 'size'"),
        ("name,size,answer\n", "no rows"),
        ("", "is empty"),
        (b"\x89PNG\0\0\1\2" + bytes(range(1, 200)), "not a table"),
        (b"PK\x03\x04broken", "damaged"),
        (CLEAN.encode("utf-16")[:-1], "truncated"),
    ],
)
def test_a_fault_is_named_with_its_place(saved, content, message):
    with pytest.raises(SpikecatError, match=message):
        read_table(saved(content), COLUMNS).numbers("size")


def test_a_file_over_the_limit_is_refused(saved, monkeypatch):
    monkeypatch.setattr(decoding, "MAX_BYTES", 10)
    with pytest.raises(SpikecatError, match="over the limit"):
        read_table(saved(CLEAN))


def test_rows_that_are_left_out_are_counted_by_reason(saved):
    table = read_table(saved("Title\n" + CLEAN + ",,\n"), COLUMNS).select(["NAME=zoë", "answer!="])
    assert table.rows.tolist() == [3]
    assert table.left_out == {
        "above the header": 1,
        "blank": 1,
        "NAME is not zoë": 1,
        "answer is missing": 1,
    }
    with pytest.raises(SpikecatError, match="holds: Zoë"):
        table.select("name=Ann")


def test_features_may_be_words_and_a_slip_among_them_is_refused():
    frame = pd.DataFrame({"legs": ["thin", "Thick", "thin "] * 6, "hue": ["r", "g", "b"] * 6})
    values, dimensions = read_features(read_table(frame), ["legs", "hue"])
    assert list(dimensions) == ["legs", "hue=b", "hue=g", "hue=r"]
    np.testing.assert_array_equal(values[:3], [[1, 0, 0, 1], [0, 0, 1, 0], [1, 1, 0, 0]])
    frame.loc[3, "legs"] = "thni"
    with pytest.raises(SpikecatError, match="row 4, column 'legs': 'thni'"):
        read_features(read_table(frame), ["legs"])
