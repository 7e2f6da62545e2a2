"""Draws elements so that each pixel's shade is the share of it that they cover."""

from collections.abc import Sequence

import numpy as np
from numba import njit

from .shapes import SHAPES

STRIPS = 16
"""A row of pixels is cut into this many strips, along each of which coverage is exact."""

_HALF_DIAGONAL, _ALTITUDE = np.sqrt(0.5), np.sqrt(0.75)
_NAMES = list(SHAPES)
_CIRCLE, _SQUARE, _DIAMOND = map(_NAMES.index, ("circle", "square", "diamond"))


def paint(
    image: np.ndarray, shape: str, centres: np.ndarray, sizes: np.ndarray, colour: Sequence[int]
) -> None:
    """Paint elements onto an image, in place.

    Args:
        image: `uint8`, as (rows, columns, channels).
        shape: A name in `SHAPES`.
        centres: As (n, 2), in pixels from the image's centre, with y up.
        sizes: Each element's radius, or its side if it is no circle.
        colour: Red, green and blue, from 0 to 255. A grey image takes the first.
    """
    outline = SHAPES[shape]
    heights = outline.corners[:, 1]
    top, bottom = heights.max() + outline.rounding, heights.min() - outline.rounding
    ink = np.array(colour[: image.shape[2]], dtype=float)
    _paint(image, _NAMES.index(shape), top, bottom, centres, sizes, ink)


@njit(inline="always")
def _half_width(shape: int, height: float) -> float:
    """Of a shape of size 1, at a height above its centroid."""
    if shape == _CIRCLE:
        return np.sqrt(max(1 - height**2, 0.0))
    if shape == _SQUARE:
        return 0.5
    if shape == _DIAMOND:
        return _HALF_DIAGONAL - abs(height)
    return (2 / 3 - height / _ALTITUDE) / 2


@njit(cache=True, nogil=True)
def _paint(
    image: np.ndarray,
    shape: int,
    top: float,
    bottom: float,
    centres: np.ndarray,
    sizes: np.ndarray,
    ink: np.ndarray,
) -> None:
    rows, columns, channels = image.shape
    steps = np.zeros(columns + 2)  # how coverage changes from each pixel to the next
    for row in range(rows):
        first, last = columns, 0
        for element in range(len(sizes)):
            size, x = sizes[element], columns / 2 + centres[element, 0]
            above = rows / 2 - row - centres[element, 1]
            high, low = min(above, top * size), max(above - 1, bottom * size)
            if high <= low:
                continue
            thickness = (high - low) / STRIPS
            for strip in range(STRIPS):
                half = size * _half_width(shape, (low + (strip + 0.5) * thickness) / size)
                for edge, change in ((x - half, thickness), (x + half, -thickness)):
                    inside = min(max(edge, 0.0), columns)
                    column = int(inside)
                    steps[column] += change * (column + 1 - inside)
                    steps[column + 1] += change * (inside - column)
                    first, last = min(first, column), max(last, column + 2)
        covered = 0.0
        for column in range(first, last):
            covered += steps[column]
            steps[column] = 0
            if column < columns and covered > 1e-6:
                for channel in range(channels):
                    under = image[row, column, channel]
                    image[row, column, channel] = int(
                        under + covered * (ink[channel] - under) + 0.5
                    )
