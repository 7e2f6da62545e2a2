"""A finished run, and the folder that stores it."""

import shutil
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..core.errors import SpikecatError
from ..core.files import PathLike, check_folder, read_arrays, read_json, write_arrays, write_json
from ..core.spreadsheet import read_csv, write_csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = ("run", 1)
ARRAYS_FORMAT = ("run-arrays", 1)
FILES = ("trials.csv", "summary.csv", "controls.csv", "arrays.npz", "report.html", "run.json")
"""In the order of writing: a folder with `run.json` is finished."""

ByCondition = dict[str, dict[str, np.ndarray]]


@dataclass(eq=False, repr=False)
class Run:
    """What simulated subjects did, and how that compares with people."""

    trials: pd.DataFrame
    """One row a trial."""
    summary: pd.DataFrame
    """One row a cell: `model`, `ci_low`, `ci_high`, `n` and `human`."""
    info: dict[str, Any]
    """The contents of `run.json`: versions, seed, parameters, hashes and scores."""
    controls: pd.DataFrame | None = None
    """The summaries of the model's controls, named in the column `control`."""
    recordings: ByCondition = field(default_factory=dict)
    """For each condition, what its first subject's learner recorded, such as spikes."""
    gallery: ByCondition = field(default_factory=dict)
    """For each condition, a sample of its first subject's stimuli."""
    folder: Path | None = None
    """Where the run was last saved or loaded from."""

    @property
    def rmsd(self) -> float | None:
        """The root mean square deviation from people, or None without human results."""
        return self.info["rmsd"]

    @property
    def claims(self) -> dict[str, bool]:
        """The study's ordinal findings, and whether the model shows each."""
        return self.info["claims"]

    def __repr__(self) -> str:
        from .text import describe

        return describe(self)

    def plot(self) -> "Figure":
        """The model beside people, with 95% intervals, as a Matplotlib figure."""
        from .figures import plot_summary

        return plot_summary(self)

    def save(self, folder: PathLike, *, overwrite: bool = False) -> Path:
        """Write the run's folder, with its report, and return its path."""
        from .report import write_report

        folder = check_folder(folder, FILES, overwrite=overwrite)
        staging = Path(tempfile.mkdtemp(prefix=".saving-", dir=folder))
        tables = {"trials": self.trials, "summary": self.summary, "controls": self.controls}
        tables = {name: table for name, table in tables.items() if table is not None}
        try:
            for name, table in tables.items():
                write_csv(staging / f"{name}.csv", table)
            write_arrays(staging / "arrays.npz", *ARRAYS_FORMAT, self._arrays())
            write_report(staging / "report.html", self)
            shapes = {name: _shape(table) for name, table in tables.items()}
            write_json(staging / "run.json", *FORMAT, self.info | {"tables": shapes})
            (folder / "run.json").unlink(missing_ok=True)
            for name in FILES:
                if (staging / name).exists():
                    (staging / name).replace(folder / name)
                else:
                    (folder / name).unlink(missing_ok=True)
        except OSError as error:
            raise SpikecatError(f"Cannot write to {folder}: {error.strerror}.") from error
        finally:
            shutil.rmtree(staging, ignore_errors=True)
        self.folder = folder
        return folder

    def _arrays(self) -> dict[str, np.ndarray]:
        return {
            f"{part}/{self.info['conditions'].index(condition)}/{name}": array
            for part in ("recordings", "gallery")
            for condition, arrays in getattr(self, part).items()
            for name, array in arrays.items()
        }


def load(folder: PathLike) -> Run:
    """Open a run's folder, as `spikecat run` or `Run.save` wrote it."""
    folder = Path(folder)
    if not (folder / "run.json").is_file():
        cure = "Repeat its command to finish it." if (folder / ".unfinished").is_dir() else ""
        raise SpikecatError(f"{folder} holds no finished run: it has no run.json. {cure}".strip())
    info = read_json(folder / "run.json", *FORMAT)
    del info["format"], info["format_version"]
    try:
        tables = {n: _read_table(folder / f"{n}.csv", s) for n, s in info.pop("tables").items()}
        run = Run(tables["trials"], tables["summary"], info, tables.get("controls"), folder=folder)
        for key, array in read_arrays(folder / "arrays.npz", *ARRAYS_FORMAT).items():
            part, index, name = key.split("/", 2)
            arrays = run.recordings if part == "recordings" else run.gallery
            arrays.setdefault(info["conditions"][int(index)], {})[name] = array
    except (LookupError, TypeError, AttributeError) as error:
        raise SpikecatError(f"{folder / 'run.json'} is damaged ({error!r}).") from None
    return run


def _shape(table: pd.DataFrame) -> dict[str, Any]:
    return {"rows": len(table), "columns": {name: str(t) for name, t in table.dtypes.items()}}


def _read_table(path: Path, shape: dict[str, Any]) -> pd.DataFrame:
    table = read_csv(path, shape["columns"])
    if len(table) != shape["rows"]:
        raise SpikecatError(f"{path} has {len(table):,} rows, but the run wrote {shape['rows']:,}.")
    return table
