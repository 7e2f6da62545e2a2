"""A finished fit to trial data, and the folder that stores it."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ...core.errors import SpikecatError
from ...reports.fit.tables import FitTables
from ...reports.fit.text import describe
from ...storage.files import PathLike, read_json, write_json
from ...storage.folders import read_tables, write_tables
from ...storage.replacing import mend, staged

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = ("fit", 1)
FILES = ("fits.csv", "trials.csv", "comparison.csv", "recovery.csv", "report.html", "fit.json")
"""In the order of writing: a folder with `fit.json` is finished."""


@dataclass(eq=False, repr=False)
class Fit(FitTables):
    """Each participant's best parameters, and what the model did with them on every trial.

    `spikecat.fit` makes one, and `spikecat.load` opens one that was saved.

    Args:
        fits: One row for each participant and model: `nll`, `aic`, `bic` and the parameters.
        trials: One row for each trial and model, with the model's probabilities and attention.
        info: The contents of `fit.json`: models, ranges, seed, versions, and notes on the data.
        recovery: If asked for: each simulated participant's parameters, true and recovered.
        folder: Where the fit was last saved or loaded from.
    """

    folder: Path | None = None

    def __repr__(self) -> str:
        return describe(self)

    def _repr_html_(self) -> str:
        from ...reports.notebook import fit_html

        return fit_html(self)

    def plot(self, model: str | None = None) -> "Figure":
        """The gradient, attention and accuracy over trials, as a Matplotlib figure.

        Args:
            model: Which of the fitted models to draw. The default is the first.
        """
        from ...reports.fit.figures import plot_trials
        from ...reports.notebook import showable

        return showable(plot_trials(self, model))

    def save(self, folder: PathLike, *, overwrite: bool = False) -> Path:
        """Write the fit's folder, with its report, and return its path.

        Args:
            folder: Where to write. It is made if need be.
            overwrite: Replace a fit that the folder already holds.
        """
        from ...reports.fit.report import write_report

        tables = {"fits": self.fits, "trials": self.trials, "recovery": self.recovery}
        with staged(folder, FILES, overwrite=overwrite) as staging:
            shapes = write_tables(staging, tables | {"comparison": self.comparison})
            write_report(staging / "report.html", self)
            write_json(staging / "fit.json", *FORMAT, self.info | {"tables": shapes})
        self.folder = Path(folder)
        return self.folder


def load_fit(folder: PathLike) -> Fit:
    """Open the fit that `spikecat fit` or `Fit.save` wrote to `folder`."""
    folder = Path(folder)
    mend(folder)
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
