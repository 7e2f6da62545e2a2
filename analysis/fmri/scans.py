"""Finds each run's image and confounds, and checks them before any long work."""

import glob
import json
import re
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
from ...storage.files import PathLike
from ...storage.user_tables.cells import fold
from ...storage.user_tables.reader import read_table
from ...storage.user_tables.table import listing
from .options import CONFOUNDS, Glm
from .timing import ScannerRun, bids_label

MAX_VALUES = 2**30
"""In one image: voxels x scans."""

_IN_BIDS = "**/sub-{subject}_*run-{run}_*bold.nii*"
_MCFLIRT = ("rot_x", "rot_y", "rot_z", "trans_x", "trans_y", "trans_z")
_SECONDS = {"msec": 1e-3, "usec": 1e-6}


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


@contextmanager
def reading_image(path: PathLike) -> Iterator[Any]:
    """Yield the NIfTI image at `path`. If it or its data cannot be read, the error names it."""
    try:
        yield load(path)
    except SpikecatError:
        raise
    except (OSError, EOFError, ValueError, zlib.error, ImageFileError, HeaderDataError) as error:
        raise SpikecatError(f"Cannot read {path} as a NIfTI image: {error}") from None


def find_scans(runs: Sequence[ScannerRun], glm: Glm) -> tuple[list[Scan], list[str]]:
    """The runs that have an image, and notes.

    Args:
        runs: Everyone's scanner runs.
        glm: Says where the images and the confounds are, and perhaps the TR.
    """
    bold = str(glm.bold)
    pattern = f"{glob.escape(bold)}/{_IN_BIDS}" if Path(bold).is_dir() else bold
    images, tables = _matches(pattern, (".nii", ".nii.gz")), None
    if glm.confounds is not None and glm.confounds != "none":
        tables = _matches(str(glm.confounds), ("",))
    scans, absent, grid = [], [], None
    for run in runs:
        key = fold(bids_label(run.subject)), str(run.number)
        if key not in images:
            absent.append(" ".join(run.names))
            continue
        path = _only(images[key], run, "--bold")
        with reading_image(path) as image:
            grid = grid or (path, image.shape[:3], image.affine)
            _check_image(path, image, grid)
            tr, length = glm.tr or _tr(path, image), image.shape[3]
        last = np.nanmax(run.trials[["onset", "feedback_onset"]].to_numpy(float))
        if last > tr * length:
            raise SpikecatError(
                f"{path} lasts {tr * length:g} s ({length} scans of {tr:g} s), but its run has an "
                f"event at {last:g} s. Check --tr and the timing."
            )
        confounds = np.empty((length, 0))
        if glm.confounds != "none":
            found = _beside(path) if tables is None else tables.get(key, [])
            confounds = _confounds(_only(found, run, "--confounds"), glm, length)
        scans.append(Scan(run, path, tr, confounds))
    if not scans:
        raise SpikecatError(f"No image at {pattern} belongs to a run. They are: {listing(absent)}.")
    lengths = listing(sorted({f"{scan.tr:g}" for scan in scans}))
    notes = [f"Found images of {len(scans):,} runs, with a TR of {lengths} s."]
    if absent:
        notes.append(f"Left out, with no image: {listing(absent)}.")
    used = {scan.path for scan in scans}
    unused = [paths[0].name for paths in images.values() if paths[0] not in used]
    if unused:
        notes.append(f"Left out, with no trials: {listing(unused)}.")
    return scans, notes


