"""The scoreboard's picture: every model on every study."""

import numpy as np
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from ..page import house_style
from .tables import CEILING, GUESSER, ROLES, ScoreTables

WORST = 0.3
"""The RMSD at which the colours end."""
TITLES = {"fitting": "Fitting studies", "prediction": "Prediction studies: no fit saw these"}


@house_style()
def plot_headline(board: ScoreTables) -> Figure:
    """A `board`'s headline as a grid of colours, with the best model of each row in bold."""
    rmsd, means, text = board.rmsd, board.means, board.headline()
    roles = [role for role in ROLES if board.counted(role)]
    heights = [len(board.counted(role)) + 1 for role in roles]
    figure = Figure(figsize=(3 + 0.66 * rmsd.shape[1], 1.3 + 0.3 * (sum(heights) + len(roles))))
    if not roles:
        figure.text(0.5, 0.5, "These studies count for their claims only.", ha="center")
        return figure
    grid = figure.subplots(len(roles), squeeze=False, height_ratios=heights)[:, 0]
    rivals = ~rmsd.columns.isin([GUESSER, CEILING])
    colours = {"cmap": "Blues_r", "norm": Normalize(0, WORST), "aspect": "auto"}
    for axes, role in zip(grid, roles, strict=True):
        studies = board.counted(role)
        values = np.vstack([rmsd.loc[studies], means.loc[role]])
        labels = text.loc[[*studies, f"Mean, {role}"]].to_numpy(str)
        axes.imshow(values, **colours)
        compete = rivals & np.isfinite(values) & ~np.char.startswith(labels, "(")
        best = np.where(compete, values, np.inf).min(axis=1)
        for (row, column), label in np.ndenumerate(labels):
            value = values[row, column]
            style = {"color": "white" if value < 0.4 * WORST else "black", "fontsize": 9}
            style["weight"] = "bold" if compete[row, column] and value == best[row] else "normal"
            axes.text(column, row, label or "\N{EN DASH}", ha="center", va="center", **style)
        axes.axhline(len(studies) - 0.5, color="white", lw=3)
        axes.axvline(rivals.sum() - 0.5, color="white", lw=3)
        axes.set_yticks(range(len(values)), [*studies, "Mean"])
        axes.get_yticklabels()[-1].set_fontweight("bold")
        axes.set_xticks([])
        axes.set_title(TITLES[role], loc="left", fontweight="bold", fontsize=10)
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
    free = text.loc["Free parameters"]
    names = [f"{name[:11]}\n{count} free" if count else name for name, count in free.items()]  # pyright: ignore
    grid[-1].set_xticks(range(len(names)), names, fontsize=8.5)
    label = "RMSD to people (darker is better)"
    figure.colorbar(grid[0].images[0], ax=grid, label=label, extend="max", shrink=0.7, pad=0.02)
    return figure
