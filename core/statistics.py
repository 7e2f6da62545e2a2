"""The measure by which models are compared with people."""

import numpy as np
import pandas as pd


def rmsd(summary: pd.DataFrame) -> float | None:
    """The root mean square deviation from people, or None if no cell has a human value.

    Args:
        summary: One row for each cell, with the columns `model` and `human`.
    """
    deviations = (summary["model"] - summary["human"]).dropna()
    return float(np.sqrt(np.mean(deviations**2))) if len(deviations) else None
