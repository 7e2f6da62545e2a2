"""Trust, rules, dopamine and the striatum's weights over trials."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import TwoSlopeNorm
from matplotlib.figure import Figure

from ...page import PALETTE, Section, house_style
from ..tables import ByCondition, RunTables

MAX_PANELS = 6
MAX_LINES = 16
RULE_KINDS = {
    " xor ": "exclusive-or",
    " and ": "conjunction",
    " with ": "two dimensions",
    "none": "none",
    "": "one dimension",
}
"""By the first of these words that the rule's test holds."""
TRUSTS = {"verbal": "trust", "memory": "memory_trust", "striatum": "striatum_trust"}


def sections(run: RunTables) -> Iterator[Section]:
    if {"system", "trust"} <= set(run.trials):
        columns = [c for c in ("system", "rule", *TRUSTS.values()) if c in run.trials]
        trials = run.trials.loc[run.trials["phase"] == "train", ["condition", "trial", *columns]]
        yield from _competition(trials)
    recorded = {name: r for name, r in run.recordings.items() if {"dopamine", "weights"} <= set(r)}
    if recorded:
        text = (
            "The first subject of each condition: dopamine released during each trial's feedback. "
            "Bursts (red) fade as reward comes to be predicted; errors bring dips (blue)."
        )
        yield Section("Dopamine", text, _plot_dopamine(recorded))
        text = (
            "The same subjects: the mean weight from each sensory unit onto each category's "
            f"striatal neurons, for up to {MAX_LINES} units."
        )
        yield Section("Corticostriatal weights", text, _plot_weights(recorded))


def _competition(trials: pd.DataFrame) -> Iterator[Section]:
    """Who answers, who is trusted and which rules are held, on the training `trials`."""
    has_three = set(TRUSTS.values()) <= set(trials) and len(trials) > 0
    if has_three:
        text = (
            "On each training trial, the share of subjects in whom each system did most for the "
            "response."
        )
        shares = {system: trials["system"] == system for system in TRUSTS}
        yield Section("Which system answers", text, _plot_shares(trials, shares))
        text = "Means over subjects. The systems share the trust by their own records."
        trusts = {system: trials[column] for system, column in TRUSTS.items()}
        yield Section("Trust", text, _plot_trust(trials, trusts))
    if "rule" not in trials:
        return
    trials = trials.dropna(subset=["system", "rule", "trust"])
    if trials.empty:
        return
    if not has_three:
        text = (
            "Means over subjects on each training trial. Trust in the verbal system is "
            "weighed by its confidence to decide which system answers."
        )
        values = {
            "trust in the verbal system": trials["trust"],
            "its share of answers": trials["system"] == "verbal",
        }
        yield Section("Trust, and which system answers", text, _plot_trust(trials, values))
    text = "The kind of rule that the verbal system holds, whether or not it answers."
    yield Section("Rules", text, _plot_shares(trials, _rule_kinds(trials["rule"])))


def _panels(names: list[str], x: str, y: str) -> tuple[Figure, dict[str, Axes]]:
    names = names[:MAX_PANELS]
    columns = min(3, len(names))
    rows = math.ceil(len(names) / columns)
    figure = Figure(figsize=(min(10, 3 + 3.4 * columns), 0.8 + 2.1 * rows))
    grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False)
    for axes, name in zip(grid.flat, names, strict=False):
        axes.set_title("" if name == "all" else name)
    for axes in grid.flat[len(names) :]:
        axes.set_visible(False)
    figure.supxlabel(x, fontsize=10)
    figure.supylabel(y, fontsize=10)
    return figure, dict(zip(names, grid.flat, strict=False))


def _curves(trials: pd.DataFrame, values: dict[str, object]) -> dict[str, pd.DataFrame]:
    """For each condition, the mean of each of `values` on each trial."""
    codes, names = pd.factorize(trials["condition"])
    means: Any = pd.DataFrame(values).groupby([codes, trials["trial"].to_numpy()]).mean()
    return {str(name): means.loc[code] for code, name in enumerate(names)}


def _legend(figure: Figure, panels: dict[str, Axes]) -> None:
    first = next(iter(panels.values()))
    figure.legend(*first.get_legend_handles_labels(), loc="outside upper center", ncols=6)


def _rule_kinds(rules: Any) -> dict[str, object]:
    """For each kind of rule that occurs, the trials on which it was held."""
    codes, names = pd.factorize(rules)
    tests = [name.rpartition(" if ")[2].partition(" else ")[0] for name in names]
    kinds = np.array([next(RULE_KINDS[w] for w in RULE_KINDS if w in test) for test in tests])
    return {kind: (kinds == kind)[codes] for kind in reversed(RULE_KINDS.values()) if kind in kinds}


@house_style()
def _plot_trust(trials: pd.DataFrame, values: dict[str, Any]) -> Figure:
    curves = _curves(trials, values)
    figure, panels = _panels(list(curves), "Trial", "Proportion")
    for name, axes in panels.items():
        axes.plot(curves[name], lw=1.3, label=list(curves[name]))
        axes.set_ylim(-0.02, 1.02)
    _legend(figure, panels)
    return figure


@house_style()
def _plot_shares(trials: pd.DataFrame, shares: dict[str, Any]) -> Figure:
    curves = _curves(trials, shares)
    figure, panels = _panels(list(curves), "Trial", "Share of subjects")
    for name, axes in panels.items():
        axes.stackplot(curves[name].index, curves[name].to_numpy().T, labels=shares, alpha=0.85)
        axes.margins(0)
    _legend(figure, panels)
    return figure


@house_style()
def _plot_dopamine(recordings: ByCondition) -> Figure:
    figure, panels = _panels(list(recordings), "Trial", "Time from feedback (ms)")
    first = next(iter(recordings.values()))["dopamine"]
    baseline = float(np.clip(np.median(first[:, 0]), 0.01, 0.99))  # no reward has arrived yet
    colours = {"cmap": "RdBu_r", "norm": TwoSlopeNorm(baseline, 0, 1), "interpolation": "nearest"}
    images = []
    for name, axes in panels.items():
        dopamine = recordings[name]["dopamine"]
        extent = (0.5, len(dopamine) + 0.5, 0, dopamine.shape[1])
        images.append(
            axes.imshow(dopamine.T, origin="lower", aspect="auto", extent=extent, **colours)
        )
    figure.colorbar(images[0], ax=list(panels.values()), label="Dopamine", shrink=0.8)
    return figure


@house_style()
def _plot_weights(recordings: ByCondition) -> Figure:
    figure, panels = _panels(list(recordings), "Trial", "Weight (share of its bound)")
    for name, axes in panels.items():
        weights, categories = recordings[name]["weights"], recordings[name]["categories"]
        trials, units = np.arange(1, len(weights) + 1), math.ceil(weights.shape[2] / MAX_LINES)
        for pool, (category, colour) in enumerate(zip(categories, PALETTE, strict=False)):
            lines = axes.plot(trials, weights[:, pool, ::units], color=colour, lw=0.9, alpha=0.8)
            lines[0].set_label(f"onto {str(category)[:20]}")
    _legend(figure, panels)
    return figure
