"""Drawings that test a visual system: outline shapes, and stimuli that vary on one dimension."""

from collections.abc import Callable

import numpy as np
from PIL import Image, ImageColor, ImageDraw

SHIFT = 0.15
"""How far a shape may move along each axis, as a share of the frame."""
RESIZE = 0.25
"""By how much it may grow or shrink."""

_RADIUS = 0.26
_PEN = 0.03
_SUPERSAMPLING = 3


def _polygon(corners: int, turn: float = 0.0) -> np.ndarray:
    """A closed line through points x + iy, with y downwards and one corner at the top."""
    return -1j * np.exp(2j * np.pi * (np.arange(corners + 1) + turn) / corners)


_RING = _polygon(48)
_ANGLES = np.linspace(0, 2 * np.pi, 49)
_HEART = np.sin(_ANGLES) ** 3 - 1j * np.cos(np.outer(_ANGLES, [1, 2, 3])) @ [0.8, -0.3, -0.13]

SHAPES = {
    "ring": [_RING],
    "oval": [np.real(_RING) + 0.55j * np.imag(_RING)],
    "triangle": [_polygon(3)],
    "square": [1.15 * _polygon(4, 0.5)],
    "diamond": [_polygon(4)],
    "pentagon": [_polygon(5)],
    "hexagon": [_polygon(6, 0.5)],
    "star": [_polygon(10) * np.resize([1, 0.42], 11)],
    "heart": [_HEART],
    "cross": [np.array([-1, 1]), np.array([-1j, 1j])],
    "saltire": [0.8 * np.array([-1 - 1j, 1 + 1j]), 0.8 * np.array([1 - 1j, -1 + 1j])],
    "arrow": [np.array([-1, 1]), np.array([0.4 - 0.6j, 1, 0.4 + 0.6j])],
    "tee": [np.array([-0.8 - 1j, 0.8 - 1j]), np.array([-1j, 1j])],
    "zigzag": [0.8 * np.array([-1 - 1j, 1 - 1j, -1 + 1j, 1 + 1j])],
}
"""The strokes of each shape, about a centre of 0 and a radius of 1."""

COLOURS = (
    "red",
    "orange",
    "yellow",
    "lime",
    "green",
    "cyan",
    "blue",
    "magenta",
    "purple",
    "sienna",
)
GROUNDS = {"white": "black", "black": "white", "grey": "black"}
"""Each background, and the pen that draws on it unless a colour is named."""


def outline(
    shape: str,
    rng: np.random.Generator,
    pen: str = "black",
    ground: str = "white",
    side: int = 96,
    scale: float | None = None,
) -> np.ndarray:
    """Draw a shape at a random place and size, as (side, side, 3) `uint8`.

    Args:
        shape: A key of `SHAPES`.
        rng: Draws the place and the size.
        pen: The line's colour, by its CSS name.
        ground: The background's colour.
        side: The image's side, in pixels.
        scale: The size as a multiple of the usual, in place of a random one.
    """
    fine = side * _SUPERSAMPLING
    centre = complex(*(0.5 + rng.uniform(-SHIFT, SHIFT, 2)))
    radius = _RADIUS * (scale or 1 + rng.uniform(-RESIZE, RESIZE))
    image = Image.new("RGB", (fine, fine), ImageColor.getrgb(ground))
    for stroke in SHAPES[shape]:
        points = ((centre + radius * stroke) * fine).view(float).tolist()
        ImageDraw.Draw(image).line(points, pen, round(_PEN * fine), joint="curve")
    return np.asarray(image.reduce(_SUPERSAMPLING))


def grating(cycles: float, degrees: float, phase: float = 0.0, side: int = 96) -> np.ndarray:
    """Draw a Gabor patch on mid-grey, as (side, side) from 0 to 1.

    Args:
        cycles: Its spatial frequency, in cycles per image.
        degrees: The angle of its stripes, clockwise from vertical.
        phase: In radians.
        side: The image's side, in pixels.
    """
    y, x = (np.indices((side, side)) + 0.5) / side - 0.5
    across = x * np.cos(np.radians(degrees)) + y * np.sin(np.radians(degrees))
    envelope = np.exp(-(x**2 + y**2) / (2 * 0.17**2))
    return 0.5 + 0.45 * envelope * np.cos(2 * np.pi * cycles * across + phase)


def _sized(value: float, rng: np.random.Generator) -> np.ndarray:
    return outline(rng.choice(list(SHAPES)), rng, scale=0.5 + 0.8 * value)


def _angled(value: float, rng: np.random.Generator) -> np.ndarray:
    return grating(rng.uniform(3, 12), 90 * value, rng.uniform(0, 2 * np.pi))


def _striped(value: float, rng: np.random.Generator) -> np.ndarray:
    return grating(3 + 9 * value, rng.uniform(0, 180), rng.uniform(0, 2 * np.pi))


def _shaded(value: float, rng: np.random.Generator) -> np.ndarray:
    y, x = np.indices((96, 96)) / 96 - 0.5 - rng.uniform(-SHIFT, SHIFT, (2, 1, 1))
    return np.where(np.hypot(x, y) < rng.uniform(0.15, 0.33), 0.1 + 0.75 * value, 1.0)


DIMENSIONS: dict[str, Callable[[float, np.random.Generator], np.ndarray]] = {
    "size": _sized,
    "angle": _angled,
    "spatial frequency": _striped,
    "lightness": _shaded,
}
"""Each draws a value from 0 to 1 of its dimension, while others vary at random."""
