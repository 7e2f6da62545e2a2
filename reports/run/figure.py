"""The figure that every run has: the model beside people."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase

from ..page import MODEL, PALETTE, PEOPLE, house_style
from .panels.spread import SPREAD_SIZE, draw_spread
from .panels.times import TIMES_SIZE, draw_times
from .tables import RunTables
from .text import controls

MAX_PANELS = 24
MAX_BARS = 40


@house_style()
def plot_run(run: RunTables) -> Figure:
    """`plot_summary`, above the times and the spread if the run has them."""
    parts = [(draw_summary, _summary_size(run))]
    parts += [(draw_times, TIMES_SIZE)] if run.times is not None else []
    parts += [(draw_spread, SPREAD_SIZE)] if run.spread is not None else []
    if len(parts) == 1:
        return plot_summary(run)
    widths, heights = zip(*(size for _, size in parts), strict=True)
    figure = Figure(figsize=(max(widths), sum(heights)))
    rows = figure.subfigures(len(parts), height_ratios=heights, squeeze=False)
    for (draw, _), row in zip(parts, rows.flat, strict=True):
        draw(row, run)
    return figure


@house_style()
def plot_summary(run: RunTables) -> Figure:
    """One panel per condition: curves where the cells are numbered, else bars."""
    figure = Figure(figsize=_summary_size(run))
    draw_summary(figure, run)
    return figure


def _grid(run: RunTables) -> tuple[int, int]:
    panels = min(len(_split(run.summary, run.info["cells"][:-1])), MAX_PANELS)
    columns = 2 if panels == 4 else min(3, max(1, panels))
    return max(1, math.ceil(panels / columns)), columns


def _summary_size(run: RunTables) -> tuple[float, float]:
    rows, columns = _grid(run)
    return min(10, 2.4 + 3.6 * columns), 0.9 + 2.7 * rows


def draw_summary(figure: FigureBase, run: RunTables) -> None:
    """Draw `plot_summary`'s panels in a figure, or in a part of one."""
    *outer, along = run.info["cells"]
    panels = list(_split(run.summary, outer).items())[:MAX_PANELS]
    grid = figure.subplots(*_grid(run), sharey=True, squeeze=False)
    for axes, (title, cells) in zip(grid.flat, panels, strict=False):
        others = {name: _split(table, outer)[title] for name, table in controls(run).items()}
        draw_cells(axes, cells, along, run.info["model"], others)
        axes.set_title("" if title == "all" else title)
    for axes in grid.flat[max(1, len(panels)) :]:
        axes.set_visible(False)
    for axes in grid[:, 0]:
        axes.set_ylabel(run.info["measure"])
    grid[0, 0].set_ylim(0, min(1.02, grid[0, 0].get_ylim()[1]))
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)


def draw_cells(
    axes: Axes, cells: pd.DataFrame, along: str, model: str, others: dict[str, pd.DataFrame]
) -> None:
    """Draw one panel's rows of a summary, with `others` as controls."""
    halfwidth = cells.get("human_halfwidth", np.nan)
    people = cells.assign(
        model=cells["human"], ci_low=cells["human"] - halfwidth, ci_high=cells["human"] + halfwidth
    )
    series = [("people", people, PEOPLE)] if cells["human"].notna().to_numpy().any() else []
    series += [(f"model ({model})", cells, MODEL)]
    series += [
        (f"control: {n}", t, c) for (n, t), c in zip(others.items(), PALETTE[4:], strict=False)
    ]
    if pd.api.types.is_numeric_dtype(cells[along]):
        _draw_curves(axes, series, along)
    else:
        _draw_bars(axes, series, along, cells[along].tolist()[:MAX_BARS])


Series = list[tuple[str, pd.DataFrame, str]]


def _draw_curves(axes: Axes, series: Series, along: str) -> None:
    for label, table, colour in series:
        table = table.sort_values(along)
        axes.plot(table[along], table["model"], "o-", color=colour, label=label, ms=3, lw=1.4)
        axes.fill_between(table[along], table["ci_low"], table["ci_high"], fc=colour, alpha=0.2)
    axes.set_xlabel(along.replace("_", " ").capitalize())
    axes.locator_params(axis="x", integer=True)


def _draw_bars(axes: Axes, series: Series, along: str, names: list[str]) -> None:
    width = 0.8 / len(series)
    for place, (label, table, colour) in enumerate(series):
        table = table.set_index(along).reindex(names)
        value = table["model"].to_numpy()
        spread = np.abs([value - table["ci_low"].clip(0), table["ci_high"] - value])
        x = np.arange(len(names)) - 0.4 + (place + 0.5) * width
        alpha = 0.55 if label.startswith("control") else 0.9
        axes.bar(x, value, width * 0.94, color=colour, alpha=alpha, label=label)
        axes.errorbar(x, value, spread, fmt="none", ecolor="black", elinewidth=0.9, capsize=2)
    crowded = sum(len(str(name)) + 1 for name in names) > 56
    axes.set_xticks(range(len(names)), [str(n)[:24] for n in names], rotation=90 if crowded else 0)


def _split(summary: pd.DataFrame, keys: list[str]) -> dict[str, pd.DataFrame]:
    if not keys:
        return {"all": summary} if len(summary) else {}
    groups = summary.groupby(keys, sort=False)
    return {", ".join(map(str, key)): table for key, table in groups}  # pyright: ignore
