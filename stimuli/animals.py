"""Imaginary animals on five binary dimensions, after Regehr & Brooks (1993).

An animal's `Anatomy` says which features it has, and its `Style` says what they look like. Animals
that share a style are built from interchangeable parts. Lengths are fractions of the picture's
side, and points are complex numbers, x + iy, with y pointing down.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

SIZE = 160
_SUPERSAMPLING = 2
_PAPER = 255


class Anatomy(NamedTuple):
    """The five dimensions, each 0 or 1."""

    body_angular: int
    neck_long: int
    spots: int
    six_legs: int
    legs_long: int


TRAINING_ANATOMIES = tuple(
    Anatomy(body, neck, body ^ neck, six, six ^ body ^ neck)
    for body in (0, 1)
    for neck in (0, 1)
    for six in (0, 1)
)
"""The study's eight training animals. Any two dimensions are uncorrelated over them."""


def twin(anatomy: Anatomy) -> Anatomy:
    """The same animal with its spots put on or taken off."""
    return anatomy._replace(spots=1 - anatomy.spots)


@dataclass(frozen=True, eq=False)
class Style:
    """How each part looks, in both of its forms."""

    centre: complex
    radii: tuple[float, float]
    tilt: float
    bulges: np.ndarray
    corners: np.ndarray
    ink: int
    neck_angle: float
    neck_lengths: tuple[float, float]
    neck_width: float
    head_radii: tuple[float, float]
    ear: complex
    tail: complex
    leg_lengths: tuple[float, float]
    leg_width: float
    splay: float
    knee: float
    spots: np.ndarray
    spot_radius: float


def random_style(rng: np.random.Generator) -> Style:
    """One draw of every part's proportions. Long parts are always longer than short ones."""
    between = rng.uniform
    corners, spots = rng.integers(4, 6), rng.integers(4, 7)
    return Style(
        centre=complex(between(0.39, 0.47), between(0.47, 0.55)),
        radii=(between(0.19, 0.28), between(0.10, 0.16)),
        tilt=between(-0.3, 0.3),
        bulges=between(0, 0.07, 2) * np.exp(2j * np.pi * rng.random(2)),
        corners=_around(corners, rng) * between(1.15, 1.3, corners),
        ink=int(between(20, 80)),
        neck_angle=between(-1.6, -0.9),
        neck_lengths=(between(0.07, 0.11), between(0.24, 0.30)),
        neck_width=between(0.035, 0.075),
        head_radii=(between(0.06, 0.095), between(0.035, 0.06)),
        ear=between(0.06, 0.1) * np.exp(1j * between(-2.5, -1.5)),
        tail=between(0.08, 0.14) * np.exp(1j * between(2.3, 4.5)),
        leg_lengths=(between(0.08, 0.12), between(0.23, 0.28)),
        leg_width=between(0.02, 0.036),
        splay=between(0, 0.45),
        knee=between(-0.22, 0.22),
        spots=_around(spots, rng) * between(0.5, 0.62, spots),
        spot_radius=between(0.032, 0.044),
    )


def draw_animal(anatomy: Anatomy, style: Style, size: int = SIZE) -> np.ndarray:
    """A dark animal on white paper, facing right: (size, size) `uint8`."""
    pen = _Pen(size * _SUPERSAMPLING, style.ink)

    def on_body(points: complex | np.ndarray) -> np.ndarray:
        return style.centre + _stretch(points, style.radii) * np.exp(1j * style.tilt)

    leg = style.leg_lengths[anatomy.legs_long]
    ground = style.centre.imag + style.radii[1] + leg
    for place in (-0.8, -0.5, -0.2, 0.2, 0.5, 0.8) if anatomy.six_legs else (-0.3, 0.3):
        hip = complex(on_body(place + 0.2j))
        foot = complex(hip.real + place * style.splay * leg, ground)
        knee = foot + style.knee * leg - 0.5j * leg
        pen.stroke([hip, knee, foot, foot + 0.015], style.leg_width)

    shoulder, rump = complex(on_body(0.75 - 0.3j)), complex(on_body(-0.9))
    head = shoulder + (style.neck_lengths[anatomy.neck_long] + 0.04) * np.exp(1j * style.neck_angle)
    pen.stroke([style.centre, shoulder, head], style.neck_width)
    pen.stroke([style.centre, rump, rump + style.tail], 0.018)
    pen.fill(head + 0.5 * style.head_radii[0] + _stretch(_CIRCLE, style.head_radii))
    pen.fill(head + np.array([-0.02, style.ear, 0.03]))
    pen.fill(head + 0.6 * style.head_radii[0] - 0.01j + 0.011 * _CIRCLE, _PAPER)

    rounded = _CIRCLE * (1 + (style.bulges[0] * _CIRCLE**2 + style.bulges[1] * _CIRCLE**3).real)
    body = on_body(style.corners if anatomy.body_angular else rounded)
    pen.fill(body)
    for spot in on_body(style.spots) if anatomy.spots else ():
        pen.fill(spot + style.spot_radius * _CIRCLE, _PAPER)
    pen.stroke([*body, *body[:2]], 0.012)  # so that no spot bites the outline
    return np.asarray(pen.image.reduce(_SUPERSAMPLING))


_CIRCLE = np.exp(2j * np.pi * np.arange(40) / 40)


def _around(count: int | np.integer, rng: np.random.Generator) -> np.ndarray:
    """Points on the unit circle, roughly evenly spaced."""
    return np.exp(2j * np.pi * (np.arange(count) + 0.5 + rng.uniform(-0.15, 0.15, count)) / count)


def _stretch(points: complex | np.ndarray, radii: tuple[float, float]) -> np.ndarray:
    return np.real(points) * radii[0] + 1j * np.imag(points) * radii[1]


class _Pen:
    def __init__(self, side: int, ink: int) -> None:
        self.image = Image.new("L", (side, side), _PAPER)
        self._draw, self._side, self._ink = ImageDraw.Draw(self.image), side, ink

    def fill(self, outline: np.ndarray, shade: int | None = None) -> None:
        self._draw.polygon(self._pixels(outline), fill=self._ink if shade is None else shade)

    def stroke(self, path: list[complex], width: float) -> None:
        pixels = max(1, round(width * self._side))
        self._draw.line(self._pixels(np.array(path)), fill=self._ink, width=pixels, joint="curve")

    def _pixels(self, points: np.ndarray) -> list[float]:
        return (points * self._side).view(float).tolist()


def animal_set(individuated: bool, rng: np.random.Generator) -> list[tuple[str, Anatomy, Style]]:
    """The training animals `A0` to `A7`, each followed by its twin, `B0` to `B7`.

    Composite animals all share one style. Individuated ones share theirs with their twin alone.
    """
    shared = random_style(rng)
    animals = []
    for number, anatomy in enumerate(TRAINING_ANATOMIES):
        style = random_style(rng) if individuated else shared
        animals += [(f"A{number}", anatomy, style), (f"B{number}", twin(anatomy), style)]
    return animals
