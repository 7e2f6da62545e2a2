"""Draws Gabor patches and single lines."""

import math

import numpy as np

from .pixels import to_bytes

ENVELOPE = 1 / 6
"""The SD of a patch's Gaussian window, as a share of its side, as in PsychoPy's `gauss` mask."""


def render_gabor(
    cycles: float,
    angle: float,
    pixels: int,
    *,
    contrast: float = 1.0,
    phase: float = 0.0,
    envelope: float = ENVELOPE,
) -> np.ndarray:
    """A grating in a Gaussian window on mid-grey, as `uint8`.

    Args:
        cycles: Of the grating, over the length of the image's side.
        angle: Of the bars, in degrees clockwise from vertical.
        pixels: The image's side. It must be over twice `cycles`.
        contrast: At the centre, from 0 to 1, in pixel values.
        phase: In cycles. At 0 a bright bar runs through the centre.
        envelope: The window's SD, as a share of the side.
    """
    places = (np.arange(pixels) + 0.5) / pixels - 0.5
    window = np.exp(-0.5 * (places / envelope) ** 2)
    turn = math.radians(angle)
    # Both the window and a complex wave are products of a row's factor and a column's.
    down = window * np.exp(2j * np.pi * (cycles * math.sin(turn) * places + phase))
    across = window * np.exp(2j * np.pi * cycles * math.cos(turn) * places)
    return to_bytes(0.5 + 0.5 * contrast * np.real(np.outer(down, across)))


def render_line(length: float, angle: float, pixels: int, width: float) -> np.ndarray:
    """A black line with smooth edges through the centre of a white square, as `uint8`.

    Args:
        length: In pixels.
        angle: In degrees anticlockwise from horizontal.
        pixels: The image's side.
        width: In pixels, at least 1.
    """
    right = np.arange(pixels, dtype=np.float32) + (1 - pixels) / 2
    up = -right[:, None]
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    along = np.clip((length + 1) / 2 - np.abs(right * cos + up * sin), 0, 1)
    across = np.clip((width + 1) / 2 - np.abs(up * cos - right * sin), 0, 1)
    return to_bytes(1 - along * across)
