"""A RUBubble is an array with one row for each sphere, and `PROPERTIES` as its columns.

From the default view x runs to the right, y away from the viewer and z up. Size is the radius, in
the same units. Hue, saturation and value run from 0 to 1, and hue wraps round.
"""

import re
from collections.abc import Sequence

import numpy as np
from pydantic import Field

from ...core.errors import SpikecatError, unknown
from ...core.params import Parameters

PROPERTIES = ("x", "y", "z", "size", "hue", "saturation", "value")
X, Y, Z, SIZE, HUE, SATURATION, VALUE = range(7)
PLACE = slice(X, Z + 1)

MIN_SIZE, REACH, MAX_SPHERES = 0.01, 100.0, 1000
LOWEST = np.array([-REACH, -REACH, -REACH, MIN_SIZE, -np.inf, 0, 0])
HIGHEST = np.array([REACH, REACH, REACH, REACH, np.inf, 1, 1])

FEATURES = ("centre_x", "centre_z", "spread", "mean_size", "hue_cos", "hue_sin")
"""What `summary` tells of a stimulus, whatever the number and order of its spheres."""

_EDIT = re.compile(r"([\w-]+?)(?:\.(\d{1,6}))?\.([a-z]+)\s*([+*-]?)=\s*(\S+)")


class Sphere(Parameters):
    """One sphere of a given base. Whatever is left out is drawn at random.

    Args:
        x: Its centre, to the right of the origin.
        y: Away from the viewer.
        z: Upwards.
        size: Its radius, in the same units.
        hue: From 0 to 1, round the colour circle.
        saturation: From 0 for grey to 1.
        value: Brightness, from 0 for black to 1.
    """

    x: float | None = Field(default=None, ge=-REACH, le=REACH)
    y: float | None = Field(default=None, ge=-REACH, le=REACH)
    z: float | None = Field(default=None, ge=-REACH, le=REACH)
    size: float | None = Field(default=None, ge=MIN_SIZE, le=REACH)
    hue: float | None = Field(default=None, ge=0, le=1)
    saturation: float | None = Field(default=None, ge=0, le=1)
    value: float | None = Field(default=None, ge=0, le=1)


def random_base(count: int, rng: np.random.Generator) -> np.ndarray:
    """Vivid spheres, with their centres spread evenly through a ball of radius 0.6.

    Args:
        count: How many.
        rng: The source of randomness.
    """
    directions = rng.normal(size=(count, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    places = 0.6 * directions * rng.random((count, 1)) ** (1 / 3)
    looks = rng.uniform((0.1, 0, 0.7, 0.75), (0.24, 1, 1, 1), (count, 4))
    return np.hstack([places, looks])


def given_base(spheres: Sequence[Sphere], rng: np.random.Generator) -> np.ndarray:
    """The base that `spheres` describe, with their blanks drawn from `rng`."""
    given = np.array([[getattr(s, name) for name in PROPERTIES] for s in spheres], dtype=float)
    return bounded(np.where(np.isnan(given), random_base(len(given), rng), given))


def bounded(spheres: np.ndarray) -> np.ndarray:
    """`spheres` with hue wrapped round, and the other properties clipped to their ranges."""
    spheres = spheres.clip(LOWEST, HIGHEST)
    spheres[..., HUE] %= 1
    return spheres


def difference(spheres: np.ndarray, base: np.ndarray) -> np.ndarray:
    """`spheres` minus `base`, with hue taken the short way round."""
    change = spheres - base
    change[..., HUE] -= change[..., HUE].round()
    return change


def apply_edit(base: np.ndarray, edit: str) -> np.ndarray:
    """`base` after an `edit` such as `A.3.hue=0.5`, `A.size*=1.2` or `B.1.x+=0.1`."""
    _, number, name, operator, amount = parse_edit(edit)
    if number is not None and not 1 <= number <= len(base):
        raise SpikecatError(f"Cannot apply {edit}: that base has spheres 1 to {len(base)}.")
    cells = (slice(None) if number is None else number - 1, PROPERTIES.index(name))
    edited, old = base.copy(), base[cells]
    edited[cells] = {"": amount, "+": old + amount, "-": old - amount, "*": old * amount}[operator]
    if ((edited < LOWEST) | (edited > HIGHEST)).any():
        low, high = LOWEST[cells[1]], HIGHEST[cells[1]]
        raise SpikecatError(f"Cannot apply {edit}: {name} must stay from {low:g} to {high:g}.")
    return bounded(edited)


def parse_edit(edit: str) -> tuple[str, int | None, str, str, float]:
    """The base, sphere (None for all), property, operator and amount that `edit` names."""
    match = _EDIT.fullmatch(edit)
    try:
        amount = float(match[5]) if match else np.nan
    except ValueError:
        amount = np.nan
    if not match or not abs(amount) < 1e6:
        raise SpikecatError(f"Write an edit like A.3.hue=0.5 or A.size*=1.2, not {edit!r}.")
    if match[3] not in PROPERTIES:
        raise unknown("property of a sphere", match[3], PROPERTIES)
    return match[1], int(match[2]) if match[2] else None, match[3], match[4], amount


def summary(spheres: np.ndarray) -> dict[str, float]:
    """The `FEATURES` of `spheres`, which count by the area that they show from the front."""
    weights = spheres[:, SIZE] ** 2 / (spheres[:, SIZE] ** 2).sum()
    places = spheres[:, X] + 1j * spheres[:, Z]
    centre, hue = weights @ places, weights @ np.exp(2j * np.pi * spheres[:, HUE])
    spread = np.sqrt(weights @ np.abs(places - centre) ** 2)
    values = (centre.real, centre.imag, spread, spheres[:, SIZE].mean(), hue.real, hue.imag)
    return dict(zip(FEATURES, map(float, values), strict=True))
