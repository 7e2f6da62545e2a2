"""Runs the course and the papers' scripts, and checks that what they teach is true."""

import ast
import re
import runpy
from pathlib import Path

import jupytext
import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image

import spikecat

EXAMPLES = Path(__file__).parents[1] / "examples"
NOTEBOOKS = sorted(path.name for path in EXAMPLES.glob("[0-9]_*.py"))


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


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_opens_ends_with_an_exercise_and_uses_only_public_names(name):
    cells = jupytext.read(EXAMPLES / name).cells
    assert cells[0].source.startswith(f"# {name[0]}. ")
    assert cells[-1].source.startswith("## Exercise")
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    assert ast.dump(ast.parse(code)) == ast.dump(ast.parse((EXAMPLES / name).read_bytes()))
    assert set(re.findall(r"\bspikecat\.(\w+)", code)) <= set(spikecat.__all__)


@pytest.mark.slow
def test_neuron(example):
    v = example("1_neuron")
    assert v["rate"](2) == pytest.approx(63.04, abs=0.01)  # 1 / (2 ms + 20 ms ln 2)
    assert np.abs(v["counted"] - v["true_rates"]).max() <= 1
    assert 1 / np.diff(v["spikes"]).mean() == pytest.approx(v["rate"](3), rel=0.02)
    assert v["errors"] == sorted(v["errors"], reverse=True)


@pytest.mark.slow
def test_populations(example):
    v = example("2_populations")
    slope = np.polyfit(np.log(v["sizes"]), np.log(v["errors"]), 1)[0]
    assert slope == pytest.approx(-0.5, abs=0.1)
    assert np.abs(v["squared"] - v["decoded"] ** 2).mean() < 0.08
    assert v["held"][-100:].mean() == pytest.approx(0.6, abs=0.08)


@pytest.mark.slow
def test_sparse_coding(example):
    v = example("3_sparse_coding")
    shares = list(v["active"].values())
    assert shares == sorted(shares)
    assert shares[0] < 0.2
    best = v["tuning"][:, v["tuning"].argmax(axis=1)]
    assert np.median(best.min(axis=0) / best.max(axis=0)) < 0.5  # tuned, and not just driven


@pytest.mark.slow
def test_pointer_memory(example):
    v = example("4_pointer_memory")
    assert v["matches"].argmax(axis=1).tolist() == [0, 1, 2]
    assert v["curves"][512][4:] == pytest.approx(v["curves"][128][2:-2], abs=0.07)  # equal n / D
    recalled = v["evidence"].reshape(6, -1, 3)[3:, 60:].mean(axis=1)
    assert recalled == pytest.approx(v["ideal"], abs=0.25)


@pytest.mark.slow
def test_dopamine(example):
    v = example("5_dopamine")
    assert v["correct"][:20].mean() < 0.85 <= v["correct"][-20:].mean()
    bursts = v["dopamine"][v["correct"], -20:].mean(axis=(1, 2))
    assert bursts[-5:].mean() < bursts[:5].mean() - 0.15
    errors = [curve.mean() for curve in v["curves"].values()]
    assert errors == sorted(errors)


@pytest.mark.slow
def test_your_own(example):
    v = example("6_your_own")
    assert [list(run.claims.values()) for run in v["runs"].values()] == [[False], [True]]
    assert not v["shepard"].claims["Type II is easier than Types III, IV and V"]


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
