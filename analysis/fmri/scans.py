"""Finds each run's image and confounds, and checks them before any long work."""

import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from nibabel.filebasedimages import ImageFileError
from nibabel.loadsave import load
from nibabel.spatialimages import HeaderDataError

from ...core.errors import SpikecatError
from ...core.text import counted
from ...storage.files import PathLike
from ...storage.user_tables.table import listing
from .bids import mask_beside, matching, metadata
from .clock import repetition_time, slice_time
from .confounds import confounds_of
from .matching import pair
from .options import Glm
from .runs import ScannerRun

MAX_VALUES = 2**30
"""In one image: voxels x scans."""


@dataclass(frozen=True, eq=False)
class Scan:
    """A run with its image."""

    run: ScannerRun
    """The trials and their timing."""
    path: Path
    """The 4-D NIfTI image."""
    tr: float
    """Seconds from one volume to the next."""
    confounds: np.ndarray
    """(scans, confounds)."""
    slice_time: float = 0.5
    """The share of the TR at which a volume counts as taken."""
    dummies: int = 0
    """The volumes at the start that are left out, as the signal had not settled."""
    mask: Path | None = None
    """The brain mask that came with the image."""

    def record(self) -> dict[str, Any]:
        """What was used for this run, for `fmri.json`."""
        timing = {"tr": self.tr, "slice_time": self.slice_time, "dummy_scans": self.dummies}
        files = {"image": str(self.path), "mask": self.mask and str(self.mask)}
        return {"run": str(self.run), **files, **timing}


@contextmanager
def reading_image(path: PathLike) -> Iterator[Any]:
    """Yield the NIfTI image at `path`. If it or its data cannot be read, the error names it."""
    try:
        yield load(path)
    except SpikecatError:
        raise
    except (OSError, EOFError, ValueError, zlib.error, ImageFileError, HeaderDataError) as error:
        raise SpikecatError(f"Cannot read {path} as a NIfTI image: {error}") from None


def find_scans(
    runs: Sequence[ScannerRun], glm: Glm, task: str | None = None
) -> tuple[list[Scan], list[str]]:
    """The runs that have an image, and notes.

    Args:
        runs: Everyone's scanner runs.
        glm: Says where the images and the confounds are, and perhaps the TR.
        task: The task's BIDS label, if the user gave one.
    """
    pairs, notes = pair(runs, glm, task)
    tables = None if glm.confounds in (None, "none") else matching(str(glm.confounds))
    scans, moments, grid = [], set(), None
    for run, file in pairs.items():
        path = file.path
        sidecar, damaged = metadata(file, str(glm.bold))
        notes += [f"{each} is not valid JSON, and was passed over." for each in damaged]
        with reading_image(path) as image:
            grid = grid or (path, image.shape[:3], image.affine)
            _check_image(path, image, grid)
            (tr, doubt), length = repetition_time(path, image.header, sidecar, glm), image.shape[3]
        if doubt:
            notes.append(doubt)
        last = np.nanmax(run.trials[["onset", "feedback_onset"]].to_numpy(float))
        if last > tr * length:
            raise SpikecatError(
                f"{path} lasts {tr * length:g} s ({length} scans of {tr:g} s), but its run has an "
                f"event at {last:g} s. Check --tr and the timing."
            )
        share, source = slice_time(path, sidecar, tr, glm)
        moments.add(f"{share * tr:g} s ({source})")
        confounds, dummies = confounds_of(run, file, length, tables, glm)
        if dummies > length / 2:
            raise SpikecatError(
                f"{path} has {length} scans, and {dummies} would be left out. Check --dummy-scans."
            )
        scans.append(Scan(run, path, tr, confounds, share, dummies, mask_beside(file)))
    return scans, [*_describe(scans, moments), *dict.fromkeys(notes)]


def _describe(scans: list[Scan], moments: set[str]) -> list[str]:
    lengths = listing(sorted({f"{scan.tr:g}" for scan in scans}))
    notes = [
        f"Found images of {len(scans):,} runs, with a TR of {lengths} s.",
        f"Within its TR, a scan counts as taken at {', '.join(sorted(moments)[:6])}.",
    ]
    if dummies := [scan.dummies for scan in scans if scan.dummies]:
        notes.append(
            f"Left out {counted(sum(dummies), 'non-steady-state scan')} at the start of "
            f"{counted(len(dummies), 'run')}. Onsets still count from each image's first scan."
        )
    return notes


def _check_image(path: Path, image: Any, grid: tuple[Path, tuple, np.ndarray]) -> None:
    if len(image.shape) != 4:
        raise SpikecatError(f"{path} has {len(image.shape)} dimensions. A run needs 4.")
    if np.prod(image.shape, dtype=float) > MAX_VALUES:
        raise SpikecatError(f"{path} has over {MAX_VALUES:,} values. Resample to larger voxels.")
    if image.shape[:3] != grid[1] or not np.allclose(image.affine, grid[2], atol=1e-3):
        raise SpikecatError(
            f"{path} and {grid[0]} have different grids. Register all images to one space."
        )
