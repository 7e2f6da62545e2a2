"""How well parameters were recovered from simulated participants."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

GOOD, FAIR = 0.75, 0.5
"""The rank correlations from which recovery is called good and fair."""


def score_recovery(recovery: pd.DataFrame, models: Mapping[str, Any]) -> pd.DataFrame:
    """Each parameter's rank correlation, and its median error as a share of its range.

    Args:
        recovery: The `true` and `recovered` values, by `model` and `parameter`.
        models: Each model's `free` parameters with their ranges, as in `fit.json`.
    """
    rows = []
    for key, pairs in recovery.groupby(["model", "parameter"], sort=False):
        model, name = key  # pyright: ignore[reportGeneralTypeIssues]
        search = models[model]["free"][name]
        scale = np.log if search["log"] else np.asarray
        true, found = (scale(pairs[column].to_numpy()) for column in ("true", "recovered"))
        error = np.median(np.abs(found - true)) / (scale(search["high"]) - scale(search["low"]))
        correlation, verdict = np.nan, "too few values"
        if len(set(true)) > 2:
            ranks = [pd.Series(values).rank() for values in (true, found)]
            correlation = np.corrcoef(ranks)[0, 1] if len(set(found)) > 1 else 0.0
            verdict = "good" if correlation >= GOOD else "fair" if correlation >= FAIR else "poor"
        rows.append((model, name, len(pairs), correlation, error, verdict))
    columns = ["model", "parameter", "n", "rank_correlation", "median_error", "recovery"]
    return pd.DataFrame(rows, columns=pd.Index(columns))
