"""Runs the papers' scripts, and checks that what they show is true."""

import re
import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def example(tmp_path, monkeypatch):
    """Runs an example in an empty folder, and returns its variables. It must draw something."""
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    pictures = []

    def show():
        plt.gcf().canvas.draw()
        pictures.append(np.array(plt.gcf().canvas.buffer_rgba()))
        plt.close()

    def run(name):
        monkeypatch.setattr(plt, "show", show)
        variables = runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")
        for file in tmp_path.glob("*.png"):
            with Image.open(file) as image:
                pictures.append(np.array(image))
        assert pictures
        assert all(picture.std() > 5 for picture in pictures)
        return variables

    yield run
    plt.close("all")


def test_the_index_lists_every_example_and_a_test_runs_it(root):
    index = (EXAMPLES / "README.md").read_text(encoding="utf-8")
    names = {path.stem for path in EXAMPLES.glob("*.py")}
    assert set(re.findall(r"\]\((\w+)\.py\)", index)) == names
    tests = "".join(path.read_text(encoding="utf-8") for path in root.glob("tests/**/*.py"))
    assert [name for name in names if not re.search(rf'["/]{name}(\.py)?"', tests)] == []


@pytest.mark.slow
@pytest.mark.parametrize("name", ["dopamine_depletion", "striatal_lesion", "delayed_feedback"])
def test_harming_the_striatum_spares_the_verbal_rule(name, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", [name, "rate", "40"])
    runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")
    rows = [line.split("|")[1:3] for line in capsys.readouterr().out.splitlines()[1:]]
    type_i, type_vi = np.array(rows[-1], float) - np.array(rows[0], float)
    assert type_vi > 0.05
    assert type_vi > 2 * abs(type_i)


@pytest.mark.slow
def test_a_load_slows_the_search_for_a_rule(monkeypatch):
    monkeypatch.setattr("sys.argv", ["dissociations", "30"])
    costs = runpy.run_path(str(EXAMPLES / "dissociations.py"), run_name="__main__")["costs"]
    assert costs["Concurrent task", "rule"] > 0


@pytest.mark.slow
def test_hunsberger(example):
    runs = example("hunsberger_2013")["runs"]
    assert all(runs["Posner & Keele (1968)"].claims.values())
    assert all(run.rmsd < 0.15 for run in runs.values())


@pytest.mark.slow
def test_edmunds(example):
    run = example("edmunds_2016")["run"]
    # People's order, but Type VI stands out by less than half as much as in people.
    assert (run.effects["model"][:3] > 0).all()
    assert list(run.claims.values())[:3] == [True, True, False]


@pytest.mark.slow
def test_speekenbrink(example):
    shares = [run.summary["model"].mean() for run in example("speekenbrink_2010")["runs"].values()]
    assert shares[0] > shares[-1] > 0.5


@pytest.mark.slow
def test_weichart(example):
    trials = example("weichart_2022")["run"].trials
    last = trials[trials["run"] == 4].groupby("type")[["attention_1", "attention_2"]].median()
    assert last.idxmax(axis=1)[["I", "II"]].tolist() == ["attention_1", "attention_2"]


@pytest.mark.slow
def test_apostel(example):
    sets = list(example("apostel_2021")["rows"].values())
    assert all(np.array_equal(each.image(0), sets[0].image(0)) for each in sets)
    assert not any(each.table["cropped"].any() for each in sets)


@pytest.mark.slow
def test_zanon(example):
    measured = example("zanon_2021")["measured"]
    assert measured["controlled"] == pytest.approx(np.tile([150_000, 20_000], (30, 1)), rel=0.005)
    assert (measured["free"].max(axis=0) > 2 * measured["free"].min(axis=0)).all()
