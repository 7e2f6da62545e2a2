"""The stimuli that the first subject of each condition saw."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...page import Section, house_style
from ..tables import RunTables

MAX_CONDITIONS = 8


def sections(run: RunTables) -> Iterator[Section]:
    for condition, sample in list(run.gallery.items())[:MAX_CONDITIONS]:
        title = "Stimuli" if len(run.gallery) == 1 else f"Stimuli: {condition}"
        if "images" not in sample:
            yield Section(title, table=_feature_table(sample), folded=True)
            continue
        retinas = sample.get("retinas")
        side = 0 if retinas is None else retinas.shape[1]
        shrunk = retinas is not None and (retinas.ndim == 4 or side != sample["images"].shape[1])
        text = "From the first subject, each with its kind and its category."
        text += f" Under each is what the model saw, at {side} x {side}." if shrunk else ""
        first = condition == next(iter(run.gallery))
        yield Section(title, text if first else "", _contact_sheet(sample, shrunk))


@house_style()
def _contact_sheet(sample: dict[str, np.ndarray], with_retinas: bool) -> Figure:
    # One set of axes draws many times faster than one per stimulus.
    count = len(sample["images"])
    columns = 8 if count <= 16 else 12 if count > 30 else 10
    rows = math.ceil(count / columns)
    tall = (2.0 if with_retinas else 1.0) + 0.45
    figure = Figure(figsize=(10, 10 / columns * tall * rows * 0.92))
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1))
    for index, (_, kind, category) in enumerate(sample["captions"]):
        x, y = index % columns, index // columns * tall + 0.4
        pictures = [sample["images"][index], *([sample["retinas"][index]] if with_retinas else [])]
        for offset, picture in enumerate(pictures):
            top = y + offset * 0.97
            axes.imshow(picture, cmap="gray", extent=(x + 0.03, x + 0.97, top + 0.94, top))
        caption = f"{kind[:14]}\n{category[:14]}"
        axes.text(x + 0.5, y - 0.03, caption, ha="center", va="bottom", fontsize=8)
    axes.set(xlim=(0, columns), ylim=(rows * tall, 0))
    axes.set_axis_off()
    return figure


def _feature_table(sample: dict[str, np.ndarray]) -> pd.DataFrame:
    table = pd.DataFrame(sample["captions"], columns=pd.Index(["stimulus", "item", "category"]))
    if "features" in sample:
        table["features"] = [", ".join(f"{x:.3g}" for x in row) for row in sample["features"]]
    return table
