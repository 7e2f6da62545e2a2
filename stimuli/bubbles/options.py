"""The options of `spikecat stimuli bubbles`."""

from string import ascii_uppercase
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from ...core.controls import NO_CONTROL, Flag
from ...core.errors import SpikecatError
from ...core.params import COMMAS, Parameters
from ..colours import Colour
from ..request import MAX_PIXELS, Request, check_total
from .categories import VARIABLES, Amount, Deviation, TypedDeviation
from .spheres import MAX_SPHERES, Sphere

MAX_TOTAL_SPHERES = 2_000_000

SphereCount = Annotated[int, Field(ge=1, le=MAX_SPHERES)]
Base = Annotated[tuple[Sphere, ...], Field(min_length=1, max_length=MAX_SPHERES)]


class Variation(Parameters):
    """How a category's members vary round its base."""

    distribution: Literal["uniform", "gaussian"] = Field(
        default="uniform",
        description="uniform: the next six are ranges LOW:HIGH, or just HIGH; gaussian: SDs.",
    )
    position: Amount = Field(default=(0.15,), description="A member's shift in the x-z plane.")
    depth: Amount = Field(default=(0.05,), description="Its change in y.")
    size: Amount = Field(default=(0.02,), description="Its change in radius.")
    hue: Amount = Field(default=(0.05,), description="Its change in hue, of a circle of 1.")
    saturation: Amount = Field(default=(0.0,), description="Its change in saturation.")
    value: Amount = Field(default=(0.0,), description="Its change in value (brightness).")
    levels: int = Field(
        default=1, ge=1, le=100, description="Similarity levels; level 1 is most like the base."
    )

    @property
    def deviation(self) -> Deviation:
        """How far members stray from their base."""
        return Deviation(**{name: getattr(self, name) for name in VARIABLES})


class BubbleOptions(Variation, Request):
    """What settles a set of RUBubbles. `Bubbles` makes the set."""

    kind: ClassVar[str] = "bubbles"

    categories: int = Field(default=2, ge=1, le=26, description="Categories, named A, B, C...")
    count: int = Field(default=20, ge=0, description="Members round each prototype at each level.")
    spheres: Annotated[tuple[SphereCount, ...], COMMAS] = Field(
        default=(8,), description="Spheres in a random base: one number, or one for each category."
    )
    bases: Annotated[tuple[Base, ...], NO_CONTROL] = Field(
        default=(),
        description="Given bases, each a list of spheres: A, B... and then any A2, B2...",
    )
    prototypes: int = Field(
        default=1,
        ge=1,
        le=100,
        description="Bases in each category, named A, A2, A3... Each has members of its own.",
    )
    prototype_distance: TypedDeviation = Field(
        default=None,
        description="Derive a category's further bases from its first, as --distance. Unset, they "
        "are unrelated.",
    )
    distance: TypedDeviation = Field(
        default=None,
        description="Derive the other bases from A's by moving every sphere exactly this far: a "
        "distance in the x-z plane, or a list such as position=0.3,hue=0.2.",
    )
    edit: Annotated[tuple[str, ...], COMMAS, Flag(repeat=True, separator=",")] = Field(
        default=(), description="Changes to bases, such as A.3.hue=0.5,B.size*=1.2."
    )

    continuum: int | None = Field(
        default=None,
        ge=2,
        description="In place of members, morph A into B in this many stimuli, parents included.",
    )
    matching: Literal["optimal", "order"] = Field(
        default="optimal", description="Which spheres morph into which."
    )

    exceptions: int = Field(default=0, ge=0, description="Exceptions in each category.")
    exceptions_from: Literal["limits", "base"] = Field(
        default="limits", description="Go beyond the members' limits, or vary an exception base."
    )
    exception_deviation: TypedDeviation = Field(
        default=None,
        description="Ranges beyond the limits or round the exception base, such as "
        "position=0.1:0.2,hue=0.1. Unset, they are the members' own.",
    )
    exception_bases: Annotated[tuple[Base, ...], NO_CONTROL] = Field(
        default=(), description="Given exception bases, for the first categories."
    )
    exception_distance: TypedDeviation = Field(
        default=None, description="Derive each exception base from its category's, as --distance."
    )
    exception_spheres: SphereCount | None = Field(
        default=None, description="Spheres in a random exception base. Unset, as in its category."
    )

    azimuth: float = Field(default=0, ge=-360, le=360, description="Degrees round the z axis.")
    elevation: float = Field(default=0, ge=-90, le=90, description="Degrees above the x-y plane.")
    field: float | None = Field(
        default=None,
        ge=0.01,
        le=1000,
        description="Half the image's side, in the spheres' units. Unset, it is 1, or as much "
        "more as the set needs.",
    )
    pixels: int = Field(default=256, ge=8, le=MAX_PIXELS, description="The image's side.")
    grey: bool = Field(default=False, description="Draw in shades of grey.")
    background: Colour = Field(default="black", description="A colour's name, or #rrggbb.")

    @property
    def names(self) -> str:
        """The categories."""
        return ascii_uppercase[: self.categories]

    def bases_of(self, category: str) -> list[str]:
        """The names of a `category`'s prototypes."""
        return [category, *(f"{category}{number}" for number in range(2, self.prototypes + 1))]

    @model_validator(mode="after")
    def _agrees(self) -> Self:
        ranged = any(len(amount) == 2 for _, amount in self.deviation)
        ways = (self.exception_bases, self.exception_distance, self.exception_spheres)
        own_base = [way for way in ways if way]
        conflicts = {
            "With --distribution gaussian, give each variable one SD and not a range.": (
                ranged and self.distribution == "gaussian"
            ),
            f"Give --spheres one number, or {self.categories}: one for each category.": (
                len(self.spheres) not in (1, self.categories)
            ),
            "There are more bases than categories. Raise --categories.": (
                len(self.bases) > self.categories * self.prototypes
                or len(self.exception_bases) > self.categories
            ),
            "--distance derives the other bases from A's, so it needs two categories or more, "
            "one number of --spheres, and no --base but A's.": (
                self.distance
                and (self.categories < 2 or len(self.bases) > 1 or len(set(self.spheres)) > 1)
            ),
            "--continuum needs two categories, and takes no --levels or --exceptions.": (
                self.continuum and (self.categories != 2 or self.levels > 1 or self.exceptions)
            ),
            "--continuum runs between two bases, so it takes no --prototypes.": (
                self.continuum and self.prototypes > 1
            ),
            "--prototype-distance needs --prototypes 2 or more.": (
                self.prototype_distance and self.prototypes < 2
            ),
            "Options for exceptions need some: add --exceptions N.": (
                (own_base or self.exception_deviation) and not self.exceptions
            ),
            "An exception base needs --exceptions-from base.": (
                own_base and self.exceptions_from != "base"
            ),
            "Give only one of --exception-base, --exception-distance and --exception-spheres.": (
                len(own_base) > 1
            ),
        }
        for message, conflict in conflicts.items():
            if conflict:
                raise SpikecatError(message)
        self._check_size()
        return self

    def _check_size(self) -> None:
        members = self.prototypes * (1 + self.count * self.levels)
        total = self.continuum or self.categories * (members + self.exceptions)
        check_total(total)
        given = map(len, (*self.bases, *self.exception_bases))
        if total * max(*self.spheres, *given, self.exception_spheres or 0) > MAX_TOTAL_SPHERES:
            raise SpikecatError(
                f"A set holds at most {MAX_TOTAL_SPHERES:,} spheres. Lower --count or --spheres."
            )
