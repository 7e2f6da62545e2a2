"""`spikecat fmri`: from a fit to regressors and, given images, to a group map."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...core import notebook
from ...core.errors import SpikecatError, require, unknown, whole_number
from ...core.parallel import count_jobs
from ...core.random import MAX_SEED, stream
from ...storage.files import PathLike, check_folder, write_json
from ...storage.folders import spare_inputs
from ...storage.replacing import staged
from ...storage.user_tables.reader import Source
from ...storage.user_tables.table import listing
from ..fitting.results import Fit, load_fit
from .events import regressors, write_events
from .options import Glm, Timing
from .runs import ScannerRun
from .timing import scanner_runs

FORMAT = ("fmri", 1)
FILES = ("bids", "fsl", "maps", "clusters.csv", "report.html", "fmri.json")

DOMINANT = 0.5
"""A person is named if one trial holds this share of the variance of their gradient."""


@dataclass(eq=False, repr=False)
class FmriResult:
    """What was written, and what was found."""

    folder: Path
    """Where the files were written."""
    notes: list[str]
    """Sentences on what was found, assumed and left out."""
    clusters: pd.DataFrame | None
    """Those that survive correction, largest first; None without images of two people."""

    def __repr__(self) -> str:
        lines = [*self.notes]
        if self.clusters is not None:
            rows = self.clusters.to_string(index=False, float_format="{:.4g}".format)
            lines += ["", rows if len(self.clusters) else "No cluster survives correction."]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        parts = [notebook.paragraphs(*self.notes)]
        if self.clusters is not None:
            found = notebook.table(self.clusters, "Clusters that survive correction")
            parts.append(found or notebook.paragraphs("No cluster survives correction."))
        return notebook.card(f"Model-based fMRI, in {self.folder}", *parts)


def fmri(
    fit: Fit | PathLike,
    out: PathLike,
    *,
    model: str | None = None,
    timing: Source | None = None,
    seed: int = 0,
    jobs: int | None = None,
    overwrite: bool = False,
    progress: bool = True,
    **options: Any,
) -> FmriResult:
    """Write a fit's regressors and, given `bold`, find where the gradient explains the signal.

    Args:
        fit: A fit to trial data, or its folder.
        out: The folder to write.
        model: One of the fit's models. The default is its first.
        timing: Tables with one row for each trial. The default is the fit's own further columns.
        seed: For the permutations.
        jobs: Processes to use. The default is every core.
        overwrite: Replace an analysis that `out` already holds.
        progress: Show bars.
        **options: Those of `spikecat fmri`, such as `bold`, `mask` and `feedback_onset`.
    """
    known = [*Timing.model_fields, *Glm.model_fields]
    strangers = [name for name in options if name not in known]
    if strangers:
        raise unknown("option", strangers[0], known)
    when = Timing(**{name: options.pop(name) for name in Timing.model_fields if name in options})
    glm = Glm(**options)
    for_images = [name for name in options if name != "bold"]
    if for_images and glm.bold is None:
        raise SpikecatError(f"--{for_images[0].replace('_', '-')} needs images: give --bold.")
    seed, jobs = whole_number("seed", seed, 0, MAX_SEED), count_jobs(jobs)
    trials = gradient_trials(fit, model)
    runs, notes = scanner_runs(trials, timing, when)
    notes += _describe(runs)
    check_output(out, FILES, overwrite=overwrite)

    info = {"model": trials["model"].iloc[0], "seed": seed, "timing": when.model_dump(mode="json")}
    clusters = None
    with staged(out, FILES, overwrite=overwrite) as staging:
        if glm.bold is not None:
            require("nilearn", "fmri")
            from .maps import write_maps
            from .scans import find_scans

            task = when.task if "task" in when.model_fields_set else None
            scans, found = find_scans(runs, glm, task or glm.chosen().get("task"))
            images = [*(scan.path for scan in scans), *filter(None, (glm.mask, glm.atlas))]
            spare_inputs(out, FILES, images)
            notes += found
            info["glm"] = glm.model_dump(mode="json")
            info["scans"] = [scan.record() for scan in scans]
            clusters = write_maps(staging, scans, glm, notes, stream(seed, "signs"), jobs, progress)
        write_events(staging, runs, when.task)
        packages = ["spikecat", "numpy", "scipy"]
        if glm.bold is not None:
            packages.append("nilearn")
        info |= {"notes": notes, "versions": {name: version(name) for name in packages}}
        write_json(staging / FILES[-1], *FORMAT, info)
    return FmriResult(Path(out), notes, clusters)


analyse = fmri  # its name in version 0.1


def gradient_trials(fit: Fit | PathLike, model: str | None) -> pd.DataFrame:
    """The trials of a fitted model whose attention moves.

    Args:
        fit: A fit to trial data, or its folder.
        model: One of the fit's models, or None for its first.
    """
    trials = (fit if isinstance(fit, Fit) else load_fit(fit)).trials_of(model)
    if not trials["gradient"].to_numpy().any():
        raise SpikecatError(
            f"The attention of {trials['model'].iloc[0]} never moves, so it has no gradient. "
            "Fit aarm, or choose another of the fit's models with --model."
        )
    return trials


def check_output(out: PathLike, names: Sequence[str], *, overwrite: bool) -> None:
    """Make sure that writing the results would replace no folder of the user's.

    Folders are replaced whole, so `overwrite` holds only where the last of `names` is ours.

    Args:
        out: The folder to write.
        names: What will be written there. The last marks finished work.
        overwrite: Allow earlier results to be replaced.
    """
    for name in names:
        if Path(out, name).is_dir() and not Path(out, names[-1]).exists():
            raise SpikecatError(
                f"{Path(out, name)} was not written by spikecat. Choose another --out."
            )
    check_folder(out, names, overwrite=overwrite)


def _describe(runs: Sequence[ScannerRun]) -> list[str]:
    gradients: dict[str, list[float]] = {}
    for run in runs:
        gradients.setdefault(run.subject, []).extend(regressors(run)["gradient"][:, 2])
    squares = {
        name: np.subtract(each, np.mean(each)) ** 2 for name, each in gradients.items() if each
    }
    spiky = [name for name, each in squares.items() if each.max() > DOMINANT * each.sum()]
    notes = [f"Regressors for {len(runs):,} runs of {len(gradients):,} participants."]
    if spiky:
        notes.append(f"One trial holds over half of the gradient's variance in: {listing(spiky)}.")
    return notes
