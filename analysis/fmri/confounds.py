"""A run's nuisance regressors, and the volumes that were taken before the signal settled."""

from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np

from ...core.errors import SpikecatError
from ...core.text import comma_list
from ...storage.user_tables.reader import read_table
from ...storage.user_tables.table import Table
from .bids import File, confounds_beside
from .options import CONFOUNDS, Glm
from .runs import ScannerRun

_MCFLIRT = ("rot_x", "rot_y", "rot_z", "trans_x", "trans_y", "trans_z")
_UNSTEADY = ("non_steady_state_outlier", "NonSteadyStateOutlier")
"""How fMRIPrep's columns begin, since version 1.2 and before it."""


def confounds_of(
    run: ScannerRun, image: File, length: int, tables: list[File] | None, glm: Glm
) -> tuple[np.ndarray, int]:
    """(volumes, confounds), and the number of volumes at the start to leave out.

    Args:
        run: The run, for messages.
        image: Its image.
        length: The number of volumes.
        tables: What a path given as `--confounds` finds. None takes fMRIPrep's table.
        glm: Names the confounds, and perhaps the number of dummy scans.
    """
    beside, table = confounds_beside(image), None
    values = np.empty((length, 0))
    if glm.confounds != "none":
        path = _only(run, beside if tables is None else _among(tables, image))
        table, values = _read(path, glm, length)
    if glm.dummy_scans is not None:
        return values, glm.dummy_scans
    if len(beside) == 1 and (table is None or tables is not None):
        table = read_table(beside[0])
    return values, 0 if table is None or len(table) != length else _unsteady(table)


def _among(tables: list[File], image: File) -> list[Path]:
    """Those with the image's person and run, and no label that the image contradicts."""
    return [
        table.path
        for table in tables
        if (table.key("run") or "1") == (image.key("run") or "1")
        and table.fits(image, ignoring=("desc", "run", *(set(table.labels) - set(image.labels))))
    ]


def _only(run: ScannerRun, paths: list[Path]) -> Path:
    if len(paths) == 1:
        return paths[0]
    found = f"several files: {', '.join(map(str, paths[:4]))}" if paths else "no file"
    raise SpikecatError(
        f"For {run}, --confounds finds {found}. Give it a path with {{subject}} and {{run}} that "
        "fits one, or none."
    )


def _read(path: Path, glm: Glm, length: int) -> tuple[Table, np.ndarray]:
    asked = comma_list(glm.confound_columns)
    names = _MCFLIRT if path.suffix == ".par" else None
    asked = list(names) if names and glm.confound_columns == CONFOUNDS else asked
    table = read_table(path, [name for name in asked if "*" not in name], names=names)
    if len(table) != length:
        raise SpikecatError(f"{path} has {len(table):,} rows, but its image has {length:,} scans.")
    columns = []
    for name in asked:  # a run may well have no motion_outlier*
        columns += [n for n in table.header if fnmatchcase(n, name)] if "*" in name else [name]
    values = np.array([table.numbers(name) for name in columns]).reshape(-1, length).T
    values[0] = np.where(np.isnan(values[0]), values[min(1, length - 1)], values[0])  # derivatives
    gaps = np.argwhere(np.isnan(values))
    if gaps.size:
        row, column = gaps[0]
        raise table.error(row, columns[column], "needs a value.")
    return table, values


def _unsteady(table: Table) -> int:
    """fMRIPrep gives each such volume a column, with a 1 in its row."""
    flags = [table.numbers(name) == 1 for name in table.header if name.startswith(_UNSTEADY)]
    return int(np.flatnonzero(np.any(flags, axis=0)).max(initial=-1)) + 1
