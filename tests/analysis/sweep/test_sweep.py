import json
from pathlib import Path

import pandas as pd
import pytest

import spikecat
from spikecat.analysis.sweep.patterns import spell_order, sweep

QUIET = {"jobs": 1, "progress": False}


def test_an_order_joins_near_neighbours_in_their_given_order():
    values = {"a": 0.31, "b": 0.1, "c": 0.3, "d": 0.5}
    assert spell_order(values, 0.02) == "b < a = c < d"
    assert spell_order(values, 0) == "b < c < a < d"
    assert spell_order({"a": 0.2, "b": 0.2}, 0) == "a = b"


def test_each_point_holds_what_a_run_with_its_values_gives():
    result = sweep("covis", "shepard", samples=3, subjects=5, seed=4, **QUIET)
    assert result.info["people"] == "I < II < III = IV = V < VI"
    row = result.samples.iloc[2]
    values = {name: row[name] for name in result.info["ranges"]}
    run = spikecat.run("shepard", subjects=5, seed=4, params=values, **QUIET)
    assert row["rmsd"] == pytest.approx(run.rmsd)
    assert row["mean VI"] == pytest.approx(run.summary.query("condition == 'VI'")["model"].mean())
    assert row["human_order"] == all(run.claims.values())


def test_the_human_order_needs_exclusive_ors():
    options = {"samples": 4, "subjects": 30, "vary": ["trust_loss"], **QUIET}
    claim = "Type II is easier than Types III, IV and V"
    assert sweep("covis", "shepard", **options).samples[claim].any()
    without = sweep("covis", "shepard", settings={"compound_rules": False}, **options)
    assert not without.samples[[claim, "human_order"]].any(axis=None)


def test_the_command_writes_a_folder_and_keeps_it(cli):
    words = ["sweep", "covis", "five-four", "--samples", 8, "--subjects", 4, "--jobs", 1]
    words += [
        "--vary",
        "feedback_delay,depression",
        "--range",
        "feedback_delay=0:4",
        "--out",
        "map",
    ]
    status, output, _ = cli(*words)
    assert status == 0
    assert "8 points in 2 parameters" in output
    samples = pd.read_csv("map/samples.csv")
    assert sorted(samples["feedback_delay"] // 0.5) == list(range(8))  # evenly spread
    assert pd.read_csv("map/orders.csv")["share"].sum() == pytest.approx(1)
    assert json.loads(Path("map/sweep.json").read_text("utf-8"))["format"] == "spikecat-sweep"
    assert "Where the human order appears" in Path("map/report.html").read_text("utf-8")
    assert cli(*words)[0] == 2


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--range", "depression=2"], "write NAME=LOW:HIGH"),
        (["--range", "depression=2:1"], "must rise"),
        (["--range", "depression=0:1:log"], "above 0 on a log scale"),
        (["--range", "trust_gain=0:2"], "trust_gain cannot be 2"),
        (["--range", "colour=0:2"], "Unknown free parameter"),
        (["--range", "feedback_delay=0:2", "--vary", "depression"], "not among those that vary"),
        (["--samples", "0"], "samples must be"),
        (["--tie", "nan"], "tie must be"),
    ],
)
def test_mistakes_are_explained(cli, options, words):
    status, _, errors = cli("sweep", "covis", "shepard", *options)
    assert status == 2
    assert words in errors
