import shutil

import numpy as np
import pandas as pd
import pytest

import spikecat
from spikecat import SpikecatError
from spikecat.analysis.fmri.analysis import analyse
from spikecat.analysis.fmri.group import group_map
from spikecat.analysis.fmri.options import Glm
from spikecat.analysis.fmri.simulation import CENTRE, RADIUS, simulate

pytest.importorskip("nilearn")
nibabel = pytest.importorskip("nibabel")

FEATURES = ["legs", "antennae", "mouth"]
QUIET = {"jobs": 1, "progress": False}


def fit_of(trials, model="aarm"):
    layout = {"category": "category", "response": "response", "problem": "type"}
    return spikecat.fit(model, trials, features=FEATURES, free=[], **layout, **QUIET)


@pytest.fixture(scope="module")
def trials():
    """Twelve people, each with two runs."""
    trials = spikecat.run("mack", subjects=6, runs=1, **QUIET).trials.query("block > 1").copy()
    trials[FEATURES] = trials["stimulus"].str.split("-", expand=True)
    return trials[["subject", "type", *FEATURES, "category", "response"]].reset_index(drop=True)


@pytest.fixture(scope="module")
def fit(trials):
    return fit_of(trials)


@pytest.fixture(scope="module")
def scans(fit, tmp_path_factory):
    return simulate(fit, tmp_path_factory.mktemp("scans"), progress=False)


def analysed(fit, scans, out, **options):
    inputs = {"timing": scans / "timing.csv", "bold": scans / "bold"}
    return analyse(fit, out, **QUIET, **inputs | options)


@pytest.mark.slow
def test_a_planted_gradient_is_found_where_it_is_and_at_its_size(fit, scans, tmp_path):
    (scans / "planted.tsv").write_text("index\tname\n1\tSphere\n")
    result = analysed(fit, scans, tmp_path, atlas=scans / "planted.nii.gz", smoothing=0)
    (cluster,) = result.clusters.itertuples()
    assert np.linalg.norm(np.subtract((cluster.x, cluster.y, cluster.z), CENTRE)) < RADIUS
    assert cluster.regions == "Sphere"
    sphere = nibabel.load(scans / "planted.nii.gz").get_fdata() > 0
    effects = [nibabel.load(path).get_fdata() for path in tmp_path.glob("maps/sub*effect*")]
    assert np.mean(effects, axis=0)[sphere].mean() == pytest.approx(1, abs=0.25)
    assert "Sphere" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("planted", ["noise", "accuracy", "errors"])
def test_nothing_is_found_without_a_gradient(fit, tmp_path, planted):
    scans = simulate(fit, tmp_path / "scans", planted, progress=False)
    assert analysed(fit, scans, tmp_path / "out").clusters.empty


def test_the_correction_holds_its_error_rate_where_no_correction_would_not():
    rng, mask = np.random.default_rng(0), np.ones((8, 8, 8), bool)
    glm = Glm(threshold=2, alpha=0.1, permutations=60)
    maps = [group_map(rng.normal(size=(10, 512)), mask, np.eye(4), glm, rng) for _ in range(150)]
    assert 0.02 < np.mean([len(each.clusters) > 0 for each in maps]) < 0.15
    assert all(each.z.max() > 2 for each in maps)
    assert np.std([each.z for each in maps]) == pytest.approx(1, abs=0.02)


def test_runs_are_weighted_by_their_precision():
    from spikecat.analysis.fmri.levels import Effect, fixed_effects

    runs = [
        Effect(np.array([1.0]), np.array([1.0]), 10),
        Effect(np.array([6.0]), np.array([4.0]), 5),
    ]
    assert [float(np.squeeze(part)) for part in fixed_effects(runs)] == [2, 0.8, 15]


