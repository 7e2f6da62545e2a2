import numpy as np
import pandas as pd
import pytest
from toys import Pairs, Rote

import spikecat
from spikecat import SpikecatError
from spikecat.analysis.scoreboard import heats
from spikecat.analysis.scoreboard.uncertainty import rmsd_interval
from spikecat.experiments import EXPERIMENTS
from spikecat.models import MODELS
from spikecat.models.parameter_file import ParameterFile, load_preset

QUIET = {"jobs": 1, "progress": False}
FITTING = [name for name in EXPERIMENTS if EXPERIMENTS[name].benchmark_role == "fitting"]

MINE = '''
import spikecat

class Stubborn(spikecat.Model):
    """Always gives one answer."""
    needs = ("features",)
    answer: int = 0

    def learner(self, task, context):
        return Same(task, self.answer)

class Same(spikecat.Learner):
    def __init__(self, task, answer):
        super().__init__(task)
        self.answer = answer

    def respond(self, stimulus):
        return self.answer

    def learn(self, stimulus, category):
        pass
'''


def test_the_interval_narrows_round_the_true_rmsd():
    # A rote learner errs on no old item and on half of the new, where people have 0.1 and 0.5.
    truth, widths = np.sqrt(0.1**2 / 2), []
    for subjects in (25, 1600):
        tally = heats.Tally.of(
            Pairs(), spikecat.run(Pairs(), Rote(), subjects=subjects, **QUIET).trials
        )
        low, high = rmsd_interval(tally.values, Pairs().human()["human"].to_numpy(), 2, 0)
        assert low == pytest.approx(truth, abs=0.01)
        widths.append(high - low)
    assert 0 < widths[1] < widths[0] / 8


@pytest.mark.parametrize("model", [name for name in MODELS if name != "combined"])
def test_a_benchmark_preset_was_fitted_to_fitting_studies_alone(model):
    preset = load_preset(MODELS[model], "benchmark")
    assert set(preset.fitted_to) <= set(FITTING)
    assert len(preset.fitted_to) == len(FITTING) or "images" in MODELS[model].needs
    assert preset.free


def test_the_headline_keeps_fits_apart_from_predictions():
    studies = ["five-four", "shepard", "delayed-feedback", "weather"]
    board = spikecat.scoreboard(["alcove", Rote], studies, subjects=10, **QUIET)
    rmsd, headline = board.rmsd, board.headline()
    alone = spikecat.run("shepard", "alcove", subjects=10, preset="benchmark", **QUIET)
    assert rmsd.loc["shepard", "alcove"] == pytest.approx(alone.rmsd, abs=1e-12)
    claims = board.claims.query("experiment == 'shepard' and model == 'alcove'")
    assert dict(zip(claims["claim"], claims["holds"], strict=True)) == alone.claims

    errors = EXPERIMENTS["shepard"]().human()["human"]  # a guesser errs on half of all trials
    assert rmsd.loc["shepard", "guesser"] == pytest.approx(
        ((0.5 - errors) ** 2).mean() ** 0.5, abs=0.02
    )
    assert rmsd.loc["shepard", "ceiling"] == pytest.approx(0.011, abs=0.001)

    predictions = rmsd.loc[["five-four", "weather"], "alcove"].mean()
    assert headline.loc["Mean, prediction", "alcove"] == f"{predictions:.3f}"
    assert headline.loc["Mean, prediction", "ceiling"].startswith("(")  # five-four has none
    assert list(headline.index[:5]) == [
        "shepard",
        "Mean, fitting",
        "five-four",
        "weather",
        "Mean, prediction",
    ]
    assert headline.loc["Free parameters", ["rote", "guesser"]].tolist() == ["?", "0"]
    status = board.scores.set_index(["experiment", "model"])["status"]
    assert status["shepard"][["alcove", "alcove (preset paper)", "rote"]].tolist() == [
        "fitted",
        "fitted",
        "not stated",
    ]
    assert status["weather", "alcove"] == "predicted"


@pytest.mark.parametrize(
    ("model", "preset", "unseen"),
    [("diva", "paper", True), ("diva", "levering", False), (Rote, "paper", False)],
)
def test_the_picture_says_that_no_fit_saw_a_study_only_if_that_is_known(model, preset, unseen):
    board = spikecat.scoreboard(model, "separability", presets=preset, subjects=1, **QUIET)
    assert ("no fit saw" in board.plot().axes[0].get_title("left")) == unseen


