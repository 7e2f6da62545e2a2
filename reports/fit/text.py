"""A fit in words and small tables, as the terminal and the report both give it."""

import numpy as np
import pandas as pd

from .recovery import score_recovery
from .tables import FitTables


def parameter_table(fit: FitTables) -> pd.DataFrame:
    """Each free parameter's quartiles over participants, and how often it ended at a bound."""
    rows = []
    for model, details in fit.info["models"].items():
        fits = fit.fits.loc[fit.fits["model"] == model]
        for name, search in details["free"].items():
            low, median, high = np.quantile(fits[name], [0.25, 0.5, 0.75])
            searched = f"{search['low']:g} to {search['high']:g}"
            rows.append(
                {
                    "model": model,
                    "parameter": name,
                    "median": f"{median:.3g}",
                    "quartiles": f"{low:.3g} to {high:.3g}",
                    "searched": f"{searched}, log" if search["log"] else searched,
                    "at_bound": sum(name in text.split() for text in fits["at_bound"].dropna()),
                }
            )
    return pd.DataFrame(rows)


def describe(fit: FitTables) -> str:
    """The fit as plain text."""
    lines = [*fit.info["notes"], "", "Summed over participants"]
    lines += [fit.comparison.to_string(index=False, float_format="{:.2f}".format)]
    lines += [f"Guessing would give an nll of {fit.guessing:.2f}."]
    if len(parameters := parameter_table(fit)):
        lines += ["", parameters.to_string(index=False)]
    if fit.recovery is not None:
        scores = score_recovery(fit.recovery, fit.info["models"])
        lines += ["", scores.to_string(index=False, float_format="{:.2f}".format, na_rep="")]
    return "\n".join(lines)
