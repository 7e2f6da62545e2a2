"""A finished run, and the folder that stores it."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..core.errors import SpikecatError
from ..reports.run.tables import RunTables
from ..reports.run.text import describe
from ..storage.files import PathLike, read_arrays, read_json, write_arrays, write_json
from ..storage.folders import read_tables, write_tables
from ..storage.replacing import mend, staged

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = ("run", 1)
ARRAYS_FORMAT = ("run-arrays", 1)
FILES = ("trials.csv", "summary.csv", "controls.csv", "arrays.npz", "report.html", "run.json")
"""In the order of writing: a folder with `run.json` is finished."""


@dataclass(eq=False, repr=False)
class Run(RunTables):
    """What simulated subjects did, and how that compares with people.

    `spikecat.run` makes one, and `spikecat.load` opens one that was saved.

    Args:
        trials: One row for each trial.
        summary: One row for each cell: `model`, `ci_low`, `ci_high`, `n` and `human`.
        info: The contents of `run.json`: versions, seed, parameters, hashes and scores.
        controls: The summaries of the model's controls, named in the column `control`.
        recordings: For each condition, what its first subject's learner recorded.
        gallery: For each condition, a sample of its first subject's stimuli.
        folder: Where the run was last saved or loaded from.
    """

    folder: Path | None = None

    def __repr__(self) -> str:
        return describe(self)

    def _repr_html_(self) -> str:
        from ..reports.notebook import run_html

        return run_html(self)

    def plot(self) -> "Figure":
        """The model beside people, with any times and spread, as a Matplotlib figure."""
        from ..reports.notebook import showable
        from ..reports.run.figure import plot_run

        return showable(plot_run(self))

    def save(self, folder: PathLike, *, overwrite: bool = False) -> Path:
        """Write the run's folder, with its report, and return its path.

        Args:
            folder: Where to write. It is made if need be.
            overwrite: Replace a run that the folder already holds.
        """
        from ..reports.run.report import write_report

        tables = {"trials": self.trials, "summary": self.summary, "controls": self.controls}
        with staged(folder, FILES, overwrite=overwrite) as staging:
            shapes = write_tables(staging, tables)
            write_arrays(staging / "arrays.npz", *ARRAYS_FORMAT, self._arrays())
            write_report(staging / "report.html", self)
            write_json(staging / "run.json", *FORMAT, self.info | {"tables": shapes})
        self.folder = Path(folder)
        return self.folder

    def _arrays(self) -> dict[str, np.ndarray]:
        return {
            f"{part}/{self.info['conditions'].index(condition)}/{name}": array
            for part in ("recordings", "gallery")
            for condition, arrays in getattr(self, part).items()
            for name, array in arrays.items()
        }


def load_run(folder: PathLike) -> Run:
    """Open the run that `spikecat run` or `Run.save` wrote to `folder`."""
    folder = Path(folder)
    mend(folder)
    if not (folder / "run.json").is_file():
        cure = "Repeat its command to finish it." if (folder / ".unfinished").is_dir() else ""
        raise SpikecatError(f"{folder} holds no finished run: it has no run.json. {cure}".strip())
    info = read_json(folder / "run.json", *FORMAT)
    del info["format"], info["format_version"]
    try:
        tables = read_tables(folder, info.pop("tables"))
        run = Run(tables["trials"], tables["summary"], info, tables.get("controls"), folder=folder)
        for key, array in read_arrays(folder / "arrays.npz", *ARRAYS_FORMAT).items():
            part, index, name = key.split("/", 2)
            arrays = run.recordings if part == "recordings" else run.gallery
            arrays.setdefault(info["conditions"][int(index)], {})[name] = array
    except (LookupError, TypeError, AttributeError) as error:
        raise SpikecatError(f"{folder / 'run.json'} is damaged ({error!r}).") from None
    return run
