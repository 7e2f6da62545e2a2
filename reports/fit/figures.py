"""The figures of a fit to trial data."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import betaincinv

from ...core.text import counted
from ..page import MODEL, PEOPLE, house_style
from ..run.panels.attention import MAX_GROUPS, Group, plot_accuracy, plot_attention
from .tables import FitTables

POOLED = 10
"""About the fewest responses behind a point of people's accuracy."""


def plot_trials(fit: FitTables, model: str | None) -> Figure:
    """Figure 2 of Weichart et al. (2022), for these people and one `model` (None: the first)."""
    trials, dimensions = fit.trials_of(model), list(fit.info["dimensions"])
    designs: dict[tuple, list[pd.DataFrame]] = {}
    for _, person in trials.groupby("subject", sort=False):
        designs.setdefault(_design(person, dimensions), []).append(person)
    if len(designs) > MAX_GROUPS // 2:
        starts = {tuple((start, "") for start, _ in design) for design in designs}
        designs = {starts.pop() if len(starts) == 1 else (): [trials]}
    groups = []
    for design, members in designs.items():
        rows = pd.concat(members)
        people = _peoples_accuracy(rows, [start for start, _ in design] or [1])
        title = counted(len(set(rows["subject"])), "participant")
        groups.append(Group(title, rows.assign(accuracy=rows["p_correct"]), dict(design), people))
    columns = {f"attention_{name}": name for name in dimensions}
    filled = trials.dropna(axis="columns", how="all").columns
    attends = {c: name for c, name in columns.items() if c in filled}
    return plot_attention(groups, attends) if attends else plot_accuracy(groups)


def _peoples_accuracy(rows: pd.DataFrame, starts: list[int]) -> pd.DataFrame:
    """By trial, with its interval. With few people, trials of one problem are pooled in runs."""
    width, trial = math.ceil(POOLED / len(set(rows["subject"]))), rows["trial"].to_numpy(int)
    start = np.array(starts)[np.searchsorted(starts, trial, side="right") - 1]
    middle = pd.Series(trial).groupby(trial - (trial - start) % width).transform("mean")
    answers: Any = rows["correct"].astype(float).groupby(middle.to_numpy())
    right, wrong = answers.sum(), answers.count() - answers.sum()
    low, high = (betaincinv(1 + right, 1 + wrong, share) for share in (0.025, 0.975))
    return pd.DataFrame({"accuracy": answers.mean(), "low": low, "high": high})


def _design(person: pd.DataFrame, dimensions: list[str]) -> tuple[tuple[int, str], ...]:
    """Each problem's first trial, and the dimensions in which a change can change the category."""
    problems, features = person["problem"].to_numpy(), person.filter(regex="^feature_").to_numpy()
    labels, design = pd.factorize(person["category"])[0], []
    for rows in np.split(np.arange(len(person)), np.flatnonzero(problems[1:] != problems[:-1]) + 1):
        known = rows[labels[rows] >= 0]
        category = dict(zip(map(tuple, features[known]), labels[known], strict=True))
        relevant = []
        for j, name in enumerate(dimensions):
            pairs = {(stimulus[:j] + stimulus[j + 1 :], c) for stimulus, c in category.items()}
            if len(pairs) > len({rest for rest, _ in pairs}):
                relevant.append(name)
        design.append((int(rows[0]) + 1, ", ".join(relevant)))
    return tuple(design)


@house_style()
def plot_recovery(recovery: pd.DataFrame, models: dict) -> Figure:
    """Recovered against true values, over the ranges that `models` gives each parameter."""
    panels = list(recovery.groupby(["model", "parameter"], sort=False))
    rows = math.ceil(len(panels) / 4)
    figure = Figure(figsize=(10, 2.4 * rows))
    for place, ((model, name), pairs) in enumerate(panels, 1):  # pyright: ignore
        axes, search = figure.add_subplot(rows, 4, place), models[model]["free"][name]
        ends = np.array([search["low"], search["high"]])
        scale, prefix = (np.log10, "log10 ") if search["log"] else (np.asarray, "")
        axes.plot(scale(ends), scale(ends), color=PEOPLE, lw=0.8)
        axes.plot(
            scale(pairs["true"]), scale(pairs["recovered"]), "o", color=MODEL, ms=4, alpha=0.6
        )
        axes.set(title=f"{model}: {name}", xlabel=f"{prefix}true", ylabel=f"{prefix}recovered")
    return figure
