"""Small data sets in the layouts that labs have. The right image holds an effect of +1."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import special

import spikecat
from spikecat import SpikecatError
from spikecat.analysis.fmri.analysis import analyse
from spikecat.analysis.fmri.options import CONFOUNDS

pytest.importorskip("nilearn")
nibabel = pytest.importorskip("nibabel")

TR, SCANS, TRIALS = 2.0, 130, 12
ONSETS = 8 + 19.3 * np.arange(TRIALS)
DELAYS = np.tile([4.0, 7.5, 5.0, 9.0], 3)
AFFINE = np.diag([3.0, 3, 3, 1])
MNI = "space-MNI_desc-preproc"


@pytest.fixture(scope="module")
def fit():
    """One person with two runs."""
    rng = np.random.default_rng(1)
    trials = pd.DataFrame(rng.integers(2, size=(2 * TRIALS, 3)), columns=["a", "b", "response"])
    trials = trials.assign(category=trials["a"], subject=1)
    layout = {"features": ["a", "b"], "category": "category", "response": "response"}
    return spikecat.fit("aarm", trials, free=[], jobs=1, progress=False, **layout)


class Study:
    def __init__(self, fit, folder):
        self.fit, self.folder, self.timing = fit, folder, []
        gradient = fit.trials["gradient"].to_numpy()
        self.heights = (gradient / gradient.std()).reshape(2, TRIALS)
        self.second_alone = pytest.approx(self.heights[1].std(), abs=0.03)  # effects are per SD

    def path(self, name):
        session = [part for part in name.split("_") if part.startswith("ses-")]
        path = self.folder.joinpath("data", "sub-01", *session, "func", f"sub-01_{name}")
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def events(self, *names, **columns):
        columns = columns or {"feedback_onset": ONSETS + DELAYS}
        self.timing = [self.path(f"{name}_events.tsv") for name in names]
        for path in self.timing:
            pd.DataFrame({"onset": ONSETS, **columns}).to_csv(path, sep="\t", index=False)

    def image(self, name, half, effect=1, *, start=1.0, unsteady=0, header_tr=TR):
        lags = (TR * np.arange(SCANS) + start)[:, None] - ONSETS - DELAYS

        def step(lags):
            return (6 * special.gammainc(6, lags.clip(0)) - special.gammainc(16, lags.clip(0))) / 5

        rng = np.random.default_rng(half)
        signal = 100 + effect * (step(lags) - step(lags - 2)) @ self.heights[half]
        signal[:unsteady] += 60
        data = signal + rng.normal(0, 0.01, (4, 4, 4, SCANS))
        image = nibabel.Nifti1Image(data.astype("f4"), AFFINE)
        image.header.set_zooms((3, 3, 3, header_tr))
        image.to_filename(self.path(f"{name}_bold.nii.gz"))
        table = pd.DataFrame(rng.normal(size=(SCANS, 7)), columns=CONFOUNDS.split(","))
        for scan in range(unsteady):
            table[f"non_steady_state_outlier{scan:02}"] = 1 * (table.index == scan)
        stem = name.split("_space")[0].split("_echo")[0]
        table.to_csv(self.path(f"{stem}_desc-confounds_timeseries.tsv"), sep="\t", index=False)
        self.mask(name.removesuffix("_desc-preproc").split("_echo")[0], np.ones((4, 4, 4)))

    def both(self, name, effect=1, **options):
        for half in (0, 1):
            self.image(name.format(half + 1), half, effect, **options)

    def mask(self, name, volume):
        image = nibabel.Nifti1Image(volume.astype("u1"), AFFINE)
        image.to_filename(self.path(f"{name}_desc-brain_mask.nii.gz"))

    def sidecar(self, name, **fields):
        (self.folder / "data" / name).write_text(json.dumps(fields), encoding="utf-8")

    def effect(self, **options):
        options = {"timing": self.timing, "bold": self.folder / "data", "smoothing": 0} | options
        out = self.folder / "out"
        result = analyse(self.fit, out, jobs=1, progress=False, overwrite=True, **options)
        self.said = " ".join(result.notes)
        self.map = nibabel.load(out / "maps" / "sub-01_effect.nii.gz").get_fdata()
        return self.map[self.map != 0].mean()

    def refusal(self, **options):
        with pytest.raises(SpikecatError) as refused:
            self.effect(**options)
        return str(refused.value)


@pytest.fixture
def study(fit, tmp_path):
    study = Study(fit, tmp_path)
    study.events("task-sort_run-1", "task-sort_run-2")
    return study


RIGHT, DECOY = pytest.approx(1, abs=0.03), pytest.approx(-1, abs=0.03)


def test_rest_does_not_stand_in_for_a_missing_run(study):
    study.image("task-rest_run-1", 0, -1)
    assert "No image has task-sort" in study.refusal()
    study.image("task-sort_run-2", 1)
    assert study.effect() == study.second_alone
    assert "with no image: sub-01 run-01" in study.said
    study.events("run-1", "run-2")
    assert "rest, sort. Choose one with --task" in study.refusal()
    assert study.effect(task="sort") == study.second_alone


def test_a_visits_trials_get_that_visits_images(study):
    study.events("ses-1_task-sort_run-1", "ses-1_task-sort_run-2")
    study.image("ses-2_task-sort_run-1", 0, -1)
    study.image("ses-1_task-sort_run-2", 1)
    assert study.effect() == study.second_alone
    study.both("ses-2_task-sort_run-{}", -1)
    study.events("task-sort_run-1", "task-sort_run-2")
    assert "Choose one with --ses" in study.refusal()
    assert study.effect(ses=1) == study.second_alone
    assert study.effect(ses="02") == DECOY


@pytest.mark.parametrize("run", ["_run-1", ""])
@pytest.mark.parametrize("given_by", ["names", "column"])
def test_runs_are_numbered_afresh_in_each_visit(study, run, given_by):
    study.events(f"ses-1_task-sort{run}", f"ses-2_task-sort{run}")
    if given_by == "column":
        tables = [pd.read_csv(path, sep="\t") for path in study.timing]
        study.timing = pd.concat(t.assign(subject=1, session=n) for n, t in enumerate(tables, 1))
    study.both("ses-{}_task-sort" + run)
    assert study.effect() == RIGHT
    assert "Left out" not in study.said
    written = "out/bids/sub-01/ses-2/func/sub-01_ses-2_task-categorization_run-01_events.tsv"
    assert (study.folder / written).exists()


def test_a_column_of_tasks_counts_only_if_it_holds_the_images_labels(study):
    tables = [pd.read_csv(path, sep="\t").assign(subject=1, run=1) for path in study.timing]
    study.timing = pd.concat([tables[0].assign(task="easy"), tables[1].assign(task="hard")])
    study.both("task-sort_run-{}")
    assert study.effect() == RIGHT
    assert "No image has task-easy, hard" in study.said
    study.both("task-sort_run-{}", -1)
    study.image("task-easy_run-1", 0)
    study.image("task-hard_run-1", 1)
    assert study.effect() == RIGHT


def test_runs_that_only_their_phase_encoding_tells_apart(study):
    study.events("task-sort_dir-PA", "task-sort_dir-AP")
    study.image("task-sort_dir-PA", 0)
    study.image("task-sort_dir-AP", 1)
    assert study.effect() == RIGHT


def test_unnumbered_timing_is_not_guessed_onto_numbered_images(study):
    study.events("ses-1_task-sort", "ses-2_task-sort")
    study.both("ses-1_task-sort_run-{}")
    assert "does not say which is which" in study.refusal()


@pytest.mark.parametrize(
    ("right", "decoy", "cure", "option"),
    [
        (MNI, "space-T1w_desc-preproc", "--space MNI or --space T1w", {"space": "MNI"}),
        ("space-MNI_res-2", "space-MNI_res-1", "--entities res=2", {"entities": "res=2"}),
        (MNI, "echo-2_" + MNI, "--entities echo= or", {"entities": "echo="}),
        (MNI, "space-MNI_desc-smooth", "--entities desc=preproc", {"entities": "desc=preproc"}),
    ],
)
def test_several_images_of_a_run_are_refused_with_the_option(study, right, decoy, cure, option):
    study.both("task-sort_run-{}_" + decoy, -1)
    study.both("task-sort_run-{}_" + right)
    assert cure in study.refusal()
    assert study.effect(**option) == RIGHT


def test_spaces_are_not_mixed_where_each_run_has_one(study):
    study.image(f"task-sort_run-1_{MNI}", 0)
    study.image("task-sort_run-2_space-T1w_desc-preproc", 1)
    assert "differ in space" in study.refusal()


def test_sidecars_are_inherited_and_the_nearest_wins(study):
    study.both("task-sort_run-{}", header_tr=3)
    assert study.effect() != RIGHT
    study.sidecar("task-sort_bold.json", RepetitionTime=2)
    study.sidecar("task-rest_bold.json", RepetitionTime=4)
    assert study.effect() == RIGHT
    assert "2 s by the sidecar, which was used, but 3 s by the header" in study.said
    study.sidecar("sub-01/sub-01_task-sort_bold.json", RepetitionTime=2.5)
    assert study.effect() != RIGHT
    assert study.effect(tr=2) == RIGHT


@pytest.mark.parametrize("fields", [{"StartTime": 0.1}, {"SliceTiming": [0, 0.2, 0.1]}])
def test_a_scan_counts_as_taken_when_its_sidecar_says(study, fields):
    study.both("task-sort_run-{}", start=0.1)
    study.sidecar("task-sort_bold.json", **fields)
    assert study.effect() == RIGHT
    assert "taken at 0.1 s" in study.said
    assert study.effect(slice_time=0.5) != RIGHT


def test_scans_before_the_steady_state_are_left_out(study):
    study.both("task-sort_run-{}_" + MNI, unsteady=3)
    assert study.effect() == RIGHT
    assert "6 non-steady-state scans" in study.said
    assert study.effect(confounds="none") == RIGHT
    assert study.effect(dummy_scans=0) != RIGHT
    assert study.effect(dummy_scans=0, confound_columns="csf,non_steady*,motion*") == RIGHT


def test_the_mask_is_what_fmripreps_masks_in_that_space_share(study):
    study.both("task-sort_run-{}_" + MNI)
    x, y, _ = np.indices((4, 4, 4))
    study.mask("task-sort_run-1_space-MNI", x < 3)
    study.mask("task-sort_run-2_space-MNI", y < 2)
    study.mask("task-sort_run-2_space-T1w", y > 2)
    study.mask("task-sort_run-2", y > 2)
    assert study.effect() == RIGHT
    np.testing.assert_array_equal(study.map != 0, (x < 3) & (y < 2))


def test_feedback_as_an_offset_from_the_onset(study):
    study.both("task-sort_run-{}")
    study.events("task-sort_run-1", "task-sort_run-2", wait=DELAYS, rt=DELAYS - 0.5)
    assert "--feedback-offset" in study.refusal()
    assert "give it as --feedback-offset" in study.refusal(feedback_onset="wait")
    assert "not both" in study.refusal(feedback_onset="wait", feedback_offset=4)
    assert study.effect(feedback_offset="wait") == RIGHT
    assert study.effect(feedback_offset="rt,0.5") == RIGHT
    study.effect(feedback_offset=4)
    written = np.loadtxt(study.folder / "out/fsl/sub-01/run-01_gradient.txt")
    np.testing.assert_allclose(written[:, 0], ONSETS + 4)


def test_the_command_selects_rows_and_passes_on_what_the_reader_says(study, cli):
    study.fit.save("fit")
    for path in study.timing:
        trials = pd.read_csv(path, sep="\t").assign(trial_type="décision", duration=3)
        events = pd.concat([trials, trials.assign(trial_type="cross")])
        events.to_csv(path, sep="\t", index=False, encoding="cp1252")
    command = ["fmri", "fit", "--timing", *study.timing, "--out", "out"]
    assert "--where" in cli(*command)[2]
    status, said, _ = cli(*command, "--where", "trial_type!=cross")
    assert status == 0
    for part in ("Windows-1252", "24 rows", "--duration duration"):
        assert part in said
    assert Path("out/fsl/sub-01/run-02_gradient.txt").exists()
