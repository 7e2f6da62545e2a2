"""The eye of `ventral`: it adapts to the background, fixates the figure and sets its gain."""

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from ...core.errors import SpikecatError

SIDE = 56
"""The side of the form map, in pixels."""
FRAME = 48
"""The pixels that an image's longer side spans there. The rest is room for the eye to move."""
PATCHES = 14
"""The side of the surface maps."""

FORM = slice(0, SIDE**2)
SURFACE = slice(FORM.stop, FORM.stop + 4 * PATCHES**2)
GROUND = slice(SURFACE.stop, SURFACE.stop + 3)
GAZE = slice(GROUND.stop, GROUND.stop + 2)
INPUTS = GAZE.stop
"""The numbers in a retina: the form map, the surface maps, the background's colour, the gaze."""

# Lightness (ITU-R BT.601), red against green, and yellow against blue.
_OPPONENTS = np.array([[0.299, 0.587, 0.114], [0.6, -0.8, 0.2], [0.25, 0.45, -0.7]], np.float32)
_WORKING_SIDE = 128
_FIGURE = (0.1, 0.3)  # the shares of the peak contrast between which ground turns into figure
_FAINTEST = 0.02  # contrast below this is not amplified in full


def retina(image: ArrayLike) -> np.ndarray:
    """Return what the eye sends to the cortex, as `INPUTS` numbers.

    Args:
        image: (height, width), or (height, width, channels) for grey, RGB or either with alpha.
    """
    colours = _opponents(image)
    rim = [colours[:, 0], colours[:, -1], colours[:, :, 0], colours[:, :, -1]]
    border = np.sort(np.concatenate(rim, axis=1))
    ground = border[:, border.shape[1] // 2]
    contrast = colours - ground[:, None, None]
    strength = np.sqrt(np.square(contrast).sum(axis=0))
    peak = max(float(strength.max()), _FAINTEST)
    figure = np.clip((strength / peak - _FIGURE[0]) / (_FIGURE[1] - _FIGURE[0]), 1e-6, 1)
    figure /= figure.sum()

    longest = max(figure.shape)
    places = [(np.arange(n, dtype=np.float32) + (1 - n) / 2) / longest for n in figure.shape]
    gaze = figure.sum(axis=1) @ places[0], figure.sum(axis=0) @ places[1]
    rows, columns = (_lens(place - at, longest) for place, at in zip(places, gaze, strict=True))

    signal = np.zeros(INPUTS, np.float32)
    form = rows @ _strongest(contrast) @ columns.T
    signal[FORM] = form.ravel() / max(float(np.abs(form).max()), _FAINTEST)
    rows, columns = (lens.reshape(PATCHES, -1, lens.shape[1]).sum(1) for lens in (rows, columns))
    maps = rows @ np.concatenate([figure[None], figure * colours]) @ columns.T
    signal[SURFACE][: maps.size] = maps.ravel() / maps[0].sum()
    signal[GROUND][: len(ground)] = ground
    signal[GAZE] = gaze
    return signal


def _lens(places: np.ndarray, longest: int) -> np.ndarray:
    """The (SIDE, pixels) weights that project pixels at `places`, in frames, on the form map."""
    receptors = (np.arange(SIDE, dtype=np.float32) + (1 - SIDE) / 2) / FRAME
    reach = min(FRAME, longest)
    weights = np.maximum(1 - reach * np.abs(receptors[:, None] - places), 0)
    return weights * (reach / longest)


def _strongest(contrast: np.ndarray) -> np.ndarray:
    """Contrast along the direction of colour that has most, so that red on grey has a form."""
    if len(contrast) == 1:
        return contrast[0]
    flat = contrast.reshape(3, -1)
    direction = np.linalg.eigh(flat @ flat.T).eigenvectors[:, -1]
    return (np.copysign(1, direction[0]) * direction @ flat).reshape(contrast.shape[1:])


def _opponents(image: ArrayLike) -> np.ndarray:
    """Lightness, and the two opponent colours unless it is grey, as (1 or 3, height, width)."""
    pixels = np.asarray(image)
    shaped = pixels.ndim == 2 or (pixels.ndim == 3 and pixels.shape[2] <= 4)
    if not shaped or pixels.size == 0 or pixels.dtype.kind not in "buif":
        raise SpikecatError(
            "An image is numbers of shape (height, width) or (height, width, 1 to 4 channels), "
            f"not {pixels.dtype} of shape {pixels.shape}."
        )
    black, white = _range(pixels)
    planes = np.moveaxis(np.atleast_3d(pixels), 2, 0).astype(np.float32, order="C")
    planes -= black
    planes /= white - black
    if len(planes) in (2, 4):
        # What is transparent becomes white, or black if that would hide a white drawing.
        on_black = planes[:-1] * planes[-1]
        on_white = on_black + (1 - planes[-1])
        planes = on_white if on_white.min() < 0.99 else on_black
    factor = -(-max(planes.shape[1:]) // _WORKING_SIDE)
    if factor > 1:
        planes = np.stack([Image.fromarray(plane).reduce(factor) for plane in planes])
    return planes if len(planes) == 1 else np.tensordot(_OPPONENTS, planes, 1)


def _range(pixels: np.ndarray) -> tuple[float, float]:
    """The values that stand for black and for white."""
    if pixels.dtype.kind == "u" and pixels.itemsize <= 2:
        return 0, np.iinfo(pixels.dtype).max
    low, high = float(pixels.min()), float(pixels.max())
    if not max(-low, high) < 1e37:
        raise SpikecatError("An image holds NaN or infinite pixels. Replace them with numbers.")
    if low < -0.25:  # signed contrast, about a mid-grey of zero
        reach = max(1, -low, high)
        return -reach, reach
    return 0, max(255, high) if high > 2 or pixels.dtype.kind in "ui" else 1
