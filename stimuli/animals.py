"""Imaginary animals on five binary dimensions, after Regehr & Brooks (1993).

An animal's `Anatomy` says which features it has, and its `Style` says what they look like. Animals
that share a style are built from interchangeable parts. Lengths are fractions of the picture's
side, and points are complex numbers, x + iy, with y pointing down.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

SIZE = 160
_SUPERSAMPLING = 2
_MARGIN = 0.025
_PAPER = 255


class Anatomy(NamedTuple):
    """The five dimensions, each 0 or 1.

    Args:
        body_angular: 1 for an angular body, 0 for a rounded one.
        neck_long: 1 for a long neck.
        spots: 1 for spots.
        six_legs: 1 for six legs, 0 for two.
        legs_long: 1 for long legs.
    """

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

RULES = (
    {"spots": 1, "legs_long": 1, "body_angular": 1},
    {"spots": 1, "legs_long": 0, "neck_long": 1},
    {"spots": 1, "six_legs": 1, "body_angular": 1},
    {"spots": 1, "six_legs": 0, "neck_long": 1},
)
"""A builder has at least two of its rule's three features."""


def classify(anatomy: Anatomy, rule: dict[str, int]) -> str:
    """The animal's category: `builder` or `digger`.

    Args:
        anatomy: Which features the animal has.
        rule: One of `RULES`.
    """
    matches = sum(getattr(anatomy, feature) == value for feature, value in rule.items())
    return "builder" if matches >= 2 else "digger"


def twin(anatomy: Anatomy) -> Anatomy:
    """The same `anatomy` with its spots put on or taken off."""
    return anatomy._replace(spots=1 - anatomy.spots)


@dataclass(frozen=True, eq=False)
class Style:
    """How each part looks, in both of its forms. Angles are in radians, clockwise.

    Args:
        centre: Where the body's centre lies in the picture.
        radii: The body's half-length and half-height.
        tilt: The body's angle.
        bulges: The second and third harmonics of a rounded body's outline.
        corners: An angular body's corners, before `radii` stretch them.
        ink: The shade, from 0 for black to 255.
        neck_angle: The neck's direction.
        neck_lengths: When short, and when long.
        neck_width: The neck's thickness.
        head_radii: The head's half-length and half-height.
        ear: From the head to the ear's tip.
        tail: From the rump to the tail's tip.
        leg_lengths: When short, and when long.
        leg_width: A leg's thickness.
        splay: Higher spreads the feet further apart.
        knee: How far a knee bends forwards, as a share of the leg's length.
        spots: The spots' centres, before `radii` stretch them.
        spot_radius: The radius of every spot.
    """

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
    """One draw of every part's proportions, standing anywhere that its largest forms fit.

    A long part is always longer than any short one.

    Args:
        rng: The source of randomness.
    """
    between = rng.uniform
    corners, spots = rng.integers(4, 6), rng.integers(4, 7)
    style = Style(
        centre=0j,
        radii=(between(0.19, 0.27), between(0.11, 0.16)),
        tilt=between(-0.4, 0.4),
        bulges=between(0, 0.07, 2) * np.exp(2j * np.pi * rng.random(2)),
        corners=_around(corners, rng) * between(1.15, 1.3, corners),
        ink=int(between(20, 80)),
        neck_angle=between(-1.6, -0.9),
        neck_lengths=(between(0.05, 0.08), between(0.19, 0.24)),
        neck_width=between(0.025, 0.05),
        head_radii=(between(0.05, 0.08), between(0.03, 0.05)),
        ear=between(0.05, 0.08) * np.exp(1j * between(-2.5, -1.5)),
        tail=between(0.07, 0.12) * np.exp(1j * between(2.3, 4.5)),
        leg_lengths=(between(0.07, 0.10), between(0.19, 0.23)),
        leg_width=between(0.016, 0.027),
        splay=between(0, 0.45),
        knee=between(-0.22, 0.22),
        spots=_around(spots, rng) * between(0.5, 0.62, spots),
        spot_radius=between(0.035, 0.046),
    )
    largest = (Anatomy(angular, 1, 0, 1, 1) for angular in (0, 1))
    points = np.concatenate([part.points for form in largest for part in _parts(form, style)])
    x, y = (
        between(_MARGIN - v.min(), 1 - _MARGIN - v.max())
        for v in (np.real(points), np.imag(points))
    )
    return replace(style, centre=complex(x, y))


