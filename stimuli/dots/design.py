"""The constraints on one group of arrays, and the error that names those in conflict."""

from collections.abc import Iterable
from dataclasses import dataclass

from ...core.controls import flag_name
from ...core.errors import SpikecatError

SPACINGS = ("hull", "density", "inter_distance")
EXTENTS = ("total_area", "total_perimeter", "radius")
SIZES = (*EXTENTS, "min_radius", "max_radius")


@dataclass(frozen=True)
class Design:
    """A request's values for one numerosity and one congruence.

    The fields are the options of `DotOptions`, which describes them, but with one value each.
    None leaves a variable free.
    """

    n: int
    congruence: str
    shape: str
    colour: str
    arena: str
    arena_radius: float
    gap: float
    equal_radii: bool
    hull: float | None = None
    density: float | None = None
    inter_distance: float | None = None
    total_area: float | None = None
    total_perimeter: float | None = None
    radius: float | None = None
    radius_sd: float | None = None
    min_radius: float | None = None
    max_radius: float | None = None


def conflict(design: Design, names: Iterable[str], reason: str) -> SpikecatError:
    """The error for constraints that cannot all be met.

    Args:
        design: The constraints on the array.
        names: The fields at fault. Those that are unset go unmentioned.
        reason: Why they conflict, as a clause.
    """
    values = {name: getattr(design, name) for name in ("n", *names)}
    *others, last = [f"{flag_name(name)} {value:.7g}" for name, value in values.items() if value]
    where = "" if design.congruence == "balanced" else f" in the {design.congruence} arrays"
    return SpikecatError(
        f"{', '.join(others)} and {last} conflict{where}: {reason}. Change one of them."
    )
