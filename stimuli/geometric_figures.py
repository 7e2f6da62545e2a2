"""Geometric figures that differ in shape, size, shade and number."""

from functools import cache
from itertools import product

import numpy as np
from PIL import Image, ImageDraw

from ..core.records import Stimulus

DIMENSIONS = {
    "shape": ("triangle", "square"),
    "size": ("small", "large"),
    "shade": ("dark", "light"),
    "number": ("one", "two"),
}
"""What the values 0 and 1 of each feature look like."""

SIDE = 90
PAPER, FILLS = 255, (60, 200)
"""A black outline anchors the contrast, so that shade survives standardising the image."""

_OVERSAMPLING = 4
_OUTLINES = (((0, -1), (1, 1), (-1, 1)), ((-1, -1), (1, -1), (1, 1), (-1, 1)))


def render_figure(shape: int, size: int, shade: int, number: int | None = None) -> np.ndarray:
    """A grey `uint8` image.

    Args:
        shape: 0 for a triangle, 1 for a square.
        size: 0 for small, 1 for large.
        shade: 0 for dark, 1 for light.
        number: 0 for one figure, 1 for two. Where it is given, figures are smaller, so that two
            fit.
    """
    side = SIDE * _OVERSAMPLING
    radius = (0.22, 0.38)[size] if number is None else (0.14, 0.22)[size]
    image = Image.new("L", (side, side), PAPER)
    for centre in (0.26, 0.74) if number else (0.5,):
        corners = side * ((centre, 0.5) + radius * np.array(_OUTLINES[shape]))
        ImageDraw.Draw(image).polygon(corners.ravel().tolist(), FILLS[shade], 0, side // 25)
    return np.asarray(image.reduce(_OVERSAMPLING))


@cache
def figures(dimensions: int) -> dict[tuple[int, ...], Stimulus]:
    """Every figure, by its features.

    Args:
        dimensions: 3 for shape, size and shade, or 4 to add number.
    """
    return {
        features: Stimulus(render_figure(*features), features)
        for features in product((0, 1), repeat=dimensions)
    }


def figure_name(features: tuple[int, ...]) -> str:
    """The name of the figure with these `features`, such as `square-small-light`."""
    return "-".join(looks[x] for looks, x in zip(DIMENSIONS.values(), features, strict=False))
