"""Compares a trial table with people in more than its means: its times, and how subjects differ."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtri

from ..experiments.base import Experiment

MIN_CELLS = 3
"""A line passes through any two."""


class Times(NamedTuple):
    """A model's response times beside people's. The numbers are NaN if no line can be fitted."""

    table: pd.DataFrame
    """The cells' columns, `model_rt_ms`, `human_rt_ms`, and the line's `fitted_rt_ms`."""
    r: float
    """Pearson's correlation over the cells."""
    slope: float
    """Of the least-squares line from the model's times to people's."""
    intercept: float
    """Of that line, in ms."""


def compare_times(experiment: Experiment, trials: pd.DataFrame) -> Times | None:
    """A model's times beside people's, or None if either has none.

    A cell's time is the mean over subjects of each one's median on correct trials, as people's is.

    Args:
        experiment: Gives the cells, and people's times in those that are compared.
        trials: The trial table, with the model's times in `rt_ms`.
    """
    human = experiment.human_times()
    if human is None or "rt_ms" not in trials:
        return None
    cells, scored = list(experiment.cells()), experiment.scored(trials)
    right = scored.loc[scored["correct"].fillna(1) == 1]  # some trials have no right answer
    medians = right.groupby(["subject", *cells]).agg(model_rt_ms=("rt_ms", "median"))
    model = pd.DataFrame(medians.groupby(cells).mean()).reset_index()
    table = human.rename(columns={"rt_ms": "human_rt_ms"}).merge(model, on=cells)
    table = table.loc[:, [*cells, "model_rt_ms", "human_rt_ms"]].dropna(ignore_index=True)
    if table.empty:
        return None
    ours, theirs = (table[name].to_numpy(float) for name in ("model_rt_ms", "human_rt_ms"))
    if len(table) < MIN_CELLS or np.allclose(ours, ours[0]) or np.allclose(theirs, theirs[0]):
        return Times(table.assign(fitted_rt_ms=np.nan), np.nan, np.nan, np.nan)
    r = float(np.corrcoef(ours, theirs)[0, 1])
    slope = float(r * theirs.std() / ours.std())
    intercept = float(theirs.mean() - slope * ours.mean())
    return Times(table.assign(fitted_rt_ms=intercept + slope * ours), r, slope, intercept)


def compare_spread(experiment: Experiment, trials: pd.DataFrame) -> pd.DataFrame | None:
    """How much subjects differ, beside people, or None if either is unknown.

    Each row is a group, with the SD of its `n` subjects' mean scores (`model`), that SD's 95%
    interval if the scores are normal (`ci_low`, `ci_high`), and people's SD (`human`).

    Args:
        experiment: Gives the groups, and people's SD in each.
        trials: The trial table.
    """
    human = experiment.human_spread()
    if human is None:
        return None
    groups = [column for column in experiment.cells() if column in human]
    means = experiment.scored(trials).groupby(["subject", *groups]).agg({"value": "mean"})
    model = means.groupby(groups).agg(model=("value", "std"), n=("value", "count")).reset_index()
    table = human.rename(columns={"sd": "human"}).merge(model, on=groups).dropna(ignore_index=True)
    if table.empty:
        return None
    freedom = table["n"].to_numpy(float) - 1
    for bound, share in ("ci_low", 0.025), ("ci_high", 0.975):
        table[bound] = table["model"] * np.sqrt(freedom / chdtri(freedom, share))
    return table.loc[:, [*groups, "model", "ci_low", "ci_high", "n", "human"]]