def draw_animal(anatomy: Anatomy, style: Style, size: int = SIZE) -> np.ndarray:
    """A dark animal on white paper, facing right: (size, size) `uint8`.

    Args:
        anatomy: Which features the animal has.
        style: What they look like.
        size: The image's side, in pixels.
    """
    side = size * _SUPERSAMPLING
    image = Image.new("L", (side, side), _PAPER)
    pen = ImageDraw.Draw(image)
    for points, width, inked in _parts(anatomy, style):
        pixels = ((style.centre + points) * side).view(float).tolist()
        shade = style.ink if inked else _PAPER
        if width:
            pen.line(pixels, shade, max(1, round(width * side)), joint="curve")
        else:
            pen.polygon(pixels, shade)
    return np.asarray(image.reduce(_SUPERSAMPLING))


class _Part(NamedTuple):
    """A line of some width through points about the body's centre, or else the shape within."""

    points: np.ndarray
    width: float = 0.0
    inked: bool = True


def _parts(anatomy: Anatomy, style: Style) -> Iterator[_Part]:
    def on_body(points: complex | np.ndarray) -> np.ndarray:
        return _stretch(points, style.radii) * np.exp(1j * style.tilt)

    leg = style.leg_lengths[anatomy.legs_long]
    for place in (-0.8, -0.5, -0.2, 0.2, 0.5, 0.8) if anatomy.six_legs else (-0.3, 0.3):
        hip = on_body(place + 0.2j)
        foot = np.real(hip) + place * style.splay * leg + 1j * (style.radii[1] + leg)
        knee = foot + style.knee * leg - 0.5j * leg
        yield _Part(np.array([hip, knee, foot, foot + 0.015]), style.leg_width)

    shoulder, rump = on_body(0.75 - 0.3j), on_body(-0.9)
    head = shoulder + (style.neck_lengths[anatomy.neck_long] + 0.05) * np.exp(1j * style.neck_angle)
    yield _Part(np.array([0, shoulder, head]), style.neck_width)
    yield _Part(np.array([0, rump, rump + style.tail]), 0.018)
    yield _Part(head + 0.5 * style.head_radii[0] + _stretch(_CIRCLE, style.head_radii))
    yield _Part(head + np.array([-0.02, style.ear, 0.03]))
    yield _Part(head + 0.6 * style.head_radii[0] - 0.01j + 0.01 * _CIRCLE, inked=False)  # the eye

    rounded = _CIRCLE * (1 + (style.bulges[0] * _CIRCLE**2 + style.bulges[1] * _CIRCLE**3).real)
    body = on_body(style.corners if anatomy.body_angular else rounded)
    yield _Part(body)
    if anatomy.spots:
        for spot in on_body(style.spots):
            yield _Part(spot + style.spot_radius * _CIRCLE, inked=False)
    yield _Part(np.append(body, body[:2]), 0.012)  # so that no spot bites the outline


_CIRCLE = np.exp(2j * np.pi * np.arange(40) / 40)


def _around(count: int | np.integer, rng: np.random.Generator) -> np.ndarray:
    """Points on the unit circle, roughly evenly spaced."""
    return np.exp(2j * np.pi * (np.arange(count) + 0.5 + rng.uniform(-0.15, 0.15, count)) / count)


def _stretch(points: complex | np.ndarray, radii: tuple[float, float]) -> np.ndarray:
    return np.real(points) * radii[0] + 1j * np.imag(points) * radii[1]


def animal_set(individuated: bool, rng: np.random.Generator) -> list[tuple[str, Anatomy, Style]]:
    """The training animals `A0` to `A7`, each followed by its twin, `B0` to `B7`.

    Args:
        individuated: Each shares its style with its twin alone. Otherwise all share one style.
        rng: The source of randomness.
    """
    shared = random_style(rng)
    animals = []
    for number, anatomy in enumerate(TRAINING_ANATOMIES):
        style = random_style(rng) if individuated else shared
        animals += [(f"A{number}", anatomy, style), (f"B{number}", twin(anatomy), style)]
    return animals
