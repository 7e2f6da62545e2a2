"""The `report.html` of an fMRI analysis."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from nibabel.funcs import as_closest_canonical

from ..core.text import counted
from ..storage.files import PathLike
from .page import Section, house_style, write_page

SLICES = 6


class Volumes(NamedTuple):
    """NIfTI images on one grid."""

    background: Any
    """One scan, to draw on."""
    z: Any
    """The group's Z scores."""
    labels: Any
    """Each voxel's cluster, counting from 1, or 0."""


def write_report(
    path: PathLike,
    volumes: Volumes,
    clusters: pd.DataFrame,
    design: pd.DataFrame,
    options: Mapping[str, Any],
    notes: Sequence[str],
) -> None:
    """Write one offline page: the map, its clusters, a design matrix and the method.

    Args:
        path: The page's file.
        volumes: The maps to draw.
        clusters: One row for each cluster that was found.
        design: One run's design matrix.
        options: Those of the analysis, with its `threshold` and `alpha`.
        notes: What the reader should know of the data.
    """
    threshold, alpha = options["threshold"], options["alpha"]
    rule = f"Z >= {threshold:g}, and a cluster size with a corrected p <= {alpha:g}"
    found = len(clusters)
    sections = [
        Section("Data", " ".join(notes)),
        Section(
            "Where the signal follows the gradient",
            f"Above: {f'the clusters with {rule}' if found else f'no cluster has {rule}'}, on one "
            "scan. Below: Z without a threshold. The right of the brain is on the right. "
            "Coordinates are each cluster's peak, in mm in the images' space.",
            _plot_slices(volumes, clusters, threshold),
            table=clusters if found else None,
        ),
        Section("The first run's design", "Each column is scaled to its own range.", _plot(design)),
        Section(
            "Method", facts={name: value for name, value in options.items() if value is not None}
        ),
    ]
    write_page(path, "Model-based fMRI", counted(found, "cluster"), sections)


@house_style()
def _plot_slices(volumes: Volumes, clusters: pd.DataFrame, threshold: float) -> Figure:
    images = [as_closest_canonical(volume) for volume in volumes]
    background, z, labels = (image.get_fdata() for image in images)
    affine, sizes = images[0].affine, images[0].header.get_zooms()
    filled = np.flatnonzero(z.any(axis=(0, 1)))
    spaced = filled[np.linspace(0, len(filled) - 1, SLICES + 2).astype(int)[1:-1]]
    peaks = [np.where(labels == n, z, 0).max(axis=(0, 1)).argmax() for n in clusters.index + 1]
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
