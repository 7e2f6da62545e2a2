"""Attention and its gradient over trials: Figure 2 of Weichart et al. (2022)."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ....stimuli.insects import PARTS
from ...page import MODEL, PALETTE, PEOPLE, Section, house_style
from ..tables import RunTables

MAX_GROUPS = 6
MAX_PROBLEMS = 12
MAX_SUBJECTS = 1000
"""Of each condition, in a run's figure."""
COUNTERBALANCED = ("shepard", "five-four")

CAPTION = (
    "The gradient is the length of each trial's update of attention. It and attention are medians "
    "over subjects, because their scale differs widely between subjects; the gradient's band "
    "spans the quartiles. Accuracy is the mean."
)


class Group(NamedTuple):
    """Subjects who had the same problems: one column of the figure."""

    title: str
    trials: pd.DataFrame
    """With `trial`, `gradient`, the attention columns and the model's `accuracy`."""
    problems: Mapping[int, str]
    """Each problem's label, by its first trial."""
    people: pd.DataFrame | None
    """By trial: people's `accuracy`, and perhaps its interval from `low` to `high`."""


def sections(run: RunTables) -> Iterator[Section]:
    names = [str(name) for name in run.trials if str(name).startswith("attention_")]
    training = run.trials["phase"] == "train"
    if not names or "gradient" not in run.trials or not np.any(training):
        return
    if not np.any(run.trials["gradient"] > 0) and np.all(run.trials[names].nunique() <= 1):
        return  # attention is fixed, so every line would be flat
    is_mack = run.info["experiment"] == "mack"
    ranked = run.info["experiment"] in COUNTERBALANCED
    labels = [name.replace("attention_", "rank " if ranked else "dimension ") for name in names]
    if "percepts" in run.info:
        labels, ranked = [name.replace("attention_", "component ") for name in names], False
    elif is_mack:
        labels = list(PARTS)
    groups = []
    for condition in run.info["conditions"][:MAX_GROUPS]:
        trials = run.trials.loc[training & (run.trials["condition"] == condition)]
        trials = trials.loc[trials["subject"].isin(trials["subject"].unique()[:MAX_SUBJECTS])]
        problems, people = {}, None
        if is_mack:
            plan = trials.drop_duplicates("trial").loc[:, ["trial", "type", "run"]]
            problems = {t: f"Type {k}" for t, k, _ in plan.drop_duplicates("type").to_numpy()}
            people = (
                plan.merge(run.summary).set_index("trial").rename(columns={"human": "accuracy"})
            )
        title = "" if condition == "all" else condition
        trials = trials.assign(accuracy=trials["correct"].astype(float))
        trials = _by_rank(trials, names) if ranked else trials
        groups.append(Group(title, trials, problems, people))
    text = CAPTION
    if is_mack:
        text += " People's is their mean in each run, over both orders."
    if ranked:
        text += " Dimensions are counterbalanced, so each subject's are ranked by attention."
    yield Section("Attention", text, plot_attention(groups, dict(zip(names, labels, strict=True))))


def _by_rank(trials: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """`trials`, with each subject's attention columns from the highest mean to the lowest."""
    means = np.asarray(trials.groupby("subject")[names].transform("mean"))
    ranked = np.take_along_axis(trials[names].to_numpy(), np.argsort(-means), axis=1)
    return trials.assign(**dict(zip(names, ranked.T, strict=True)))


@house_style()
def plot_attention(groups: Sequence[Group], dimensions: Mapping[str, str]) -> Figure:
    """Three rows of panels. `dimensions` gives a label to each attention column."""
    figure = Figure(figsize=(10 if len(groups) > 1 else 8, 6.8))
    grid = figure.subplots(3, len(groups), sharex="col", sharey="row", squeeze=False)
    colours = PALETTE[1:]
    shown = dict(list(dimensions.items())[: len(colours)])
    for group, (gradient, attention, accuracy) in zip(groups, grid.T, strict=True):
        by_trial = group.trials.groupby("trial")
        low, middle, high = (by_trial["gradient"].quantile(share) for share in (0.25, 0.5, 0.75))
        gradient.fill_between(middle.index, low, high, fc=MODEL, alpha=0.25)
        gradient.plot(middle, color=MODEL, lw=0.9)
        for (column, label), colour in zip(shown.items(), colours, strict=False):
            attention.plot(by_trial[column].median(), color=colour, lw=1.4, label=f" {label[:24]}")
        _draw_accuracy(accuracy, group)
        gradient.set_title(group.title[:30], pad=18 if group.problems else None)
        _mark_problems([gradient, attention, accuracy], group, 110 // len(groups))
    for axes, label in zip(grid[:, 0], ("Gradient", "Attention", "Accuracy"), strict=True):
        axes.set_ylabel(label)
        axes.set_ylim(bottom=0)
    highest = max(np.nanmax(axes.lines[0].get_ydata()) for axes in grid[0])
    grid[0, 0].set_ylim(top=1.25 * highest or 1)  # the band may be far higher
    heading = None if shown == dimensions else f"The first {len(shown)}"
    grid[1, -1].legend(loc="center left", bbox_to_anchor=(1, 0.5), title=heading)
    grid[2, -1].legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


@house_style()
def plot_accuracy(groups: Sequence[Group]) -> Figure:
    """The last row of `plot_attention` alone, for `groups` of a model that has no attention."""
    figure = Figure(figsize=(10 if len(groups) > 1 else 8, 2.8))
    (row,) = figure.subplots(1, len(groups), sharey=True, squeeze=False)
    for group, axes in zip(groups, row, strict=True):
        _draw_accuracy(axes, group)
        axes.set_title(group.title[:30], pad=18 if group.problems else None)
        _mark_problems([axes], group, 110 // len(groups))
    row[0].set_ylabel("Accuracy")
    row[-1].legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def _draw_accuracy(axes: Axes, group: Group) -> None:
    if (people := group.people) is not None:
        if "low" in people:
            axes.fill_between(people.index, people["low"], people["high"], fc="0.87")
        axes.plot(people["accuracy"], color=PEOPLE, lw=0.9, label="people")
    means = group.trials.groupby("trial").agg({"accuracy": "mean"})
    axes.plot(means["accuracy"], color=MODEL, lw=1.1, label="model")
    axes.set(xlabel="Trial", ylim=(0, 1.03))


def _mark_problems(column: list[Axes], group: Group, letters: int) -> None:
    if not 0 < len(group.problems) <= MAX_PROBLEMS:
        return
    edges = np.array([*group.problems, group.trials["trial"].max() + 1]) - 0.5
    for axes in column:
        for edge in edges[1:-1]:
            axes.axvline(edge, color="black", lw=0.8)
    for start, end, label in zip(edges[:-1], edges[1:], group.problems.values(), strict=True):
        room = max(2, int(letters * (end - start) / edges[-1]))
        text = label if len(label) <= room else f"{label[: room - 1]}…"
        where = column[0].get_xaxis_transform()
        column[0].text((start + end) / 2, 1.02, text, transform=where, ha="center", fontsize=8)