def test_regressors_come_from_the_fitted_files_own_columns(cli, trials, tmp_path):
    timed = trials.query("subject == 1").assign(start=np.arange(64) % 32 * 12000, run=1)
    timed = timed.assign(fb=timed["start"] + 4500, response=timed["response"].drop(0))
    fit = fit_of(timed)
    fit.save("fit")
    command = ["fmri", "fit", "--onset", "start", "--feedback-onset", "fb", "--out", "out"]
    assert "--time-unit ms" in cli(*command)[2]
    assert "row 34, column 'start': is not later" in cli(*command, "--time-unit", "ms")[2]
    assert cli(*command, "--time-unit", "ms", "--run", "problem,run")[0] == 0

    expected = [np.arange(32) * 12 + 4.5, np.full(32, 2), fit.trials["gradient"][32:]]
    np.testing.assert_allclose(np.loadtxt("out/fsl/sub-01/run-02_gradient.txt").T, expected)
    assert np.loadtxt("out/fsl/sub-01/run-01_trial-02.txt").tolist() == [12, 3.5, 1]
    path = tmp_path / "out/bids/sub-01/func/sub-01_task-categorization_run-01_events.tsv"
    assert path.read_text("utf-8").splitlines()[1] == "0\t3.5\tstimulus\t1\tn/a\tn/a"
    events = pd.read_csv(path, sep="\t").query("trial_type == 'feedback'")
    assert events["accuracy"].tolist() == [0, *fit.trials["correct"][1:32]]

    again = analyse(fit, "again", timing=sorted(_one_file_a_run(timed, tmp_path)))
    assert (again.folder / path.relative_to(tmp_path / "out")).read_text("utf-8") == path.read_text(
        "utf-8"
    )


def _one_file_a_run(timed, folder):
    for number, (_, rows) in enumerate(timed.groupby("type", sort=False), 1):
        path = folder / f"sub-01_run-{number}_timing.tsv"
        times = pd.DataFrame({"onset": rows["start"], "feedback_onset": rows["fb"]}) / 1000
        times.to_csv(path, sep="\t", index=False)
        yield path


def test_a_path_with_fields_finds_one_persons_images(fit, scans, tmp_path):
    (tmp_path / "7").mkdir()
    shutil.copy(next(scans.glob("bold/sub-07*run-02*.nii.gz")), tmp_path / "7" / "r002.nii.gz")
    np.savetxt(tmp_path / "7" / "r2.par", np.random.default_rng(0).normal(size=(194, 6)), "%f  ")
    paths = {"bold": "{subject}/r{run}.nii.gz", "confounds": "{subject}/r{run}.par"}
    result = analysed(fit, scans, tmp_path / "out", **{k: tmp_path / v for k, v in paths.items()})
    assert result.clusters is None
    assert (tmp_path / "out" / "maps" / "sub-07_z.nii.gz").exists()
    assert any(note.startswith("Left out, with no image: sub-01 run-01") for note in result.notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tr": 1}, "lasts 194 s"),
        ({"confound_columns": "csf,wm"}, "no column 'wm'"),
        ({"bold": "nowhere"}, "neither a folder nor a path"),
        ({"mask": "nowhere.nii"}, "Cannot read nowhere.nii"),
        ({"timing": None}, "no column 'onset'"),
        ({"bold": None, "smoothing": 5}, "give --bold"),
        ({"smothing": 5}, "Did you mean 'smoothing'"),
        ({"task": "../x"}, "task cannot be"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(fit, scans, tmp_path, options, message):
    with pytest.raises(SpikecatError, match=message):
        analysed(fit, scans, tmp_path, **options)
    assert not list(tmp_path.iterdir())


def test_a_model_with_fixed_attention_and_a_users_own_folder_are_refused(
    trials, fit, scans, tmp_path
):
    with pytest.raises(SpikecatError, match="never moves"):
        analysed(fit_of(trials, "gcm"), scans, tmp_path)
    (tmp_path / "bids").mkdir()
    with pytest.raises(SpikecatError, match="not written by spikecat"):
        analysed(fit, scans, tmp_path, overwrite=True)
