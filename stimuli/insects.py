"""Insects that differ in their legs, antennae and mouth, after Mack, Love & Preston (2016).

The drawings are our own. The parts are large, so that they survive a 30 x 30 retina.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np
from PIL import Image, ImageDraw

from ..core.errors import SpikecatError, whole_number

PARTS = {"legs": ("thin", "thick"), "antennae": ("thin", "thick"), "mouth": ("pincer", "shovel")}
"""The three features, and the names of their values 0 and 1."""

INSECTS = tuple(product((0, 1), repeat=len(PARTS)))
"""The features of all eight."""

SIZE = 120

_OVERSAMPLING = 4
# The right half, on a square from -1 to 1 with y downwards. The left half is its mirror image.
_LEGS = (
    ((0.12, 0.0), (0.52, -0.08), (0.8, 0.06)),
    ((0.12, 0.16), (0.52, 0.26), (0.76, 0.48)),
    ((0.12, 0.32), (0.42, 0.58), (0.54, 0.86)),
)
_ANTENNA = ((0.14, -0.32), (0.46, -0.38), (0.68, -0.56), (0.78, -0.84))
_PINCER = ((0.08, -0.42), (0.25, -0.56), (0.29, -0.7), (0.22, -0.83), (0.11, -0.9))
_SHOVEL = ((0.0, -0.4), (0.06, -0.4), (0.06, -0.56), (0.2, -0.66), (0.2, -0.86), (0.0, -0.93))
_BODY = ((-0.3, 0.2, 0.17), (0.06, 0.21, 0.23), (0.54, 0.24, 0.36))  # y, half-width, half-height


def insect_name(features: Sequence[int]) -> str:
    """The name of the insect with these `features`, such as `thick-thin-pincer`."""
    return "-".join(names[value] for names, value in zip(PARTS.values(), features, strict=True))


def render_insect(features: Sequence[int], size: int = SIZE) -> np.ndarray:
    """A dark insect on white, (size, size) of `uint8`.

    Args:
        features: Legs, antennae and mouth, each 0 or 1, as in `PARTS`.
        size: The image's side, in pixels.
    """
    if tuple(features) not in INSECTS:
        raise SpikecatError(f"An insect has three features, each 0 or 1, not {features!r}.")
    thick_legs, thick_antennae, shovel = features
    half = whole_number("size", size, 16, 2048) * _OVERSAMPLING / 2
    picture = Image.new("L", (int(2 * half), int(2 * half)), 255)
    draw = ImageDraw.Draw(picture)

    def placed(points: Sequence[tuple[float, float]], side: int) -> list[tuple[float, float]]:
        return [(half * (1 + side * x), half * (1 + y)) for x, y in points]

    def oval(x: float, y: float, across: float, down: float, shade: int) -> None:
        draw.ellipse(placed([(x - across, y - down), (x + across, y + down)], 1), shade)

    def limb(points: Sequence[tuple[float, float]], side: int, width: float) -> None:
        draw.line(placed(points, side), 0, round(half * width))
        for x, y in points:
            oval(side * x, y, width / 2, width / 2, 0)

    for side in (-1, 1):
        for leg in _LEGS:
            limb(leg, side, 0.12 if thick_legs else 0.035)
        limb(_ANTENNA, side, 0.17 if thick_antennae else 0.03)
        if shovel:
            draw.polygon(placed(_SHOVEL, side), 0)
        else:
            limb(_PINCER, side, 0.075)
    for y, across, down in _BODY:
        oval(0, y, across, down, 70)
    for side in (-1, 1):
        oval(side * 0.09, -0.34, 0.035, 0.035, 255)
    return np.asarray(picture.reduce(_OVERSAMPLING))
