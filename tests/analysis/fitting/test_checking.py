"""Faults of real labs' files: each is read rightly, or warned of with an option that cures it."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import spikecat
from spikecat import SpikecatError
from spikecat.analysis.fitting.dataset import read_dataset
from spikecat.analysis.fitting.layout import Layout

ROLES = {"features": "a,b", "category": "category", "response": "response"}
FLAGS = ("--features", "a,b", "--category", "category", "--response", "response")
SWAP = {"A": "B", "B": "A"}
MACK = Path(__file__).parents[4] / "shared" / "mack2016"


@pytest.fixture
def clean():
    """Two people with 12 trials each, who err on every fourth."""
    place = np.tile(np.arange(12), 2)
    trials = pd.DataFrame({"subject": np.repeat([1, 2], 12), "trial": place + 1})
    trials = trials.assign(a=place % 2, b=place // 3 % 2, category=np.where(place % 2, "B", "A"))
    return trials.assign(response=trials["category"].mask(place % 4 == 0, "B"))


def check(data, **options):
    return spikecat.check(data, **ROLES | options)


def read(data, **options):
    return read_dataset(data, Layout.of(ROLES | options)).trials


def nll(data, **options):
    fit = spikecat.fit("gcm", data, free=[], jobs=1, progress=False, **ROLES | options)
    return fit.fits["nll"].tolist()


def warning(data, **options):
    (only,) = check(data, **options).warnings
    return only


def test_the_summary_of_clean_trials(clean):
    clean.loc[1, "response"] = None
    summary = check(clean.assign(b=np.linspace(2, 7, 24)), test="trial>10")
    assert (summary.trials, summary.missed, summary.without_feedback) == (24, 1, 4)
    assert summary.accuracy == 17 / 23
    assert summary.participants[1] == {"name": "2", "trials": 12, "missed": 0, "accuracy": 0.75}
    assert summary.categories == [["A", "B"]]
    assert "Features: a 0, 1; b 2 to 7." in summary.lines()
    assert summary.order == "as in the files; 'trial' rises throughout"
    assert summary.warnings == []


def test_check_helps_before_any_column_is_named(clean, cli):
    clean.assign(response=clean["response"].map({"A": "f", "B": "j"})).to_csv("t.csv", index=False)
    status, output, _ = cli("check", "t.csv")
    assert status == 0
    assert "24 trials of 2 participants" in output
    assert "a: '0' (12), '1' (12)" in output
    assert "'j' (18), 'f' (6). Say what they mean with --keys" in output
    summary = json.loads(cli("check", "t.csv", "--keys", "f=A,j=B", "--json")[1])
    assert (summary["accuracy"], summary["warnings"]) == (0.75, [])


@pytest.mark.slow
def test_a_fit_begins_with_the_summary_and_keeps_it(clean, cli):
    clean[::-1].to_csv("t.csv", index=False)
    checked = cli("check", "t.csv", *FLAGS)[1]
    output = cli("fit", "gcm", "t.csv", *FLAGS, "--free", "", "--jobs", 1, "--out", "fit")[1]
    assert output.startswith(checked)
    assert output.count("Warning:") == 1
    assert spikecat.load("fit").info["data"] == check("t.csv").to_dict()
    assert "--order trial" in Path("fit/report.html").read_text(encoding="utf-8")


def test_a_dash_is_no_category(clean):
    clean.loc[clean["trial"] > 10, "category"] = clean.loc[0, "response"] = "-"
    assert "--missing=-" in warning(clean)
    assert check(clean, categories="-,A,B").warnings == []
    summary = check(clean, missing="-", test="category=-")
    assert (summary.categories, summary.missed, summary.without_feedback) == ([["A", "B"]], 1, 4)


def test_a_number_is_missing_only_where_it_can_be_no_value(clean):
    clean.loc[0, "response"] = "0"
    trials = read(clean, missing="0")
    assert trials["response"].isna().sum() == 1
    assert trials["feature_a"].tolist() == clean["a"].tolist()
    clean.loc[3, "b"] = -999
    with pytest.raises(SpikecatError, match="row 4, column 'b': needs a value"):
        read(clean, missing="0,-999")


@pytest.mark.parametrize("stated", [{"categories": "none,B"}, {"not_missing": "none"}])
def test_a_stated_label_beats_the_usual_words_for_missing(clean, stated):
    assert check(clean.replace("A", "none"), **stated).accuracy == 0.75


@pytest.mark.parametrize(
    ("left", "keys"),
    [
        (",", ",=A,.=B"),
        (",", ".=B, ,=A"),
        ("=", "==A,.=B"),
        ("*", r"\*=A,.=B"),
        ("None", "none=A,.=B"),
        ("", "=A,.=B"),
        ("x", ".=B,*=A"),
        ("['f']", "['f']=A,.=B"),
    ],
)
def test_any_key_can_be_named(clean, left, keys):
    keyed = clean.assign(response=clean["response"].map({"A": left, "B": "."}))
    assert read(keyed, keys=keys)["response"].tolist() == clean["response"].tolist()


def test_stray_keys_are_listed_together_and_can_be_caught(clean):
    clean["response"] = clean["response"].map({"A": "f", "B": "j"})
    clean.loc[:3, "response"] = ["31", "77", "77", "a"]
    with pytest.raises(SpikecatError, match=r"'77' \(2\), '31' \(1\)"):
        check(clean, keys="f=A,j=B")
    assert "'a' (1)" in warning(clean, keys="f=A,j=B,31=,77=")
    assert check(clean, keys="f=A,j=B,*=").missed == 4


def test_counterbalanced_keys(clean):
    clean.loc[23, "category"] = None  # only this person's other trials tell what the key meant
    right = (clean["category"] == clean["response"]).astype(float).mask(clean["category"].isna())
    keys = clean["response"].mask(clean["subject"] == 2, clean["response"].map(SWAP))
    swapped = clean.assign(response=keys, acc=right)
    assert "11 trials of 1 participant (2;" in warning(swapped)
    assert "--correct acc" in warning(swapped)
    assert read(swapped, correct="acc")["response"].tolist() == clean["response"].tolist()
    assert nll(swapped[:23], correct="acc", response=None) == nll(clean[:23])
    swapped.loc[0, "response"] = None
    assert check(swapped, correct="acc").missed == 1


def test_counterbalanced_keys_among_three_categories(clean):
    clean["category"], clean["response"] = list("ABC" * 8), list("ABCBCAABCABC" * 2)
    keys = [("fgh", "hfg")[row // 12]["ABC".index(r)] for row, r in enumerate(clean["response"])]
    keyed = clean.assign(response=keys, ok=clean["category"] == clean["response"])
    assert read(keyed, correct="ok")["response"].tolist() == clean["response"].tolist()
    with pytest.raises(SpikecatError, match="which wrong answer"):
        read(keyed, correct="ok", response=None)


def test_reversed_keys_show_without_a_column_of_accuracy(clean):
    long = pd.concat([clean] * 10).drop(columns="trial")
    assert check(long).warnings == []
    assert "far below chance" in warning(long.assign(response=long["response"].map(SWAP)))


@pytest.mark.parametrize("kind", ["label", "words", "digits"])
def test_the_feedback_shown_is_what_is_learned(clean, kind):
    taught = clean["category"].mask(clean["trial"] > 6, clean["category"].map(SWAP))
    right = taught == clean["response"]
    shown = {
        "label": taught,
        "words": right.map({True: "Right!", False: "wrong"}),
        "digits": +right.astype(int),
    }
    data = clean.assign(feedback=shown[kind])
    assert "--feedback feedback" in warning(data)
    assert nll(data, feedback="feedback") == nll(clean.assign(category=taught)) != nll(clean)
    assert check(data, feedback="feedback").accuracy == 0.75


def test_feedback_of_0_and_1_may_be_either_kind(clean):
    data = clean.replace({"A": "0", "B": "1"}).assign(told=[1] * 23 + [None])
    assert "--feedback-kind" in warning(data, feedback="told")
    labels = read(data, feedback="told", feedback_kind="label")
    verdicts = read(data, feedback="told", feedback_kind="right-wrong")
    assert set(labels["taught"][:23]) == {"1"}
    assert verdicts["taught"][:23].tolist() == data["response"][:23].tolist()
    assert labels["phase"].tolist() == ["train"] * 23 + ["test"]


@pytest.mark.parametrize(
    ("codes", "options", "count", "warned"),
    [
        ("000 011 101 110", {}, 3, False),
        ("111 122 212 221", {}, 3, False),
        ("000 011 101 110", {"numbers": "code"}, 1, False),
        ("0 11 101 110", {}, 1, True),
        ("0 11 101 110", {"digits": "code"}, 3, False),
        ("a-x b-x a-y b-y", {"digits": "code"}, 2, False),
        ("005 045 090 135", {}, 1, True),
        ("1 10 100 1000", {}, 1, False),
        ("10 20 30 40", {}, 1, False),
    ],
)
def test_codes_of_digits(clean, codes, options, count, warned):
    summary = check(clean.assign(code=codes.split() * 6), features="code", **options)
    assert (len(summary.features), bool(summary.warnings)) == (count, warned)


def test_a_code_gives_the_fit_of_its_digits(clean):
    coded = clean.assign(code=clean["a"].astype(str) + clean["b"].astype(str))
    assert nll(coded, features="code") == nll(clean)


def test_a_table_of_stimuli_is_joined_by_name(clean, tmp_path):
    names = [f"pic{n}.png" for n in range(24)]
    trials = clean.drop(columns=["a", "b"]).assign(picture=[f"img/{name}" for name in names])
    with pytest.raises(SpikecatError, match=r"24 distinct values.*up to 20.*--stimuli"):
        check(trials, features="picture")
    (folder := tmp_path / "set").mkdir()
    stimuli = clean[["a", "b"]].assign(name=[n[:-4] for n in names], image=names, b=clean["b"] / 8)
    stimuli[::-1].to_csv(folder / "s.csv", sep=";", decimal=",", index=False)
    for name in names:
        Image.new("L", (2, 2)).save(folder / name)
    options = {"stimuli": folder / "s.csv", "stimulus": "picture=name", "image": "image"}
    data = read_dataset(trials, Layout.of(ROLES | options))
    assert data.trials["feature_b"].tolist() == (clean["b"] / 8).tolist()
    assert data.images.tolist() == [str(folder / name) for name in names]
    trials.loc[5, "picture"] = "practice.png"
    with pytest.raises(SpikecatError, match=r"row 6.*does not list 'practice.png'"):
        check(trials, **options)
    assert check(trials, where="picture!=practice.png", **options).trials == 23
    pd.concat([stimuli, stimuli[:1].assign(a=9)]).to_csv(folder / "s.csv", index=False)
    with pytest.raises(SpikecatError, match=r"row 26.*earlier row"):
        check(trials, **options)


@pytest.mark.parametrize(
    ("test", "trials"),
    [
        ("trial>=11", [11, 12]),
        ("trial < 3", [1, 2]),
        ("trial=1,4..5,12..", [1, 4, 5, 12]),
        ("trial=9-10", [9, 10]),
        ("trial!=2..12", [1]),
        (["trial>3", "trial<=5"], [4, 5]),
        ("age=1-2", [1]),
        ("x>y=1", [2]),
    ],
)
def test_ranges(clean, test, trials):
    clean["age"] = clean["trial"].astype(str).replace("1", "1-2")
    clean["x>y"] = (clean["trial"] == 2).astype(int)
    assert sorted({*read(clean, test=test).query("phase == 'test'")["trial"]}) == trials
    assert check(clean, where=test, categories="A,B").trials == 2 * len(trials)


def test_categories_that_change_with_a_column_are_warned_of(clean):
    first = clean.drop(columns="trial").assign(rule="x")
    second = first.assign(rule="y").replace(SWAP)
    both = pd.concat([first, second]).sort_values("subject", kind="stable")
    assert warning(both).endswith("give --problem rule.")
    assert check(both, problem="rule").warnings == []
    by_chance = np.random.default_rng(0).choice(["A", "B"], len(both))
    assert check(both.assign(category=by_chance)).warnings == []


def test_several_columns_make_a_problem(clean):
    data = clean.assign(session=(clean["trial"] > 6) + 1, part=(clean["trial"] - 1) // 3 % 2 + 1)
    assert check(data, problem="session,part").problems == ["1-1", "1-2", "2-1", "2-2"]


@pytest.mark.parametrize("name", ["subj", "subject_nr", "PPID", "Participant ID", "person"])
def test_the_usual_names_of_a_subjects_column(clean, name):
    assert nll(clean.rename(columns={"subject": name})) == nll(clean)


def test_people_pooled_under_another_name_are_warned_of(clean):
    pooled = clean.rename(columns={"subject": "kid"})
    assert "restarts 1 time" in warning(pooled)
    assert "--subject kid;" in warning(pooled)
    assert check(pooled, subject="kid").warnings == []
    assert check(clean.assign(subject=1, block=clean["subject"])).warnings == []


def test_a_subject_number_left_at_its_default_merges_nobody(clean, tmp_path):
    for name, rows in clean.groupby("subject"):
        rows.drop(columns="subject").assign(subject_nr=0).to_csv(tmp_path / f"p{name}.csv")
    assert len(check(tmp_path).participants) == 2
    assert "--subject subject_nr" in warning(tmp_path)


def test_one_number_in_two_conditions(clean):
    data = clean.drop(columns="trial").assign(subject=1, group=np.repeat(["x", "y"], 12))
    assert "--subject group,subject" in warning(data)
    assert nll(data, subject="group,subject") == nll(clean)
    assert check(data, problem="group").warnings == []
    assert check(data.assign(group=["x", "y"] * 12)).warnings == []


def test_trials_or_blocks_sorted_as_text(clean):
    shuffled = clean.sort_values("trial", key=lambda column: column.astype(str), kind="stable")
    assert "--order trial." in warning(shuffled)
    assert "--order block." in warning(shuffled.rename(columns={"trial": "block"}))
    assert check(shuffled, order="trial").warnings == []
    assert nll(shuffled, order="trial") == nll(clean) != nll(shuffled)


@pytest.mark.parametrize(
    "days",
    [
        ("28/02/2024 10:00", "3/03/2024 09:00", "1/01/2025 08:00"),
        ("02-28-2024", "03-03-2024", "01-01-2025"),
        ("12/31/23", "1/2/24 11:59 AM", "1/2/24 1:00 PM"),
        ("2024_Feb_28_1015", "2024_Mar_03_0900", "2024_Apr_01_0800"),
        ("28-Feb-2024 10:15:00", "03-Mar-2024 09:00:00", "01-Apr-2024 08:00:00"),
        ("Wed, February 28, 2024", "Sun, March 3, 2024", "Mon, April 1, 2024"),
        ("12:05 am", "11:00 am", "1:30 pm"),
        ("1.2.9", "1.2.10", "2.1.1"),  # no dates
    ],
)
def test_dates_are_sorted_by_time(clean, days):
    dated = clean.assign(day=np.tile(np.repeat(days, 4), 2), trial=np.tile([1, 2, 3, 4], 6))
    assert read(dated[::-1], order="day,trial")["day"].tolist() == dated["day"].tolist()


def test_dates_whose_order_is_in_doubt_are_warned_of(clean):
    dated = clean.assign(day=np.where(clean["trial"] <= 6, "01/02/2024", "02/01/2024"))
    assert "sorted with the month first" in warning(dated, order="day,trial")
    assert check(dated.replace({"02/01/2024": "02/02/2024"}), order="day,trial").warnings == []


def test_sorting_by_words_is_told(clean):
    phased = clean.assign(part=np.where(clean["trial"] <= 8, "pre", "post"))
    assert warning(phased, order="part,trial").startswith("'part' was sorted alphabetically: post,")
    summary = check(phased.replace({"pre": "early", "post": "late"}), order="part,trial")
    assert "'part' was sorted alphabetically: early, late." in summary.notes


def test_several_rows_for_one_trial(clean):
    assert "--where" in warning(clean.loc[clean.index.repeat(2)])


@pytest.mark.parametrize("order", ["", "trial"])
def test_a_repeated_session_names_both_files(clean, tmp_path, order):
    for name in ("day2.csv", "day2 (1).csv"):
        clean[:12].to_csv(tmp_path / name, index=False)
    assert "day2 (1).csv and " in warning(tmp_path, order=order)
    assert check(tmp_path, order="file,trial").warnings == []
    (tmp_path / "day2 (1).csv").rename(tmp_path / "day3.csv")
    assert check(tmp_path).warnings == []


def test_a_phase_called_test_that_would_be_taught(clean):
    data = clean.assign(phase=np.where(clean["trial"] > 8, "Transfer", "learn"))
    assert "--test phase=Transfer" in warning(data)
    assert check(data, test="phase=Transfer").warnings == []


@pytest.mark.parametrize("subject", [None, "folder"])
def test_bids_names_give_subjects_and_runs(clean, tmp_path, subject):
    (tmp_path / "participants.tsv").write_text("participant_id\tage\nsub-01\t20\n")
    (tmp_path / "dataset_description.json").write_text('{"Name": "sorting"}')
    for (person, late), rows in clean.groupby(["subject", clean["trial"] > 6]):
        (folder := tmp_path / f"sub-0{person}" / "func").mkdir(parents=True, exist_ok=True)
        path = folder / f"sub-0{person}_task-sort_run-0{late + 1}_events.tsv"
        rows.drop(columns=["subject", "trial"]).to_csv(path, sep="\t", index=False)
    runs = read(tmp_path, subject=subject).groupby(["subject", "run"]).size().to_dict()
    assert runs == {(name, run): 6 for name in ("sub-01", "sub-02") for run in (1, 2)}
    assert check(tmp_path, where="run=2").trials == 12


@pytest.mark.parametrize("pattern", ["", "*"])
def test_side_files_are_passed_over_with_a_note(clean, tmp_path, pattern):
    clean.to_csv(tmp_path / "trials.csv", index=False)
    (tmp_path / "ages.csv").write_text("subject,age\n1,20\n")
    (tmp_path / "README.txt").write_text("Collected in May.\nAsk Ann, or else Bo.\n")
    (tmp_path / "~$trials.xlsx").write_bytes(b"\x03Ann\0\0")
    (tmp_path / "false-start.csv").write_text(",".join(clean) + "\n")
    summary = check(tmp_path / pattern, subject="subject")
    assert summary.trials == spikecat.check(tmp_path / pattern).trials == 24
    assert all(name in str(summary) for name in ("ages.csv", "README", "~$trials", "false-start"))
    clean.drop(columns="b").to_csv(tmp_path / "more.csv", index=False)
    with pytest.raises(SpikecatError, match=r"more.csv has no column 'b'.*give a pattern"):
        check(tmp_path / pattern)


def test_labels_that_look_damaged(clean):
    legs = np.where(clean["a"], "thin", np.where(clean["b"], "thick", "thick."))
    assert "'thick.' and 'thick'" in warning(clean.assign(a=legs))
    assert "--encoding utf-8" in check(clean.replace("A", "CafÃ©")).warnings[0]
    assert check(clean.replace({"A": "Café", "B": "Café'"})).warnings == []


def test_an_empty_column_of_subjects_is_not_used(clean):
    assert len(check(clean[:12].assign(subject=None)).participants) == 1
    assert spikecat.check(clean.assign(subject=clean["subject"].shift())).trials == 23


def test_people_whose_names_are_equal_as_numbers_are_warned_of(clean):
    named = clean.drop(columns="trial").assign(subject=np.repeat(["1.1", "1.10"], 12))
    assert warning(named).startswith("In 'subject', read as one label: 1.1 = 1.10.")


def test_a_category_lost_as_missing_is_named(clean):
    with pytest.raises(SpikecatError, match=r"they are: B\. Read as missing: None"):
        check(clean.replace({"A": "None"}))


def test_spellings_that_are_merged_are_told(clean):
    clean["subject"] = np.repeat(["ab", "AB"], 12)
    assert "In 'subject', read as one label: ab = AB." in check(clean).notes


@pytest.mark.parametrize("columns", [",,a,b,category,response", "s,,t,a,b,category,response"])
def test_empty_column_names(clean, tmp_path, columns):
    clean.to_csv(tmp_path / "t.csv", header=False, index=False)
    assert check(tmp_path / "t.csv", columns=columns).accuracy == 0.75


@pytest.mark.skipif(not MACK.exists(), reason="needs Mack et al.'s data")
def test_macks_files_raise_no_alarm():
    roles = {"features": "dim1,dim2,dim3", "category": "answer", "problem": "task"}
    columns = "trial,task,run,dim1,dim2,dim3,answer,response,rt,accuracy"
    assert check(MACK / "trials.csv", **roles).warnings == []
    assert check(MACK / "raw", columns=columns, subject="folder", **roles).warnings == []
