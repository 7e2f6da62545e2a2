"""The psychometric curves of a continuum, and where they put the boundary."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.optimize import minimize
from scipy.special import expit, xlogy

from ...page import PALETTE, Section, house_style
from ..tables import RunTables

COLUMNS = {"stage", "boundary", "percent_b"}
CHANCE_GAIN = 3.0
"""Chance alone gains this much log likelihood over a flat line one time in 20 (chi-squared, 2)."""


class Curve(NamedTuple):
    """A logistic curve, with a share `lapse` of the answers given at random."""

    midpoint: float
    width: float
    """From a quarter of its rise to three quarters. Smaller is sharper."""
    lapse: float

    def __call__(self, x: np.ndarray) -> np.ndarray:
        rise = expit(2 * np.log(3) * (x - self.midpoint) / self.width)
        return self.lapse / 2 + (1 - self.lapse) * rise


def fit_curve(x: np.ndarray, chosen: np.ndarray, shown: np.ndarray) -> Curve | None:
    """The most likely rising curve for `chosen` of `shown` trials; None if a flat line will do."""

    def surprise(shares: np.ndarray) -> float:
        shares = np.clip(shares, 1e-9, 1 - 1e-9)
        return -float((xlogy(chosen, shares) + xlogy(shown - chosen, 1 - shares)).sum())

    span = np.ptp(x)
    bounds = [(x.min(), x.max()), (span / 200, 10 * span), (0, 1)]
    fits = [
        minimize(lambda values: surprise(Curve(*values)(x)), (start, span / 4, 0.1), bounds=bounds)
        for start in np.quantile(x, [0.25, 0.5, 0.75])
    ]
    best = min(fits, key=lambda fit: fit.fun)
    gain = surprise(np.full(len(x), chosen.sum() / shown.sum())) - best.fun
    return Curve(*map(float, best.x)) if gain > CHANCE_GAIN else None


def sections(run: RunTables) -> Iterator[Section]:
    if COLUMNS.issubset(run.trials.columns):
        text = (
            "A logistic curve with lapses, fitted to all subjects' test trials in each stage. "
            "Dashed lines are the trained boundaries. The width runs from a quarter of the "
            "curve's rise to three quarters. Where answers do not rise along the continuum, no "
            "curve is drawn."
        )
        figure, table = _curves(run.trials.loc[run.trials["phase"] == "test"])
        yield Section("Psychometric curve", text, figure, table=table)


@house_style()
def _curves(test: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    figure, rows = Figure(figsize=(6.4, 3.6)), []
    axes, fine = figure.subplots(), np.linspace(0, 100, 300)
    for number, (stage, trials) in enumerate(test.groupby("stage")):
        x, steps = np.unique(trials["percent_b"], return_inverse=True)
        shown, chosen = np.bincount(steps), np.bincount(steps, trials["response"] == "B")
        curve, boundary = fit_curve(x, chosen, shown), trials["boundary"].to_numpy()[0]
        colour = PALETTE[number % len(PALETTE)]
        axes.plot(x, chosen / shown, "o", color=colour, ms=4, label=stage)
        axes.axvline(boundary, color=colour, ls="--", lw=0.9)
        if curve:
            axes.plot(fine, curve(fine), color=colour)
        rows.append((stage, boundary, *(curve or [np.nan] * 3)))
    axes.set(xlabel="Percent B", ylabel="Proportion of B responses", ylim=(-0.03, 1.03))
    axes.legend(loc="upper left")
    names = ["stage", "trained boundary (% B)", "midpoint (% B)", "width (% B)", "lapse rate"]
    return figure, pd.DataFrame(rows, columns=pd.Index(names))
