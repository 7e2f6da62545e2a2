"""The model's response times beside people's."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase

from ...page import MODEL, PALETTE, PEOPLE, Section, house_style
from ..tables import RunTables
from ..text import MAX_ROWS, time_comparison

TIMES_SIZE = (10.0, 3.6)
MAX_LABELS = 44

CAPTION = (
    "Each time, in ms, is the mean over subjects of their median on correct trials. The rescaled "
    "times are the model's after a slope and an intercept, fitted to these cells by least squares. "
    "The correlation does not depend on those two."
)


def sections(run: RunTables) -> Iterator[Section]:
    if (times := run.times) is None:
        return
    with house_style():
        figure = Figure(figsize=TIMES_SIZE)
        draw_times(figure, run)
    text = CAPTION
    if len(times) < len(run.summary):
        text += f" Times are compared in {len(times)} of the {len(run.summary)} cells."
    table = time_comparison(times)
    yield Section("Response times", text, figure, table=table, folded=len(table) > MAX_ROWS)


def draw_times(figure: FigureBase, run: RunTables) -> None:
    """Draw the times of a run that has them: cell by cell, and against each other."""
    times, (*outer, inner) = run.times, run.info["cells"]
    assert times is not None
    names = [", ".join(map(str, row)) for row in times.loc[:, outer].to_numpy()]
    groups = {str(name)[:24]: rows for name, rows in times.groupby(np.array(names), sort=False)}
    by_cell, against = figure.subplots(1, 2, sharey=True, width_ratios=(2, 1))
    _draw_by_cell(by_cell, groups, inner, rescaled=run.time_correlation is not None)
    for (name, rows), colour in zip(groups.items(), cycle(PALETTE[1:]), strict=False):
        against.plot(rows["model_rt_ms"], rows["human_rt_ms"], "o", color=colour, label=f" {name}")
    if run.time_correlation is not None:
        line = times.sort_values("model_rt_ms")
        against.plot(line["model_rt_ms"], line["fitted_rt_ms"], color=MODEL, lw=1.2)
        against.set_title(f"r = {run.time_correlation:z.2f}, {len(times)} cells")
    against.set(xlabel="The model's own time (ms)", ylabel="People's time (ms)")
    if 1 < len(groups) < len(PALETTE):
        against.legend(loc="center left", bbox_to_anchor=(1, 0.5), handletextpad=0, fontsize=9)


def _draw_by_cell(axes: Axes, groups: dict[str, pd.DataFrame], inner: str, rescaled: bool) -> None:
    """The groups stand side by side, one place apart."""
    model = "model, with slope and intercept fitted" if rescaled else "model"
    column = "fitted_rt_ms" if rescaled else "model_rt_ms"
    places, labels, middles = [], [], []
    for rows in groups.values():
        x = len(places) + len(middles) + np.arange(len(rows))
        axes.plot(x, rows["human_rt_ms"], "o-", color=PEOPLE, ms=4, lw=1.2)
        axes.plot(x, rows[column], "o-", color=MODEL, ms=4, lw=1.2)
        places += list(x)
        labels += [str(label)[:16] for label in rows[inner]]
        middles.append(x.mean())
    step = -(-len(places) // MAX_LABELS)
    crowded = max(map(len, labels)) > 2
    axes.set_xticks(places[::step], labels[::step], rotation=90 if crowded else 0, fontsize=8)
    if 1 < len(groups) < len(PALETTE):
        top = axes.secondary_xaxis("top")
        top.set_xticks(middles, list(groups))
        top.tick_params(length=0)
        top.spines["top"].set_visible(False)
    axes.set(xlabel=None if crowded else inner.capitalize(), ylabel="Response time (ms)")
    axes.margins(y=0.22)
    axes.legend(axes.lines[:2], ["people", model], loc="upper center", ncols=2, fontsize=9)
