"""Members of a category, and its exceptions, as deviations from a base."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ...core.errors import SpikecatError, unknown
from ...core.params import Parameters
from .spheres import HIGHEST, LOWEST, PLACE, X, Y, Z, bounded, difference

VARIABLES = ("position", "depth", "size", "hue", "saturation", "value")
"""Position is a distance in the x-z plane; depth is y, which changes apart from it."""

_SIGNED = [Y, 3, 4, 5, 6]  # the columns of all variables but position
_OF_COLUMN = [0, 1, 0, 2, 3, 4, 5]  # the variable that each column belongs to


def _ends(value: Any) -> Any:
    if isinstance(value, str):
        return value.split(":")
    return value if hasattr(value, "__len__") else [value]


def _rising(ends: tuple[float, ...]) -> tuple[float, ...]:
    if len(ends) not in (1, 2) or ends[0] > ends[-1]:
        raise SpikecatError("give one number, or a range LOW:HIGH")
    return ends


Amount = Annotated[
    tuple[Annotated[float, Field(ge=0, le=10)], ...],
    BeforeValidator(_ends),
    AfterValidator(_rising),
]
"""One number, or the two ends of a range."""


class Deviation(Parameters):
    """How far each variable strays. As text: `position=0.1:0.2,hue=0.05`, or a position alone.

    Args:
        position: The shift in the x-z plane. Like the rest, it is one number or a range.
        depth: The change in y.
        size: The change in radius.
        hue: The change in hue, on a circle of 1.
        saturation: The change in saturation.
        value: The change in brightness.
    """

    position: Amount = (0.0,)
    depth: Amount = (0.0,)
    size: Amount = (0.0,)
    hue: Amount = (0.0,)
    saturation: Amount = (0.0,)
    value: Amount = (0.0,)

    @model_validator(mode="after")
    def _within_reach(self) -> Self:
        for name, most in (("hue", 0.5), ("saturation", 1), ("value", 1)):
            if getattr(self, name)[-1] > most:
                raise SpikecatError(f"Two {name}s differ by at most {most}. Ask for less.")
        return self

    def __str__(self) -> str:
        spelled = {name: ":".join(f"{end:g}" for end in ends) for name, ends in self if any(ends)}
        return ",".join(f"{name}={amount}" for name, amount in spelled.items()) or "0"

    def ranges(self, *, exact: bool = False) -> np.ndarray:
        """Lows and highs, (2, 6). A single number means up to that, or if `exact` just that."""
        amounts = [getattr(self, name) for name in VARIABLES]
        return np.array([(a[0] if exact or len(a) == 2 else 0, a[-1]) for a in amounts]).T


def _named(value: Any) -> Any:
    if isinstance(value, int | float):
        return {"position": value}
    if not isinstance(value, str):
        return value
    if value in ("", "random"):
        return None
    pairs = [part.rpartition("=") for part in value.split(",")]
    amounts = {name.strip() or "position": amount for name, _, amount in pairs}
    if strange := [name for name in amounts if name not in VARIABLES]:
        raise unknown("variable", strange[0], VARIABLES)
    return amounts


TypedDeviation = Annotated[Deviation | None, BeforeValidator(_named)]


def uniform_member(
    base: np.ndarray, ranges: np.ndarray, rng: np.random.Generator, *, inward: bool = False
) -> np.ndarray:
    """A member whose variables each rise or fall by an evenly drawn amount.

    Args:
        base: The category's base, as (spheres, 7).
        ranges: Each variable's low and high, as `Deviation.ranges` gives them.
        rng: The source of randomness.
        inward: A change that would be clipped goes the other way, and so keeps its amount.
    """
    change = _directed(rng.uniform(ranges[0], ranges[1], (len(base), 6)), rng)
    if inward:
        change[_excess(base + change) > _excess(base - change)] *= -1
    return bounded(base + change)


def gaussian_member(base: np.ndarray, sds: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Draw each variable from a Gaussian round the base's value.

    Args:
        base: The category's base, as (spheres, 7).
        sds: The SD of each of `VARIABLES`.
        rng: The source of randomness.
    """
    return bounded(base + _directed(rng.normal(0, sds, (len(base), 6)), rng))


def level_ranges(ranges: np.ndarray, level: int, levels: int) -> np.ndarray:
    """One of several equal bands of each range.

    Args:
        ranges: Each variable's low and high, as `Deviation.ranges` gives them.
        level: Which band. Level 1 is most like the base.
        levels: How many bands there are.
    """
    low, high = ranges
    return low + (high - low) * np.array([[level - 1], [level]]) / levels


def category_limits(base: np.ndarray, members: np.ndarray) -> np.ndarray:
    """The lowest and highest value that each sphere's properties take, as (2, spheres, 7).

    Hue is unwrapped round the base's, so that its limits enclose the category.

    Args:
        base: The category's base, as (spheres, 7).
        members: Its members, as (members, spheres, 7).
    """
    offsets = difference(members, base)
    return base + np.stack([offsets.min(axis=0), offsets.max(axis=0)])


def beyond_limits(limits: np.ndarray, ranges: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """An exception: every property lies above its upper limit or below its lower one (Fig. 11a).

    Args:
        limits: From `category_limits`.
        ranges: How far beyond them, as `Deviation.ranges` gives it.
        rng: The source of randomness.
    """
    amounts = rng.uniform(ranges[0, _OF_COLUMN], ranges[1, _OF_COLUMN], limits[0].shape)
    below, above = limits[0] - amounts, limits[1] + amounts
    roomier = _excess(below) - _excess(above)
    return bounded(
        np.where(np.where(roomier, roomier > 0, rng.random(above.shape) < 0.5), above, below)
    )


def deviations(spheres: np.ndarray, base: np.ndarray) -> dict[str, float]:
    """The mean over spheres of the distance in space, and of each variable's absolute change.

    Args:
        spheres: A stimulus.
        base: What it is compared with, row by row.
    """
    change = difference(spheres, base)
    amounts = [
        np.linalg.norm(change[:, PLACE], axis=1).mean(),
        np.hypot(change[:, X], change[:, Z]).mean(),
        *np.abs(change[:, _SIGNED]).mean(axis=0),
    ]
    names = ["distance", *(f"{name}_deviation" for name in VARIABLES)]
    return dict(zip(names, map(float, amounts), strict=True))


def _directed(amounts: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Give position a direction in the x-z plane (Fig. 9), and the other variables a sign."""
    angles = rng.uniform(0, 2 * np.pi, len(amounts))
    change = np.empty((len(amounts), 7))
    change[:, X], change[:, Z] = amounts[:, 0] * np.cos(angles), amounts[:, 0] * np.sin(angles)
    change[:, _SIGNED] = amounts[:, 1:] * np.where(rng.random((len(amounts), 5)) < 0.5, -1, 1)
    return change


def _excess(spheres: np.ndarray) -> np.ndarray:
    return np.abs(spheres - spheres.clip(LOWEST, HIGHEST))
