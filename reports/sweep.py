"""A sweep's `report.html`."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..storage.files import PathLike
from .page import MODEL, PALETTE, PEOPLE, Section, house_style, write_page

BARS, BINS = 12, 6


def write_sweep_report(
    path: PathLike,
    headline: str,
    samples: pd.DataFrame,
    orders: pd.DataFrame,
    shares: dict[str, str],
    info: dict[str, Any],
) -> None:
    """Write one offline page: the orders that appear, and where the human one lies.

    Args:
        path: The page's file.
        headline: Its subtitle.
        samples: Each point's parameters, and whether it shows the `human_order`.
        orders: Each `order` that appeared, and its `share`, commonest first.
        shares: For each claim, where it holds, in words.
        info: The contents of `sweep.json`.
    """
    text = (
        f"{info['measure']}, from lowest to highest; neighbours closer than {info['tie']} are "
        "written as equal. A claim below needs at least half of people's effect, whatever that "
        "margin. People's own order, if it is among the commonest, is orange."
    )
    facts = ({"People's order": info["people"]} if info["people"] else {}) | shares
    sections = [Section("Orders", text, _plot_orders(orders, info), facts, orders, folded=True)]
    if info["claims"]:
        text = "The share of points at which every claim holds, along each parameter's range."
        figure = _plot_margins(samples, info["ranges"])
        sections.append(Section("Where the human order appears", text, figure))
    ranges = pd.DataFrame(info["ranges"].values(), index=pd.Index(info["ranges"], name="parameter"))
    text = "Every share depends on these ranges. Points are spread evenly on each one's scale."
    sections.append(Section("The space", text, table=ranges.astype(str).reset_index()))
    write_page(path, f"Sweep of {info['experiment']}", headline, sections)


@house_style()
def _plot_orders(orders: pd.DataFrame, info: dict[str, Any]) -> Figure:
    top = orders.head(BARS)
    figure = Figure(figsize=(9, 0.9 + 0.3 * len(top)))
    axes = figure.subplots()
    colours = [PALETTE[1] if order == info["people"] else MODEL for order in top["order"]]
    axes.barh(range(len(top)), 100 * top["share"], color=colours)
    labels = [order if len(order) < 70 else f"{order[:66]} ..." for order in top["order"]]
    axes.set_yticks(range(len(top)), labels)
    axes.invert_yaxis()
    axes.set_xlabel("Share of the space (%)")
    return figure


@house_style()
def _plot_margins(samples: pd.DataFrame, ranges: dict[str, Any]) -> Figure:
    holds = samples["human_order"].to_numpy(float)
    columns = min(4, len(ranges))
    rows = math.ceil(len(ranges) / columns)
    figure = Figure(figsize=(2 + 2 * columns, 0.4 + 1.9 * rows))
    grid = figure.subplots(rows, columns, sharey=True, squeeze=False)
    for axes, (name, search) in zip(grid.flat, ranges.items(), strict=False):
        spacing = np.geomspace if search["log"] else np.linspace
        edges = spacing(search["low"], search["high"], BINS + 1)
        held, points = (np.histogram(samples[name], edges, weights=w)[0] for w in (holds, None))
        axes.stairs(100 * held / np.maximum(points, 1), edges, fill=True, color=MODEL)
        axes.axhline(100 * holds.mean(), color=PEOPLE, lw=0.8, ls="--")
        axes.set(xlabel=name, xscale="log" if search["log"] else "linear")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
    for axes in grid.flat[len(ranges) :]:
        axes.set_visible(False)
    figure.supylabel("Human order (%)", fontsize=10)
    return figure
