"""The scoreboard's picture: every model on every study."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from ..page import house_style
from .tables import CEILING, GUESSER, ROLES, ScoreTables

WORST = 0.3
"""The RMSD at which the colours end."""
DARK = 0.115
"""Below this RMSD, a cell is dark enough for white text."""
NAME_WIDTH = 10
"""The letters of a model's name that fit above its column, on one line."""


@house_style()
def plot_headline(board: ScoreTables) -> Figure:
    """A `board`'s headline as a grid of colours, with the best model of each row in bold."""
    roles = [role for role in ROLES if board.counted(role)]
    heights = [len(board.counted(role)) + 2 for role in roles]
    width = max(2.1 + 0.68 * board.rmsd.shape[1], 4.5)
    heading = 0.52 + 0.14 * max(len(each.splitlines()) for each in _headings(board))
    figure = Figure(figsize=(width, 0.2 + 0.28 * sum(heights) + heading * len(roles)))
    if not roles:
        figure.text(0.5, 0.5, "These studies count for their claims only.", ha="center")
        return figure
    figure.set_layout_engine("constrained", hspace=0.06)
    grid = figure.subplots(len(roles), squeeze=False, height_ratios=heights)[:, 0]
    for axes, role in zip(grid, roles, strict=True):
        _draw_role(axes, board, role)
    label = "RMSD to people (darker is better)"
    options = {"extend": "max", "shrink": 0.6, "aspect": 30, "pad": 0.02}
    bar = figure.colorbar(grid[0].images[0], ax=grid, label=label, **options)
    bar.ax.spines[:].set_visible(False)
    return figure


def _draw_role(axes: Axes, board: ScoreTables, role: str) -> None:
    """A row for each study of a `role`, one for their mean, and one for the claims that hold."""
    rmsd, text, studies = board.rmsd, board.headline(), board.counted(role)
    values = np.vstack([rmsd.loc[studies], board.means.loc[role], np.full(rmsd.shape[1], np.nan)])
    labels = text.loc[[*studies, f"Mean, {role}", f"Claims, {role}"]].to_numpy(str)
    rivals = ~rmsd.columns.isin([GUESSER, CEILING])
    axes.imshow(values, cmap="Blues_r", norm=Normalize(0, WORST), aspect="auto")
    compete = rivals & np.isfinite(values) & ~np.char.startswith(labels, "(")
    best = np.where(compete, values, np.inf).min(axis=1)
    for (row, column), label in np.ndenumerate(labels):
        value = values[row, column]
        style: dict[str, Any] = {"color": "white" if value < DARK else "black", "fontsize": 9}
        style["weight"] = "bold" if compete[row, column] and value == best[row] else "normal"
        axes.text(column, row, label or "\N{EN DASH}", ha="center", va="center", **style)
    axes.axhline(len(studies) - 0.5, color="white", lw=3)
    axes.axvline(rivals.sum() - 0.5, color="white", lw=3)
    axes.set_yticks(range(len(values)), [*studies, "Mean", "Claims held"])
    axes.get_yticklabels()[-2].set_fontweight("bold")
    axes.set_xticks(range(rmsd.shape[1]), _headings(board), fontsize=8.5)
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    title = f"{role.capitalize()} studies"
    if role == "prediction" and board.predicts_unseen():
        title += ", which no fit saw"
    axes.set_title(title, loc="left", fontweight="bold")
    axes.spines[:].set_visible(False)


def _headings(board: ScoreTables) -> list[str]:
    """Each column's name, over its number of free parameters."""
    return [
        f"{textwrap.fill(str(name), NAME_WIDTH)}\n{count and f'{count} free'}"
        for name, count in board.headline().loc["Free parameters"].items()
    ]
