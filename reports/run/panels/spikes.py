"""One trial's spikes, population by population."""

from collections.abc import Iterator, Mapping

import numpy as np
from matplotlib.figure import Figure

from ...page import Section, house_style
from ..tables import RunTables


def sections(run: RunTables) -> Iterator[Section]:
    for condition, recording in run.recordings.items():
        if any(name.startswith("spikes/") for name in recording):
            who = "The first subject" + (f" of {condition}" if len(run.recordings) > 1 else "")
            text = f"{who}, {recording.get('caption', 'one trial')}. Each row is a neuron."
            yield Section("Spikes", text, plot_rasters(recording))
            return


@house_style()
def plot_rasters(recording: Mapping[str, np.ndarray]) -> Figure:
    """Draw a recording's `spikes/NAME` arrays, and below them its `trace/NAME` arrays.

    Both are (milliseconds, columns). `legend/NAME` may name a trace's columns.
    """
    rows = [name for kind in ("spikes/", "trace/") for name in recording if name.startswith(kind)]
    heights = [1 if name.startswith("spikes/") else 1.5 for name in rows]
    figure = Figure(figsize=(9, 0.6 + 0.72 * sum(heights)))
    grid = figure.subplots(len(rows), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    for axes, row in zip(grid, rows, strict=True):
        kind, _, name = row.partition("/")
        values = recording[row]
        if kind == "spikes":
            times, neurons = np.nonzero(values)
            axes.plot(times + 1, neurons, "|", color="black", ms=2, mew=1)
            axes.set(ylim=(-1, values.shape[1]), yticks=[])
        else:
            lines = axes.plot(np.arange(1, len(values) + 1), values, lw=1.4)
            if f"legend/{name}" in recording:
                labels = [str(label)[:20] for label in recording[f"legend/{name}"]]
                axes.legend(lines, labels, loc="upper left", ncols=6, fontsize=8)
        axes.set_xlim(0, len(values))
        axes.set_ylabel(name, rotation=0, ha="right", va="center")
    grid[-1].set_xlabel("Time (ms)")
    return figure
