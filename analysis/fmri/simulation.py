"""Simulated scans of a fit's participants, with the paper's timing and a known signal."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import ndimage, signal, special

from ...core.errors import require, unknown, whole_number
from ...core.progress import progress_bar
from ...core.random import MAX_SEED, stream
from ...core.text import comma_list
from ...storage.files import PathLike, write_json
from ...storage.own_tables import write_csv
from ...storage.replacing import staged
from ..fitting.results import Fit
from .analysis import check_output, gradient_trials
from .options import CONFOUNDS
from .runs import ScannerRun

SIGNALS = ("gradient", "accuracy", "errors", "noise")
FILES = ("bold", "timing.csv", "planted.nii.gz", "simulation.json")

TR, RUN_TRIALS, RUN_SECONDS = 2.0, 32, 388
STIMULUS, FEEDBACK = 3.5, 2.0
SHAPE, VOXEL = (12, 14, 12), 3.0
CENTRE, RADIUS = (4.5, -4.5, 1.5), 6.5
"""Of the planted sphere, in mm."""
NOISE, EFFECT = 1.0, 1.0
"""In percent: the noise's SD, and the level to which a lasting event of height 1 would rise."""


def simulate_scans(
    fit: Fit | PathLike,
    out: PathLike,
    planted: str = "gradient",
    *,
    model: str | None = None,
    seed: int = 0,
    overwrite: bool = False,
    progress: bool = True,
) -> Path:
    """Write small images in `out/bold`, their `timing.csv`, and the sphere that holds the signal.

    Args:
        fit: A fit to trial data, or its folder.
        out: The folder to write.
        planted: What the sphere follows at feedback: the `gradient` in units of each person's SD,
            `accuracy`, `errors`, or nothing (`noise`).
        model: One of the fit's models. The default is its first.
        seed: For the timing, the noise and each person's response.
        overwrite: Replace a simulation that `out` already holds.
        progress: Show a bar.
    """
    if planted not in SIGNALS:
        raise unknown("signal", planted, SIGNALS)
    seed = whole_number("seed", seed, 0, MAX_SEED)
    nifti = require("nibabel", "fmri").Nifti1Image
    people = gradient_trials(fit, model).groupby("subject", sort=False)
    check_output(out, FILES, overwrite=overwrite)
    affine = np.diag([VOXEL, VOXEL, VOXEL, 1])
    affine[:3, 3] = -VOXEL * (np.array(SHAPE) - 1) / 2
    places = np.moveaxis(np.indices(SHAPE), 0, -1) * VOXEL + affine[:3, 3]
    brain = np.linalg.norm(places / affine[:3, 3], axis=-1) < 1
    sphere = np.linalg.norm(places - CENTRE, axis=-1) < RADIUS

    timed = []
    with (
        staged(out, FILES, overwrite=overwrite) as folder,
        progress_bar(people.ngroups, "simulating", "participants", show=progress) as bar,
    ):
        (folder / "bold").mkdir()
        for subject, person in people:
            rng = stream(seed, "scans", str(subject))
            person = person.assign(height=_heights(person, planted) * rng.normal(1, 0.3))
            delay = rng.normal(0, 0.4)  # of this person's haemodynamic response, in seconds
            for number, start in enumerate(range(0, len(person), RUN_TRIALS), 1):
                trials = _with_timing(person.iloc[start : start + RUN_TRIALS], rng)
                data, confounds = _scan(trials, brain, sphere, delay, rng)
                stem = "{}_task-categorization_{}".format(
                    *ScannerRun(str(subject), number, trials).names
                )
                _save(nifti(data, affine), folder / "bold" / f"{stem}_bold.nii.gz")
                table = folder / "bold" / f"{stem}_desc-confounds_timeseries.tsv"
                confounds.to_csv(table, sep="\t", index=False, float_format="%.5f")
                timed.append(trials.assign(run=number))
            bar.update()
        columns = ["subject", "run", "trial", "onset", "feedback_onset"]
        write_csv(folder / "timing.csv", pd.concat(timed).loc[:, columns])
        nifti(sphere.astype(np.uint8), affine).to_filename(folder / "planted.nii.gz")
        write_json(folder / FILES[-1], "fmri-simulation", 1, {"planted": planted, "seed": seed})
    return Path(out)


simulate = simulate_scans  # its name in version 0.1


def _heights(person: pd.DataFrame, planted: str) -> np.ndarray:
    gradient, right = person["gradient"].to_numpy(), person["correct"].fillna(0).to_numpy(float)
    heights = {"gradient": gradient / (gradient.std() or 1), "accuracy": right, "errors": 1 - right}
    return heights.get(planted, 0 * right) * (person["phase"].to_numpy() == "train")


def _with_timing(trials: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    # Uniform pauses of 0.5-4.5 s and 4-8 s would overrun the paper's 388 s, so most are short.
    while True:
        before, after = np.array([[0.5], [4.0]]) + 4 * rng.beta(0.7, 2.3, (2, len(trials)))
        lengths = STIMULUS + before + FEEDBACK + after
        if lengths.sum() <= RUN_SECONDS - 4:
            onsets = lengths.cumsum() - lengths
            feedback = onsets + STIMULUS + before
            return trials.assign(onset=onsets.round(3), feedback_onset=feedback.round(3))


def _scan(
    trials: pd.DataFrame,
    brain: np.ndarray,
    sphere: np.ndarray,
    delay: float,
    rng: np.random.Generator,
) -> tuple[np.ndarray, pd.DataFrame]:
    times = (np.arange(round(RUN_SECONDS / TR)) + 0.5) * TR

    def response(column: str, duration: float, heights: Any) -> np.ndarray:
        lags = times[:, None] - trials[column].to_numpy() - delay
        return (_step_response(lags) - _step_response(lags - duration)) @ heights

    noise = ndimage.gaussian_filter(rng.normal(size=(*SHAPE, len(times))), (0.6, 0.6, 0.6, 0))
    noise = np.asarray(signal.lfilter([1], [1, -0.3], noise[brain]))
    confounds = rng.normal(0, 0.02, (len(times), 7)).cumsum(axis=0)
    percent = NOISE * noise / noise.std() + rng.normal(0, 2, (len(noise), 7)) @ confounds.T
    percent += rng.normal(size=(len(noise), 1)) * np.cos(np.pi * times / RUN_SECONDS)  # drift
    percent += response("onset", STIMULUS, rng.normal(1, 0.5, len(trials)))  # every decision
    percent[sphere[brain]] += EFFECT * response(
        "feedback_onset", FEEDBACK, trials["height"].to_numpy()
    )
    data = np.zeros((*SHAPE, len(times)), np.int16)
    data[brain] = (1000 + 10 * percent).round()
    return data, pd.DataFrame(confounds, columns=pd.Index(comma_list(CONFOUNDS)))


def _step_response(lags: np.ndarray) -> np.ndarray:
    """The double gamma's integral, written here so that the analysis is tested against another."""
    lags = np.maximum(lags, 0)
    return (6 * special.gammainc(6, lags) - special.gammainc(16, lags)) / 5


def _save(image: Any, path: Path) -> None:
    image.header.set_zooms((VOXEL, VOXEL, VOXEL, TR))
    image.header.set_xyzt_units("mm", "sec")
    image.to_filename(path)
