"""Parameter recovery: simulate people from their own fits, fit those, and compare."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.records import NONE
from ...models.probabilistic import Trace
from .likelihood import Participant

GOOD, FAIR = 0.75, 0.5
"""The rank correlations from which recovery is called good and fair."""


def simulate_responses(person: Participant, trace: Trace, rng: np.random.Generator) -> Participant:
    """A twin with the same trials and the same misses, who answers as the model would."""
    return replace(person, responses=np.where(person.responses == NONE, NONE, trace.draw(rng)))


def score_recovery(recovery: pd.DataFrame, models: Mapping[str, Any]) -> pd.DataFrame:
    """For each parameter: Spearman's correlation, and the median error as a share of its range."""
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