@pytest.mark.slow
def test_a_model_in_a_file_runs_on_workers_with_its_parameter_file(cli, tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    ParameterFile("custom", {"answer": 1}, ("answer",), ("shepard",)).save(tmp_path / "mine.json")
    options = ["--experiments", "five-four,shepard", "--subjects", 2, "--jobs", 2, "--out", "board"]
    status, output, _ = cli(
        "scoreboard", "--models", "mine.py:Stubborn", "--presets", "mine.json", *options
    )
    assert status == 0
    table = pd.read_csv(tmp_path / "board" / "scoreboard.csv").set_index(["experiment", "model"])
    row, errors = table.loc["shepard", "Stubborn"], EXPERIMENTS["shepard"]().human()["human"]
    assert row["rmsd"] == pytest.approx(((0.5 - errors) ** 2).mean() ** 0.5)
    assert row[["status", "free_parameters", "claims_held"]].tolist() == ["fitted", 1, 0]
    assert f"{row['rmsd']:.3f}" in output
    assert "optimised those studies' claims" in (tmp_path / "board/scoreboard.md").read_text(
        "utf-8"
    )
    assert "--overwrite" in cli("scoreboard", "--out", "board")[2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"models": "mine.py"}, "as FILE.py:Class"),
        ({"models": "mine.py:Stuborn"}, "Did you mean 'Stubborn'"),
        ({"models": "mine.py:Same"}, "not a spikecat.Model"),
        ({"models": "absent.py:Stubborn"}, "Cannot read absent.py"),
        ({"models": "broken.py:Stubborn"}, "does not run: NameError"),
        ({"models": "gcm", "presets": "benchmrk"}, "Unknown preset"),
        ({"models": "gcm", "experiments": "bubbles-exemplar"}, "Unknown study"),
        ({"models": "pointer", "experiments": "frequency"}, "needs images"),
    ],
    ids=str,
)
def test_mistakes_are_explained(options, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "broken.py").write_text("nonsense")
    with pytest.raises(SpikecatError, match=message):
        spikecat.scoreboard(**options)


def test_an_interrupted_scoreboard_resumes(tmp_path):
    def interrupt(done, total):
        if done == 2:
            raise KeyboardInterrupt

    log = tmp_path / "log"
    contest = {
        "models": [Rote(log=str(log))],
        "experiments": "five-four",
        "subjects": 120,
        "jobs": 1,
    }
    with pytest.raises(KeyboardInterrupt):
        spikecat.scoreboard(**contest, out=tmp_path, progress=interrupt)
    with pytest.raises(SpikecatError, match="unfinished scoreboard whose subjects was 120"):
        spikecat.scoreboard(**contest | {"subjects": 3}, out=tmp_path)
    resumed = spikecat.scoreboard(**contest, out=tmp_path, progress=False)
    assert log.read_text("utf-8").split() == [str(number) for number in range(1, 121)]
    assert resumed.scores.equals(spikecat.scoreboard(**contest, progress=False).scores)


@pytest.mark.slow
def test_a_cluster_gives_the_same_scores():
    distributed = pytest.importorskip("distributed")
    contest = {"models": "gcm", "experiments": "five-four", "subjects": 60, "progress": False}
    local = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp"}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, processes=False, **local
    ) as cluster:
        there = spikecat.scoreboard(**contest, scheduler=cluster.scheduler_address)
    assert there.scores.equals(spikecat.scoreboard(**contest, jobs=1).scores)


@pytest.mark.slow
def test_lesions_cover_the_fitting_studies_alone():
    board = spikecat.scoreboard("combined", "mack,five-four", subjects=2, **QUIET)
    assert set(board.lesions["experiment"]) == {"mack"}
    assert board.lesions["rmsd"].nunique() > 3
    assert board.lesions["rmsd"][0] == board.rmsd.loc["mack", "combined"]


@pytest.mark.slow
def test_spiking_rows_are_kept_and_used_again(cli, tmp_path):
    options = ["--experiments", "shepard", "--models", "covis", "--subjects", 2, "--jobs", 1]
    options += ["--backend", "spiking", "--spiking-subjects", 1, "--out", ".", "--overwrite"]
    pages = []
    for _ in range(2):
        assert cli("scoreboard", *options)[0] == 0
        pages.append((tmp_path / "scoreboard.md").read_text("utf-8"))
    assert "covis (spiking)" in pages[0]
    assert pages[1] == pages[0]
    assert len(list((tmp_path / "runs").iterdir())) == 1
