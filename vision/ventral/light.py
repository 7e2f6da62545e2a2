"""An image's pixels as lightness and opponent colours."""

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from ...core.errors import SpikecatError

OPPONENTS = np.array([[0.299, 0.587, 0.114], [0.6, -0.8, 0.2], [0.25, 0.45, -0.7]], np.float32)
"""From red, green and blue to lightness (ITU-R BT.601), red against green, yellow against blue."""

WORKING_SIDE = 128
"""Outside the fovea, the eye sees no more pixels than this along a side."""


def planes_of(image: ArrayLike) -> np.ndarray:
    """Return an image as (1 or 3, height, width), from 0 for black to 1 for white.

    Args:
        image: (height, width), or (height, width, channels) for grey, RGB or either with alpha.
    """
    pixels = np.asarray(image)
    shaped = pixels.ndim == 2 or (pixels.ndim == 3 and pixels.shape[2] <= 4)
    if not shaped or pixels.size == 0 or pixels.dtype.kind not in "buif":
        raise SpikecatError(
            "An image is numbers of shape (height, width) or (height, width, 1 to 4 channels), "
            f"not {pixels.dtype} of shape {pixels.shape}."
        )
    black, white = _range(pixels)
    planes = np.atleast_3d(pixels).transpose(2, 0, 1).astype(np.float32, order="C")
    if black:
        planes -= black
    planes *= 1 / (white - black)
    if len(planes) in (1, 3):
        return planes
    # What is transparent becomes white, or black if that would hide a white drawing.
    on_black = planes[:-1] * planes[-1]
    on_white = on_black + (1 - planes[-1])
    return on_white if on_white.min() < 0.99 else on_black


def opponents(planes: np.ndarray) -> np.ndarray:
    """Return the lightness of `planes` and, unless they are grey, the two opponent colours."""
    if len(planes) == 1:
        return planes
    return (OPPONENTS @ planes.reshape(3, -1)).reshape(planes.shape)


def coarsened(planes: np.ndarray) -> tuple[np.ndarray, int]:
    """Return `planes` within `WORKING_SIDE`, and the side of the squares that were averaged."""
    factor = -(-max(planes.shape[1:]) // WORKING_SIDE)
    if factor == 1:
        return planes, 1
    return np.array([Image.fromarray(plane).reduce(factor) for plane in planes]), factor


def _range(pixels: np.ndarray) -> tuple[float, float]:
    """The values that stand for black and for white."""
    low, high = float(pixels.min()), float(pixels.max())
    if not max(-low, high) < 1e37:
        raise SpikecatError("The image holds NaN or infinite pixels.")
    if low < -0.25:  # signed contrast, about a mid-grey of zero
        reach = max(1, -low, high)
        return -reach, reach
    if high < 2:  # so whole numbers of only 0 and 1 are a mask, and not nearly black
        return 0, 1
    return 0, 2**16 - 1 if pixels.dtype.kind == "u" and pixels.itemsize == 2 else max(255, high)
