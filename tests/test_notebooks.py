"""In a real Jupyter kernel: displays, bars and workers; then the course, and that it is true."""

import ast
import base64
import io
import json
import re
from html.parser import HTMLParser
from pathlib import Path

import jupytext
import nbformat
import numpy as np
import pytest
from PIL import Image

import spikecat
from spikecat.app.course import write_course

EXAMPLES = Path(__file__).parents[1] / "examples"
LESSONS = sorted(path.stem for path in EXAMPLES.glob("[0-9]_*.py"))
HOSTILE = "<script>$x$</script>"

IN_A_CELL = f"""
import os, time
import numpy as np
import spikecat

class Counter(spikecat.Learner):
    def respond(self, stimulus):
        return int(stimulus.features[0] > THRESHOLD)
    def learn(self, stimulus, category):
        time.sleep(self.pause)
    def notes(self):
        return {{"process": os.getpid()}}

class Mine(spikecat.Model):
    name = {HOSTILE!r}
    needs = ("features",)
    pause: float = 0
    def learner(self, task, context):
        learner = Counter(task)
        learner.pause = self.pause
        return learner

class Two(spikecat.Experiment):
    name = {HOSTILE!r}
    def categories(self):
        return ("low", "high")
    def items(self, subject):
        return [
            spikecat.Item(name, spikecat.Stimulus(features=[n]), name, kind={HOSTILE!r})
            for n, name in enumerate(self.categories())
        ]
    def schedule(self, subject, items):
        yield spikecat.Block([0])
        yield spikecat.Block([0, 1], phase="test")

THRESHOLD = 0.5
"""


class Page(HTMLParser):
    """The tags, text and pictures of a cell's last output."""

    def __init__(self, outputs):
        super().__init__()
        self.tags, self.text, self.pictures = set(), "", []
        self.feed(outputs[-1]["text/html"])
        assert "table" in self.tags and "script" not in self.tags
        assert self.pictures and all(picture.std() > 5 for picture in self.pictures)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "img":
            self.pictures.append(pixels(dict(attributes)["src"].partition(",")[2]))

    def handle_data(self, data):
        self.text += f"{data} "


def pixels(png):
    with Image.open(io.BytesIO(base64.b64decode(png))) as image:
        return np.array(image)


def test_a_run_and_its_plot_show_themselves_before_pyplot_is_used(kernel):
    kernel.run(IN_A_CELL)
    page = Page(kernel.run("run = spikecat.run(Two(), Mine(), subjects=2); run"))
    assert page.text.count(HOSTILE) == 3  # the experiment, the model and the kind of item
    assert pixels(kernel.run("run.plot()")[-1]["image/png"]).std() > 5


def test_what_a_cell_defines_runs_on_all_cores_under_a_bar(kernel):
    kernel.run(IN_A_CELL)
    outputs = kernel.run("run = spikecat.run(Two(), Mine(pause=0.02), subjects=150, jobs=2)")
    bars = [output["text/html"] for output in outputs if "text/html" in output]
    assert re.search(r'&lt;script&gt;.*<progress value="\d+" max="150">.*/150 subjects', bars[-1])
    assert outputs[-1] == {"text/plain": ""}  # it leaves nothing behind
    assert not any("stderr" in output for output in outputs)
    assert len(kernel["set(run.trials['process'].dropna()) - {os.getpid()}"]) == 2
    assert kernel["run.trials['correct'].mean()"] == 1

    kernel.run("THRESHOLD = 2")  # the workers are kept, and must not keep the old cell
    kernel.run("run = spikecat.run(Two(), Mine(), subjects=50, jobs=2)")
    assert kernel["run.trials['correct'].mean()"] == pytest.approx(2 / 3)


def test_data_fits_stimuli_and_scoreboards_show_themselves(kernel):
    kernel.run(
        IN_A_CELL
        + f"""
import pandas as pd
labels = [{HOSTILE!r}, "b"] * 10
data = pd.DataFrame({{"subject": {HOSTILE!r}, "x": [0, 1] * 10, "c": labels, "r": labels}})
roles = dict(subject="subject", features=["x"], category="c", response="r")
"""
    )
    assert Page(kernel.run("spikecat.check(data, **roles)")).text.count(HOSTILE) >= 2
    fit = Page(kernel.run("spikecat.fit('gcm', data, free=[], **roles)"))
    assert f"{20 * np.log(2):.1f}" in fit.text and "bic" in fit.text
    assert "n3-002" in Page(kernel.run("spikecat.Dots(n=[3], count=2).make()")).text
    board = kernel.run("spikecat.scoreboard([Mine()], ['shepard'], subjects=2, jobs=1)")
    assert HOSTILE in Page(board).text


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    return {path.stem: path for path in write_course(tmp_path_factory.mktemp("course"))}


@pytest.mark.parametrize("name", LESSONS)
def test_a_notebook_is_its_script_and_uses_only_public_names(name, course):
    written = nbformat.read(course[name], nbformat.NO_CONVERT)
    nbformat.validate(written)
    cells, theirs = written.cells, jupytext.read(EXAMPLES / f"{name}.py").cells
    assert [(c.cell_type, c.source) for c in cells] == [(c.cell_type, c.source) for c in theirs]
    assert cells[0].source.startswith(f"# {name[0]}. ")
    assert cells[-1].source.startswith("## Exercise")
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    assert ast.dump(ast.parse(code)) == ast.dump(ast.parse((EXAMPLES / f"{name}.py").read_bytes()))
    assert set(re.findall(r"\bspikecat\.(\w+)", code)) <= set(spikecat.__all__)


