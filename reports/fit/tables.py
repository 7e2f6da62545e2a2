"""The plain tables from which a fit's figures, text and page are drawn."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import unknown


@dataclass(eq=False, repr=False)
class FitTables:
    """Each participant's best parameters, and what the model did with them on every trial."""

    fits: pd.DataFrame
    """For each participant and model: `nll`, `aic`, `bic`, the parameters and convergence."""
    trials: pd.DataFrame
    """One row for each trial and model: `p_response`, `p_correct`, `gradient` and attention."""
    info: dict[str, Any]
    """The contents of `fit.json`: models, ranges, seed, versions, and how the data were read."""
    recovery: pd.DataFrame | None = None
    """If asked for: each simulated participant's parameters, `true` and `recovered`."""

    @property
    def comparison(self) -> pd.DataFrame:
        """One row for each model, summed over participants, from the lowest BIC to the highest."""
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
        """One model's trials.

        Args:
            model: Its name. The default is the model that was named first.
        """
        model = model or next(iter(self.info["models"]))
        if model not in self.info["models"]:
            raise unknown("model of this fit:", model, self.info["models"])
        return self.trials.loc[self.trials["model"] == model].reset_index(drop=True)
