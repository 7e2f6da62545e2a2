"""The picture in a summary of trial data. A wrong key map or a guesser stands out in it."""

import io
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure


def accuracy_png(accuracies: Sequence[float | None], chance: float | None) -> bytes:
    """A histogram of the participants' `accuracies`, with a line at `chance` if that is known."""
    figure = Figure(figsize=(5, 1.9), layout="constrained")
    axes = figure.subplots()
    known = [each for each in accuracies if each is not None]
    axes.hist(known, np.linspace(0, 1, 21).tolist(), color="#0072b2", rwidth=0.9)
    if chance is not None:
        axes.axvline(chance, color="#3d3d3d", linestyle=":", label="chance")
        axes.legend(frameon=False, loc="upper left")
    axes.set(xlabel="Accuracy", ylabel="Participants", xlim=(0, 1))
    axes.locator_params(axis="y", integer=True)
    axes.spines[["top", "right"]].set_visible(False)
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=130)
    return buffer.getvalue()
