"""A finished fit to trial data, and the folder that stores it."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...core.errors import SpikecatError, unknown
from ...storage.files import PathLike, read_json, write_json
from ...storage.folders import read_tables, staged, write_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = ("fit", 1)
FILES = ("fits.csv", "trials.csv", "comparison.csv", "recovery.csv", "report.html", "fit.json")
"""In the order of writing: a folder with `fit.json` is finished."""


@dataclass(eq=False, repr=False)
class Fit:
    """Each participant's best parameters, and what the model did with them on every trial."""

    fits: pd.DataFrame
    """One row a participant and model: `nll`, `aic`, `bic`, the parameters and convergence."""
    trials: pd.DataFrame
    """One row a trial and model, with `p_response`, `p_correct`, `gradient` and attention."""
    info: dict[str, Any]
    """The contents of `fit.json`: models, ranges, seed, versions, and how the data were read."""
    recovery: pd.DataFrame | None = None
    """If asked for: one row a simulated participant and parameter, `true` and `recovered`."""
    folder: Path | None = None
    """Where the fit was last saved or loaded from."""

    @property
    def comparison(self) -> pd.DataFrame:
        """One row a model, summed over participants, from the lowest BIC to the highest."""
        groups = self.fits.groupby("model", sort=False)
        best = self.fits.loc[self.fits.groupby("subject")["bic"].idxmin(), "model"].value_counts()
        table = pd.DataFrame(groups[["nll", "aic", "bic"]].sum())
        table.insert(0, "n_parameters", groups["n_parameters"].first())
        table["best_for"] = best.reindex(groups.size().index, fill_value=0)
        table["converged"] = groups["converged"].sum()
        return table.reset_index().sort_values("bic", kind="stable", ignore_index=True)

    @property
    def guessing(self) -> float:
        """The summed negative log likelihood of answering at random."""
        answered = self.fits.drop_duplicates("subject")["n_trials"].to_numpy().sum()
        return float(answered * np.log(len(self.info["categories"][0])))

    def trials_of(self, model: str | None = None) -> pd.DataFrame:
        """One model's trials. The default is the model that was named first."""
        model = model or next(iter(self.info["models"]))
        if model not in self.info["models"]:
            raise unknown("model of this fit:", model, self.info["models"])
        return self.trials.loc[self.trials["model"] == model].reset_index(drop=True)

    def __repr__(self) -> str:
        from .summary import describe

        return describe(self)

    def plot(self, model: str | None = None) -> "Figure":
        """The gradient, attention and accuracy over trials, as a Matplotlib figure."""
        from .report import plot_trials

        return plot_trials(self, model)

    def save(self, folder: PathLike, *, overwrite: bool = False) -> Path:
        """Write the fit's folder, with its report, and return its path."""
        from .report import write_report

        tables = {"fits": self.fits, "trials": self.trials, "recovery": self.recovery}
        with staged(folder, FILES, overwrite=overwrite) as staging:
            shapes = write_tables(staging, tables | {"comparison": self.comparison})
            write_report(staging / "report.html", self)
            write_json(staging / "fit.json", *FORMAT, self.info | {"tables": shapes})
        self.folder = Path(folder)
        return self.folder


def load_fit(folder: PathLike) -> Fit:
    """Open a fit's folder, as `spikecat fit` or `Fit.save` wrote it."""
    folder = Path(folder)
    if not (folder / "fit.json").is_file():
        raise SpikecatError(
            f"{folder} holds no finished fit to trial data: it has no fit.json. Make one with "
            "`spikecat fit MODEL FILE...`."
        )
    info = read_json(folder / "fit.json", *FORMAT)
    del info["format"], info["format_version"]
    try:
        tables = read_tables(folder, info.pop("tables"))
        info |= {key: info[key] for key in ("models", "dimensions", "categories", "notes")}
        return Fit(tables["fits"], tables["trials"], info, tables.get("recovery"), folder)
    except (LookupError, TypeError, AttributeError) as error:
        raise SpikecatError(f"{folder / 'fit.json'} is damaged ({error!r}).") from None
