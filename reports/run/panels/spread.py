"""How much subjects differ from each other, beside how much people do."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure, FigureBase

from ...page import MODEL, PEOPLE, Section, house_style
from ..tables import RunTables
from ..text import MAX_ROWS, groups_of, spread_comparison

SPREAD_SIZE = (6.0, 2.6)

CAPTION = (
    "The standard deviation over subjects of each one's mean score. It includes the chance "
    "variation of their trials, for the model as for people. The interval takes the scores to be "
    "normally distributed."
)


def sections(run: RunTables) -> Iterator[Section]:
    if (spread := run.spread) is None:
        return
    with house_style():
        figure = Figure(figsize=SPREAD_SIZE)
        draw_spread(figure, run)
    table = spread_comparison(spread)
    yield Section("How subjects differ", CAPTION, figure, table=table, folded=len(table) > MAX_ROWS)


def draw_spread(figure: FigureBase, run: RunTables) -> None:
    """Draw the spread of a run that has one, as a pair of bars for each group."""
    assert run.spread is not None
    spread, axes = run.spread.head(MAX_ROWS), figure.subplots()
    x, model = np.arange(len(spread)), spread["model"].to_numpy()
    axes.bar(x - 0.2, spread["human"], 0.38, color=PEOPLE, alpha=0.9, label="people")
    axes.bar(x + 0.2, model, 0.38, color=MODEL, alpha=0.9, label="model")
    reach = np.array([model - spread["ci_low"], spread["ci_high"] - model])
    axes.errorbar(x + 0.2, model, reach, fmt="none", ecolor="black", elinewidth=0.9, capsize=2)
    rows = spread.loc[:, groups_of(spread)].to_numpy()
    names = [", ".join(map(str, row))[:26] for row in rows]
    crowded = len(names) * max(map(len, names)) > 50
    axes.set_xticks(x, names, rotation=20 if crowded else 0, ha="right" if crowded else "center")
    room = max(0.6, 2 - len(spread) / 2)  # a lone pair of bars stays narrow
    axes.set(ylabel="SD over subjects", xlim=(-room, len(spread) - 1 + room))
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
