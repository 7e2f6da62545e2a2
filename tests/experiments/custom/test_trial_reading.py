"""Users' own experiments take the reading options of a fit, and give the same warnings."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import spikecat
from spikecat.experiments.custom import CustomExperiment

QUICK = {"subjects": 2, "jobs": 1, "controls": False}


@pytest.fixture
def clean():
    place = np.tile(np.arange(12), 2)
    trials = pd.DataFrame({"subject": np.repeat([1, 2], 12), "trial": place + 1})
    trials = trials.assign(dim1=place % 2, dim2=place // 3 % 2)
    trials["category"] = np.where(place % 2, "B", "A")
    return trials.assign(response=trials["category"].mask(place % 4 == 0, "B"))


@pytest.fixture
def run(tmp_path):
    def saved_and_run(frame, **options):
        frame.to_csv(tmp_path / "table.csv", index=False)
        return spikecat.run(tmp_path / "table.csv", "gcm", **QUICK | options)

    return saved_and_run


def test_an_untidy_table_gives_the_clean_run(clean, run):
    keys = np.where((clean["response"] == "A") == (clean["subject"] == 1), "f", "j")
    untidy = clean.assign(
        code=clean["dim1"].astype(str) + clean["dim2"].astype(str),
        key=keys,
        acc=clean["category"] == clean["response"],
    ).drop(columns=["dim1", "dim2", "response"])
    untidy = untidy.rename(columns={"subject": "kid"})[::-1]
    options = {"subject": "kid", "features": "code", "response": "key", "correct": "acc"}
    found, expected = run(untidy, order="trial", **options), run(clean)
    assert found.summary.equals(expected.summary)
    assert found.trials["response"].equals(expected.trials["response"])
    assert found.info["data"]["warnings"] == []
    assert "--set order=trial" in run(untidy, **options).info["data"]["warnings"][0]


def test_keys_missing_values_ranges_and_the_order_of_categories(clean, run):
    clean["response"] = clean["response"].map({"A": ",", "B": "."})
    clean.loc[:1, "response"] = ["-", "77"]
    options = {"keys": ",=A,.=B,*=", "missing": "-", "test": "trial>8", "where": "trial=1..10"}
    result = run(clean, categories="B,A", **options)
    data = result.info["data"]
    assert (data["missed"], data["without_feedback"], data["categories"]) == (2, 4, [["B", "A"]])
    assert result.trials["phase"].tolist() == (["train"] * 8 + ["test"] * 2) * 2


@pytest.mark.parametrize("verdicts", [False, True])
def test_subjects_get_the_feedback_that_was_shown(clean, run, verdicts):
    long = pd.concat([clean[:12]] * 5).drop(columns="trial")
    false = long["category"].map({"A": "B", "B": "A"})
    shown = np.where(false == long["response"], "right", "wrong") if verdicts else false
    trials = run(long.assign(shown=shown), feedback="shown").trials
    assert trials["feedback"].tolist() == false.tolist() * 2
    assert trials["correct"].mean() < 0.3 < 0.7 < run(long).trials["correct"].mean()


def test_wrong_among_three_categories_stays_right_or_wrong(tmp_path):
    rows = "dim1,category,response,said\n0,A,A,right\n1,B,C,wrong\n2,C,C,wrong\n0,A,B,\n"
    (tmp_path / "t.csv").write_text(rows)
    experiment = CustomExperiment(path=tmp_path / "t.csv", feedback="said")
    (block,) = experiment.schedule(experiment.subject(0, 1), [])
    assert block.right_or_wrong
    assert list(block.feedback) == [0, 1, 0, -1]


def test_one_person_in_two_conditions(clean, run, cli):
    clean["condition"] = np.where(clean["trial"] > 6, "hard", "easy")
    assert run(clean, problem="condition").info["data"]["warnings"] == []
    assert run(clean, subject="condition,subject").info["data"]["warnings"] == []
    cli("run", "table.csv", "--model", "gcm", "--subjects", 2, "--jobs", 1, "--out", "run")
    (warning,) = spikecat.load("run").info["data"]["warnings"]
    assert "--set problem=condition" in warning
    assert "--set problem=condition" in Path("run/report.html").read_text(encoding="utf-8")


def test_bookkeeping_is_no_feature(run):
    stimuli = pd.DataFrame({"legs": ["thin", "thick"] * 2, "category": list("ABAB")})
    data = run(stimuli.assign(order=[1, 2, 3, 4], Remarks=["odd", "", "", ""])).info["data"]
    assert list(data["features"]) == ["legs"]
    assert "'order' numbers the rows" in data["warnings"][0]
    data = run(stimuli.assign(size=[1, 2, 3, 4])).info["data"]
    assert list(data["features"]) == ["legs", "size"]
    assert "'size' numbers the rows" in data["warnings"][0]
    assert run(stimuli.assign(size=[1, 2, 3, 4]), features="size").info["data"]["warnings"] == []


def test_a_folder_of_tables_with_a_table_of_stimuli(clean, tmp_path):
    (pictures := tmp_path / "set" / "pictures").mkdir(parents=True)
    (data := tmp_path / "data").mkdir()
    for number in range(2):
        Image.fromarray(np.eye(8, k=number, dtype=np.uint8) * 255).save(pictures / f"{number}.png")
    stimuli = tmp_path / "set" / "stimuli.csv"
    stimuli.write_text("code,size,image\ns0,3,pictures/0.png\ns1,5,pictures/1.png\n")
    for name, rows in clean.assign(code="s" + clean["dim1"].astype(str)).groupby("subject"):
        rows[["code", "category", "response"]].to_csv(data / f"p{name}.csv", index=False)
    (data / "ages.csv").write_text("who,age\np1,20\n")
    result = spikecat.run(data, "gcm", stimuli=stimuli, **QUICK)
    assert list(result.info["data"]["features"]) == ["size"]
    assert [person["name"] for person in result.info["data"]["participants"]] == ["p1", "p2"]
    assert set(result.trials["stimulus"]) == {"pictures/0.png", "pictures/1.png"}


def test_peoples_results_take_the_same_options(clean, run, tmp_path):
    stimuli = pd.DataFrame({"stimulus": ["s0", "s1"], "dim1": [0, 1], "category": ["A", "B"]})
    people = pd.DataFrame({"subj": clean["subject"], "stimulus": "s" + clean["dim1"].astype(str)})
    people["key"] = clean["response"].map({"A": "f", "B": "j"})
    people.to_csv(tmp_path / "people.csv", index=False)
    result = run(stimuli, results=tmp_path / "people.csv", response="key", keys="f=A,j=B", blocks=1)
    assert result.summary[["human", "human_halfwidth"]].to_numpy().tolist() == [[0.25, 0]]