def test_the_command_spares_a_students_work(cli):
    assert "1_neuron.ipynb" in cli("examples", "course")[1]
    Path("course/2_populations.ipynb").write_bytes(b"my answers")
    status, _, errors = cli("examples", "course")
    assert (status, "--overwrite" in errors) == (2, True)
    assert Path("course/2_populations.ipynb").read_bytes() == b"my answers"
    assert cli("examples", "course", "--overwrite")[0] == 0
    assert json.loads(Path("course/2_populations.ipynb").read_bytes())["cells"]


@pytest.fixture
def lesson(kernel, course):
    """Runs a notebook, and returns its variables. It must draw, and must not complain."""

    def run(name):
        cells = nbformat.read(course[name], 4).cells
        outputs = [out for c in cells if c.cell_type == "code" for out in kernel.run(c.source)]
        pictures = [pixels(output["image/png"]) for output in outputs if "image/png" in output]
        assert pictures and all(picture.std() > 5 for picture in pictures)
        assert [output for output in outputs if "stderr" in output] == []
        return kernel

    return run


def test_neuron(lesson):
    v = lesson("1_neuron")
    assert v["rate"](2) == pytest.approx(63.04, abs=0.01)  # 1 / (2 ms + 20 ms ln 2)
    assert np.abs(v["counted"] - v["true_rates"]).max() <= 1
    assert 1 / np.diff(v["spikes"]).mean() == pytest.approx(v["rate"](3), rel=0.02)
    assert v["errors"] == sorted(v["errors"], reverse=True)


def test_populations(lesson):
    v = lesson("2_populations")
    slope = np.polyfit(np.log(v["sizes"]), np.log(v["errors"]), 1)[0]
    assert slope == pytest.approx(-0.5, abs=0.1)
    assert np.abs(v["squared"] - v["decoded"] ** 2).mean() < 0.08
    assert v["held"][-100:].mean() == pytest.approx(0.6, abs=0.08)


def test_sparse_coding(lesson):
    v = lesson("3_sparse_coding")
    shares = list(v["active"].values())
    assert shares == sorted(shares)
    assert shares[0] < 0.2
    best = v["tuning"][:, v["tuning"].argmax(axis=1)]
    assert np.median(best.min(axis=0) / best.max(axis=0)) < 0.5  # tuned, and not just driven


def test_pointer_memory(lesson):
    v = lesson("4_pointer_memory")
    assert v["matches"].argmax(axis=1).tolist() == [0, 1, 2]
    assert v["curves"][512][4:] == pytest.approx(v["curves"][128][2:-2], abs=0.07)  # equal n / D
    recalled = v["evidence"].reshape(6, -1, 3)[3:, 60:].mean(axis=1)
    assert recalled == pytest.approx(v["ideal"], abs=0.25)


def test_dopamine(lesson):
    v = lesson("5_dopamine")
    assert v["correct"][:20].mean() < 0.85 <= v["correct"][-20:].mean()
    bursts = v["dopamine"][v["correct"], -20:].mean(axis=(1, 2))
    assert bursts[-5:].mean() < bursts[:5].mean() - 0.15
    errors = [curve.mean() for curve in v["curves"].values()]
    assert errors == sorted(errors)


def test_your_own(lesson):
    v = lesson("6_your_own")
    assert [list(run.claims.values()) for run in v["runs"].values()] == [[False], [True]]
    assert not v["shepard"].claims["Type II is easier than Types III, IV and V"]


def test_complex_cells(lesson):
    v = lesson("7_complex_cells")
    assert v["ratios"][:4] == pytest.approx(np.pi / 2, abs=0.2)  # that of a half-rectified sine
    assert v["ratios"][4] < 0.3
    assert v["angles"][v["tuning"].argmax()] == 0 == v["tuning"][0]
    simple, pooled = v["alike"].values()
    assert simple.max() < 0.3 and pooled[1] < 0.5 and pooled[0] > 0.9


def test_response_times(lesson):
    v = lesson("8_response_times")
    right, times = v["right"].mean(axis=1), v["times"]
    assert right[0] < 0.85 < right[-1]
    assert (np.diff(np.median(times, axis=1)) < 0).all()
    assert times[:2].mean() > np.median(times[:2])  # the long tail
    assert v["accuracy"][0] < v["accuracy"][-1] and (np.diff(v["slowness"]) > 0).all()


def test_fit_or_predict(lesson):
    v = lesson("9_fit_or_predict")
    assert (np.diff(v["fitted"]) < 0).all() and v["fitted"][-1] < 1e-9  # 8 parameters, 8 points
    assert v["predicted"][-1] > 3 * v["predicted"][3]
    fitted, *predicted = v["scores"].itertuples()
    assert fitted.prototype < fitted.alcove < 0.1
    assert all(each.prototype > 2 * each.alcove for each in predicted)