def _matches(pattern: str, endings: tuple[str, ...]) -> dict[tuple[str, str], list[Path]]:
    """The files that fit a pattern, by subject and run. Leading zeros do not matter."""
    if "{subject}" not in pattern or "{run}" not in pattern:
        raise SpikecatError(
            f"{pattern} is neither a folder nor a path with {{subject}} and {{run}}."
        )
    pattern = Path(pattern).as_posix()
    fields = {"{subject}": "(?P<subject>[^/]+?)", "{run}": "(?P<run>[0-9]+)"}
    wild = {"**/": "(?:.*/)?", "*": "[^/]*?", "?": "[^/]"}
    expression = ""
    for part in re.split(r"(\{subject\}|\{run\}|\*\*/|\[.\]|\*|\?)", pattern):
        literal = part[1] if re.fullmatch(r"\[.\]", part) else part
        expression += fields.get(part) or wild.get(part) or re.escape(literal)
        if part in fields:
            fields[part] = f"(?P={part[1:-1]})"
    found: dict[tuple[str, str], list[Path]] = {}
    for name in sorted(glob.glob(re.sub(r"\*?\{(subject|run)\}\*?", "*", pattern), recursive=True)):  # noqa: PTH207
        match = re.fullmatch(expression, Path(name).as_posix())
        if match and name.endswith(endings):
            key = fold(bids_label(match["subject"])), fold(match["run"])
            found.setdefault(key, []).append(Path(name))
    return found


def _only(paths: list[Path], run: ScannerRun, option: str) -> Path:
    if len(paths) == 1:
        return paths[0]
    found = f"several files: {', '.join(map(str, paths[:4]))}" if paths else "no file"
    or_none = ", or none" if option == "--confounds" else ""
    raise SpikecatError(
        f"For {' '.join(run.names)}, {option} finds {found}. Give it a path with {{subject}} and "
        f"{{run}} that fits one{or_none}."
    )


def _beside(image: Path) -> list[Path]:
    stem = re.split(r"_(?:space|res|desc)-|_bold", image.name)[0]
    return list(image.parent.glob(f"{glob.escape(stem)}_desc-confounds_*.tsv"))


def _check_image(path: Path, image: Any, grid: tuple[Path, tuple, np.ndarray]) -> None:
    if len(image.shape) != 4:
        raise SpikecatError(f"{path} has {len(image.shape)} dimensions. A run needs 4.")
    if np.prod(image.shape, dtype=float) > MAX_VALUES:
        raise SpikecatError(f"{path} has over {MAX_VALUES:,} values. Resample to larger voxels.")
    if image.shape[:3] != grid[1] or not np.allclose(image.affine, grid[2], atol=1e-3):
        raise SpikecatError(
            f"{path} and {grid[0]} have different grids. Register all images to one space."
        )


def _tr(path: Path, image: Any) -> float:
    sidecar = path.with_name(re.sub(r"\.nii(\.gz)?$", ".json", path.name))
    try:
        tr = float(json.loads(sidecar.read_bytes())["RepetitionTime"])
    except (OSError, ValueError, LookupError, TypeError):
        unit = image.header.get_xyzt_units()[1]
        tr = float(image.header.get_zooms()[3]) * _SECONDS.get(unit, 1)
        tr = 0 if unit == "unknown" and tr == 1 else tr  # what a header says if nobody set it
    if not 0.05 <= tr <= 20:
        raise SpikecatError(f"{path} does not say how many seconds a scan takes. Give --tr.")
    return round(tr, 6)


def _confounds(path: Path, glm: Glm, length: int) -> np.ndarray:
    columns = [name.strip() for name in glm.confound_columns.split(",")]
    names = _MCFLIRT if path.suffix == ".par" else None
    columns = list(names) if names and glm.confound_columns == CONFOUNDS else columns
    table = read_table(path, columns, names=names)
    if len(table) != length:
        raise SpikecatError(f"{path} has {len(table):,} rows, but its image has {length:,} scans.")
    values = np.column_stack([table.numbers(name) for name in columns])
    values[0] = np.where(np.isnan(values[0]), values[min(1, length - 1)], values[0])  # derivatives
    gaps = np.argwhere(np.isnan(values))
    if gaps.size:
        row, column = gaps[0]
        raise table.error(row, columns[column], "needs a value.")
    return values
