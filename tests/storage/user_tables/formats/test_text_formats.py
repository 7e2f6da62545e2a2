"""Each program's default layout, with invented values."""

import bz2
import gzip
import io
import json
import lzma
import zipfile

import openpyxl
import pandas as pd
import pytest

from spikecat import SpikecatError
from spikecat.storage.user_tables import decoding

CSV = b"code,response\n011,A\n101,B\n"
PLAIN = {"code": ["011", "101"], "response": ["A", "B"]}


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(f"{name}.csv", data)
    return buffer.getvalue()


PACKERS = {
    "t.csv.gz": gzip.compress,
    "t.csv.bz2": bz2.compress,
    "t.csv.xz": lzma.compress,
    "t.zip": lambda data: zipped(t=data),
}


@pytest.mark.parametrize("name", PACKERS)
def test_compressed_text_is_read_up_to_the_limit(read, monkeypatch, name):
    packed = PACKERS[name](CSV)
    assert read(name, packed)[0] == PLAIN
    with pytest.raises(SpikecatError, match="damaged"):
        read(name, packed[:-12])
    monkeypatch.setattr(decoding, "MAX_BYTES", 2000)
    with pytest.raises(SpikecatError, match="unpacks to over"):
        read(name, PACKERS[name](CSV * 1000))


def test_an_archive_of_several_tables_must_be_unpacked(read):
    with pytest.raises(SpikecatError, match=r"archive of 2 tables\. Unpack it"):
        read("t.zip", zipped(a=CSV, b=CSV))


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("s-1-1.edat3", "E-DataAid"),
        ("p.psydat", "saveAsWideText"),
        ("t.pkl.gz", "to_csv"),
        ("t.ods", "xlsx"),
    ],
)
def test_a_format_that_is_not_read_is_named_with_its_export(read, name, advice):
    with pytest.raises(SpikecatError, match=f"does not read it.*{advice}"):
        read(name, b"\x80\x04.")


def test_psychopys_lists_of_one_item_are_that_item(read):
    text = "\ufeffkeys,rt,\n['B'],[0.5],\n[],[],\n\"['A', 'B']\",[np.float64(0.25)],\n"
    cells, said = read("p.csv", text + '"[""011""]",None,\n')
    assert cells == {"keys": ["B", "['A', 'B']", "011"], "rt": ["0.5", "0.25", "None"]}
    assert "list of one item" in said


def test_psychopys_footer_is_left_out_and_its_summary_is_refused(read):
    cells, said = read("p.csv", CSV + b"\nextraInfo\nparticipant,7\nsession,001\n")
    assert cells == PLAIN
    assert "footer" in said
    with pytest.raises(SpikecatError, match="rows are conditions"):
        read("p_trials.csv", "code,n,key.keys_raw,order\n011,1,'f',1\n101,1,'j',0\n")


SCREENS = [
    {"trial_type": "instructions", "view_history": [{"page": 0}, {"page": 1}], "rt": 900},
    {"trial_type": "image-keyboard-response", "code": "011", "response": "f", "correct": True},
    {"trial_type": "image-keyboard-response", "code": "101", "response": None, "correct": False},
    {"trial_type": "survey-text", "response": {"age": "20"}, "id": 12345678901234567890},
]
JSPSYCH = [each | {"trial_index": n, "time_elapsed": 9 * n} for n, each in enumerate(SCREENS)]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("j.json", json.dumps(JSPSYCH, indent=2)),
        ("j.json", json.dumps({"trials": JSPSYCH})),
        ("j.jsonl", "\n".join(map(json.dumps, JSPSYCH))),
        ("jatos.txt", json.dumps(JSPSYCH)),
    ],
)
def test_jspsychs_json(read, name, text):
    cells, said = read(name, text, ["code", "response"])
    assert cells["code"] == ["", "011", "101", ""]
    assert cells["response"] == ["", "f", "", ""]
    assert cells["correct"] == ["", "true", "false", ""]
    assert (cells["response.age"][3], cells["id"][3]) == ("20", "12345678901234567890")
    assert "jsPsych writes a row for each screen" in said


def test_jspsychs_csv_names_its_kinds_of_screen(read):
    text = '"trial_type","trial_index","time_elapsed","response"\r\n'
    cells, said = read("j.csv", text + '"cross","0","5","null"\r\n"image","1","9","f"\r\n')
    assert cells["response"] == ["null", "f"]
    assert "holds cross, image" in said


def test_results_that_jatos_joined_stay_apart(read):
    person = json.dumps(JSPSYCH[1:3])
    cells, said = read("results.txt", f"{person}\n{person}{person}", ["code"])
    assert cells["part"] == list("112233")
    assert "--subject part" in said
    osweb = [{"data": JSPSYCH[1:3], "context": {"workerId": n}} for n in (7, 8)]
    cells, _ = read("osweb.txt", "\n".join(map(json.dumps, osweb)), ["code"])
    assert cells["context.workerId"] == list("7788")


