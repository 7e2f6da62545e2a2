"""The `report.html` of an fMRI analysis."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from nibabel.funcs import as_closest_canonical

from ...reports.page import Section, house_style, write_page
from ...storage.files import PathLike
from .group import GroupMap
from .options import Glm
from .space import Space

SLICES = 6


def write_report(
    path: PathLike,
    group: GroupMap,
    space: Space,
    design: pd.DataFrame,
    glm: Glm,
    notes: Sequence[str],
) -> None:
    """Write one offline page: the map, its clusters, a design matrix and the method."""
    rule = f"Z >= {glm.threshold:g}, and a cluster size with a corrected p <= {glm.alpha:g}"
    found = len(group.clusters)
    sections = [
        Section("Data", " ".join(notes)),
        Section(
            "Where the signal follows the gradient",
            f"Above: {f'the clusters with {rule}' if found else f'no cluster has {rule}'}, on one "
            "scan. Below: Z without a threshold. The right of the brain is on the right. "
            "Coordinates are each cluster's peak, in mm in the images' space.",
            _plot_slices(group, space, glm.threshold),
            table=group.clusters if found else None,
        ),
        Section("The first run's design", "Each column is scaled to its own range.", _plot(design)),
        Section("Method", facts={name: value for name, value in glm if value is not None}),
    ]
    write_page(path, "Model-based fMRI", f"{found} cluster{'s' * (found != 1)}", sections)


@house_style()
def _plot_slices(group: GroupMap, space: Space, threshold: float) -> Figure:
    images = [
        as_closest_canonical(space.image(v)) for v in (space.background, group.z, group.labels)
    ]
    background, z, labels = (image.get_fdata() for image in images)
    affine, sizes = images[0].affine, images[0].header.get_zooms()
    filled = np.flatnonzero(z.any(axis=(0, 1)))
    spaced = filled[np.linspace(0, len(filled) - 1, SLICES + 2).astype(int)[1:-1]]
    peaks = [
        np.where(labels == n, z, 0).max(axis=(0, 1)).argmax() for n in group.clusters.index + 1
    ]
    levels = sorted(list(dict.fromkeys([*peaks, *spaced]))[:SLICES])
    figure, top = Figure(figsize=(10, 4)), max(np.abs(z).max(), threshold + 1)
    grid = figure.subplots(2, len(levels), squeeze=False)
    shape = {"origin": "lower", "aspect": sizes[1] / sizes[0], "interpolation": "nearest"}
    for level, (above, below) in zip(levels, grid.T, strict=True):
        above.imshow(background[..., level].T, "gray", vmax=1.5 * background.max(), **shape)
        kept = np.where(labels > 0, z, np.nan)[..., level].T
        above.imshow(kept, "autumn", vmin=threshold, vmax=top, **shape)
        below.imshow(z[..., level].T, "RdBu_r", vmin=-top, vmax=top, **shape)
        above.set_title(f"z = {(affine @ [*np.array(z.shape[:2]) / 2, level, 1])[2]:.0f}")
        above.set_axis_off()
        below.set_axis_off()
    for row in grid:
        figure.colorbar(row[-1].images[-1], ax=row, label="Z", shrink=0.85)
    return figure


@house_style()
def _plot(design: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(10, 4))
    axes = figure.subplots()
    axes.imshow(design / design.abs().max(), "gray", aspect="auto", interpolation="nearest")
    kinds = design.columns.str.replace(r"[-_].*", "", regex=True)
    firsts = np.flatnonzero(~kinds.duplicated())
    axes.set_xticks(firsts, kinds[firsts], rotation=90)
    axes.set_ylabel("Scan")
    return figure