@pytest.mark.parametrize("orient", ["records", "columns"])
def test_pandas_json(read, orient):
    assert read("t.json", pd.DataFrame(PLAIN).to_json(orient=orient))[0] == PLAIN


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[{"a": 1},\n{"a": ', "line 2.*cut short"),
        ('{"RepetitionTime": 2}', "without a table"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=["cut", "settings", "deep"],
)
def test_json_that_is_no_table(read, text, message):
    with pytest.raises(SpikecatError, match=message):
        read("t.json", text)


def test_opensesame_escapes_quotation_marks_with_a_backslash(read):
    text = '"text","code","subject_nr"\n"press \\"z\\", now","011","3"\n"None","101","3"\n'
    cells, _ = read("subject-3.csv", text)
    assert (cells["text"][0], cells["code"]) == ('press "z", now', ["011", "101"])
    assert read("t.csv", '"folder","n"\n"C:\\data\\","1"\n')[0]["folder"] == ["C:\\data\\"]


def test_gorillas_markers_and_footer_are_no_trials(read):
    rows = ["1,BEGIN TASK,,", "2,1,fixation,", "3,1,response_keyboard,A", "4,END TASK,,"]
    text = "\n".join(["Event Index,Trial Number,Zone Type,Response", *rows, "END OF FILE"])
    cells, said = read("g.csv", text)
    assert cells["Event Index"] == ["2", "3"]
    assert "END OF FILE" in said
    assert "holds fixation, response_keyboard" in said
    assert "fewer than" not in said


SURVEY = [
    ["StartDate", "EndDate", "ResponseId", "1_choice", "2_choice", "10_choice"],
    ["Anfangsdatum", "Enddatum", "Antwort-ID", "Which,\nA or B?", "Which?", "Which?"],
    [json.dumps({"ImportId": name}) for name in ("start", "end", "_id", "1_Q", "2_Q", "10_Q")],
    ["2020-01-01", "2020-01-01", "R_a", "A", "B", "A"],
    ["2020-01-02", "2020-01-02", "R_b", "B", "", "B"],
]


@pytest.mark.parametrize("name", ["q.csv", "q.tsv", "q.xlsx"])
def test_qualtrics_header_rows_and_loops(read, tmp_path, name):
    if name == "q.xlsx":
        pd.DataFrame(SURVEY[:2] + SURVEY[3:]).to_excel(tmp_path / name, header=False, index=False)
    else:
        form = {"sep": "\t", "encoding": "utf-16"} if name == "q.tsv" else {}
        pd.DataFrame(SURVEY).to_csv(tmp_path / name, header=False, index=False, **form)
    cells, said = read(name, columns=["1_choice"])
    assert cells["ResponseId"] == ["R_a", "R_b"]
    assert "Qualtrics" in said
    cells, said = read(name, columns=["choice"])
    assert cells["loop"] == ["1", "2", "10"] * 2
    assert cells["choice"] == ["A", "B", "A", "B", "", "B"]
    assert "shuffled" in said


RESAVED = {
    "semicolons": lambda rows: _csv(rows, sep=";"),
    "a title": lambda rows: "Study 2\n\n" + _csv(rows),
    "capitals and spaces": lambda rows: _csv([[f"{name.upper()} " for name in rows[0]], *rows[1:]]),
    "columns reversed": lambda rows: _csv([row[::-1] for row in rows]),
}


def _csv(rows, **form):
    return pd.DataFrame(rows).to_csv(header=False, index=False, **form)


@pytest.mark.parametrize("resave", RESAVED.values(), ids=RESAVED)
def test_a_programs_own_rows_are_known_after_a_person_has_saved_the_file(read, resave):
    for rows in (SURVEY, SURVEY[:2] + SURVEY[3:]):
        cells, _ = read("q.csv", resave(rows), ["choice"])
        assert next(cells[name] for name in cells if name.lower() == "choice") == [*"ABAB", "", "B"]
    gorilla = [["Event Index", "Trial Number", "Response"], ["1", "BEGIN TASK", ""]]
    gorilla += [["2", "1", "A"], ["3", "2", "B"], ["END OF FILE", "", ""]]
    cells, _ = read("g.csv", resave(gorilla), ["response"])
    assert next(cells[name] for name in cells if name.lower() == "response") == ["A", "B"]


def test_psychopys_footer_is_known_beside_a_column_that_was_filled_down(read):
    text = "code,response,rt,who\n011,A,1,7\nextraInfo,,,7\nsession,001,,7\n101,B,2,8\n"
    assert read("p.csv", text)[0]["code"] == PLAIN["code"]


def test_qualtrics_legacy_export_and_a_lookalike(read):
    cells, _ = read("q.csv", "V1,V2,Q1,\nResponseID,ResponseSet,Which?,\nR_a,Default,2,\n")
    assert cells == {"ResponseID": ["R_a"], "ResponseSet": ["Default"], "Q1": ["2"]}
    cleaned = "StartDate,EndDate,Q1\n2020-01-01,2020-01-01,A\n2020-01-02,2020-01-02,B\n"
    assert read("q.csv", cleaned)[0]["Q1"] == ["A", "B"]


def frame(level, **values):
    lines = [f"Level: {level}", "*** LogFrame Start ***"]
    lines += [*(f"{name}: {value}" for name, value in values.items()), "*** LogFrame End ***"]
    return "".join("\t" * (level - 1) + line + "\r\n" for line in lines)


EPRIME = (
    "*** Header Start ***\r\nLevelName: Session\r\nLevelName: Block\r\nLevelName: Trial\r\n"
    "Subject: 4\r\nSessionTime: 10:46:22\r\n*** Header End ***\r\n"
    + frame(2, Procedure="Practice", code="000")
    + frame(3, Procedure="Learn", code="011", RESP="f")
    + frame(3, Procedure="Learn", code="101", RESP="")
    + frame(2, Procedure="Train", rule="one")
    + frame(3, Procedure="Probe", code="111", RESP="j")
    + frame(2, Procedure="Test", rule="two")
    + frame(1, Subject=4, Group=2)
)


def test_eprimes_trials_take_the_attributes_of_the_block_logged_after_them(read):
    cells, _ = read("e-4-1.txt", EPRIME.encode("utf-16"))
    assert cells["code"] == ["000", "011", "101", "111"]
    assert cells["rule"] == ["", "one", "one", "two"]
    assert cells["Block"] == ["1", "2", "2", "3"]
    assert cells["RESP"] == ["", "f", "", "j"]
    assert cells["Procedure"] == ["Practice", "Learn", "Learn", "Probe"]
    assert cells["Procedure[Block]"] == ["Practice", "Train", "Train", "Test"]
    assert {*zip(cells["Group"], cells["SessionTime"], strict=True)} == {("2", "10:46:22")}


def test_an_eprime_log_that_was_cut_short_or_joined(read):
    cut = EPRIME[: EPRIME.index("RESP: j")]
    cells, said = read("e.txt", cut + "\r\n" + EPRIME.replace("Subject: 4", "Subject: 5"))
    assert cells["Subject"] == list("4445555")
    assert cells["Group"] == ["", "", "", *"2222"]
    assert "never ends" in said


@pytest.mark.parametrize(
    "above",
    ["C:\\data\\all.emrg2\r", "STRING\tINTEGER\tSTRING\rEXPNAME\tSUBJECT\tVARIABLE\r1\t1\t3\r"],
)
def test_edataaids_exports(read, above):
    text = above + "ExperimentName\tSubject\tcode\rsort\t4\t011\rsort\t4\tNULL\r"
    cells, said = read("e.txt", text.encode("utf-16"))
    assert cells["code"] == ["011", "NULL"]
    assert "E-DataAid" in said


@pytest.mark.parametrize(
    "text",
    [
        '"code" "x" "say"\n"1" "011" 0.5 "a, b"\n"5" "101" NA "\\"c\\""\n',
        '"code" "x" "say" \n"1" "011" 0.5 "a, b" \n"5" "101" NA "\\"c\\"" \n  \n',
        '"code"\t"x"\t"say"\n"one"\t"011"\t0.5\t"a, b"\n"two"\t"101"\tNA\t"\\"c\\""\n',
        '"","code","x","say"\n"1","011",0.5,"a, b"\n"2","101",NA,"""c"""\n',
    ],
)
def test_rs_row_names_shift_no_column(read, text):
    cells, said = read("r.txt", text)
    assert [cells[name] for name in ("code", "x")] == [["011", "101"], ["0.5", "NA"]]
    assert cells["say"] == ["a, b", '"c"']
    assert ("write.table" in said) == (not text.startswith('""'))


def test_unquoted_row_names_are_not_confused_with_a_last_column_that_lacks_its_name(read):
    rows = "1\t0\tA\n2\t1\tB\n3\t1\tA\n"
    assert read("r.txt", "size\tresponse\n" + rows)[0]["size"] == ["0", "1", "1"]
    with pytest.raises(SpikecatError, match="3 values for 2 columns"):
        read("r.txt", "trial\tsize\n" + rows, ["size"])


def test_a_code_that_excel_shows_with_zeros_keeps_them(read, tmp_path):
    book = openpyxl.Workbook()
    for row in (["code", "n"], [11, 11]):
        book.active.append(row)
    book.active["A2"].number_format = "000"
    book.save(tmp_path / "t.xlsx")
    assert read("t.xlsx")[0] == {"code": ["011"], "n": ["11"]}
