"""The options of `spikecat stimuli dots`."""

import math
from typing import Annotated, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ...core.controls import flag_name
from ...core.errors import SpikecatError
from ...core.params import COMMAS
from ..colours import Colour
from ..request import MAX_PIXELS, Request, check_total
from .design import EXTENTS, SIZES, SPACINGS, Design, conflict
from .shapes import SHAPES

MAX_N, MAX_ELEMENTS = 500, 2_000_000
DEFAULT_RADIUS = 1 / 20
"""As a share of the arena's, where nothing settles the elements' size; less for a crowd."""

Values = Annotated[tuple[Annotated[float, Field(ge=1e-9, le=1e9)], ...], COMMAS]
ShapeName = Literal["circle", "square", "diamond", "triangle"]
Congruence = Literal["balanced", "congruent", "incongruent"]
Variable = Annotated[
    Literal["hull", "density", "inter_distance", "total_area", "total_perimeter", "radius"],
    BeforeValidator(lambda name: str(name).replace("-", "_")),
]
_PER_N = (*SPACINGS, *SIZES, "radius_sd", "shape", "colour")


class DotOptions(Request):
    """What settles a set of dot arrays. `Dots` makes the set."""

    kind: ClassVar[str] = "dots"

    n: Annotated[tuple[Annotated[int, Field(ge=1, le=MAX_N)], ...], COMMAS] = Field(
        default=(5, 10, 20), min_length=1, description="The numerosities."
    )
    count: int = Field(default=10, ge=1, description="Images of each numerosity, or of each pair.")

    hull: Values = Field(default=(), description="The convex hull's area, round the outlines.")
    density: Values = Field(default=(), description="Elements per square pixel of hull.")
    inter_distance: Values = Field(default=(), description="The mean distance between centres.")

    total_area: Values = Field(default=(), description="The elements' summed area.")
    total_perimeter: Values = Field(default=(), description="Their summed perimeter.")
    radius: Values = Field(
        default=(),
        description="A circle's radius or another shape's side; their mean, if sizes vary.",
    )
    equal_radii: bool = Field(default=False, description="One size for all of an array's elements.")
    radius_sd: Values = Field(
        default=(), description="The SD of Gaussian sizes. Unset, a fifth of their mean."
    )
    min_radius: Values = Field(default=(), description="The size of every array's smallest.")
    max_radius: Values = Field(default=(), description="The size of every array's largest.")

    congruence: Annotated[tuple[Congruence, ...], COMMAS] = Field(
        default=("balanced",),
        min_length=1,
        description="Any of balanced, congruent and incongruent: whether --covary stays as given, "
        "grows in proportion to n, or shrinks so, from its value at the first n.",
    )
    covary: Annotated[tuple[Variable, ...], COMMAS] = Field(
        default=(),
        description="The variables that congruence changes. Unset, the total or radius that you "
        "gave, or else the spacing.",
    )

    shape: Annotated[tuple[ShapeName, ...], COMMAS] = Field(
        default=("circle",), min_length=1, description="circle, square, diamond or triangle."
    )
    gap: float = Field(default=2, ge=0, le=1e4, description="The least space between outlines.")
    arena: Literal["round", "square"] = Field(default="round", description="The arena's shape.")
    arena_radius: float = Field(
        default=400, ge=4, le=1e5, description="The arena's radius, or half its side."
    )

    colour: Annotated[tuple[Colour, ...], COMMAS] = Field(
        default=("black",), min_length=1, description="The elements' colour: a name, or #rrggbb."
    )
    arena_colour: Colour | None = Field(default=None, description="Unset, the background's.")
    background: Colour = Field(default="white", description="The colour outside the arena.")
    pair: Literal["none", "horizontal", "vertical"] = Field(
        default="none", description="Put two numerosities in each image, with sides alternating."
    )
    canvas: Annotated[tuple[Annotated[int, Field(ge=8, le=MAX_PIXELS)], ...], COMMAS] = Field(
        default=(), max_length=2, description="WIDTH,HEIGHT of the image. Unset, it just fits."
    )
    arena_cm: float | None = Field(
        default=None, ge=0.1, le=1000, description="The arena's true width, in centimetres."
    )
    pixels_per_cm: float | None = Field(
        default=None,
        ge=1,
        le=1000,
        description="Your screen's or printer's: scales the images so that --arena-cm holds there.",
    )

    @property
    def scale(self) -> float:
        """The image's pixels for each of the array's."""
        if self.arena_cm and self.pixels_per_cm:
            return self.arena_cm * self.pixels_per_cm / (2 * self.arena_radius)
        return 1.0

    @property
    def image_size(self) -> tuple[int, int]:
        """Width and height, in pixels."""
        return (self.canvas[0], self.canvas[-1]) if self.canvas else self._room(1.1)

    def designs(self, congruence: str) -> list[Design]:
        """The constraints on each numerosity's arrays.

        Args:
            congruence: `balanced`, `congruent` or `incongruent`.
        """
        exponent = {"balanced": 0, "congruent": 1, "incongruent": -1}[congruence]
        shared = {"arena": self.arena, "arena_radius": self.arena_radius, "gap": self.gap}
        designs = []
        for index, n in enumerate(self.n):
            values = {name: v[index % len(v)] for name in _PER_N if (v := getattr(self, name))}
            for name in self._covarying():
                values[name] *= (n / self.n[0]) ** exponent
            varied = values.keys() & {"radius_sd", "min_radius", "max_radius"}
            if not values.keys() & EXTENTS:
                values["radius"] = self._usual_radius(n, values)
            equal = self.equal_radii or ("radius" in values and not varied)
            designs.append(_checked(Design(n, congruence, equal_radii=equal, **shared, **values)))
        return designs

    def _given(self, *names: str) -> list[str]:
        return [name for name in names if getattr(self, name)]

    def _covarying(self) -> list[str]:
        return list(dict.fromkeys(self.covary)) or self._given(*EXTENTS, *SPACINGS)[:1]

    def _usual_radius(self, n: int, values: dict) -> float:
        if n == 1 and "hull" in values:
            return math.sqrt(values["hull"] / SHAPES[values["shape"]].area)
        low, high = values.get("min_radius", 0), values.get("max_radius", 0)
        if low or high:
            return ((low or high / 2) + (high or 2 * low)) / 2
        return self.arena_radius * min(DEFAULT_RADIUS, 0.4 / math.sqrt(max(self.n)))

    def _room(self, margin: float) -> tuple[int, int]:
        side = 2 * math.ceil(round(margin * self.scale * self.arena_radius, 6))
        across, down = {"none": (1, 1), "horizontal": (2, 1), "vertical": (1, 2)}[self.pair]
        return side * across, side * down

    @model_validator(mode="after")
    def _agrees(self) -> Self:
        for names in (SPACINGS, EXTENTS):
            if len(given := self._given(*names)) > 1:
                both = " and ".join(map(flag_name, given))
                raise SpikecatError(f"{both} conflict: they depend on each other. Give just one.")
        if self.equal_radii and (given := self._given("radius_sd", "min_radius", "max_radius")):
            raise SpikecatError(f"--equal-radii and {flag_name(given[0])} conflict. Give just one.")
        for name in _PER_N:
            if len(getattr(self, name)) not in (0, 1, len(self.n)):
                raise SpikecatError(f"Give {flag_name(name)} one value, or one for each --n.")
        for name in ("n", "congruence"):
            if len(set(getattr(self, name))) < len(getattr(self, name)):
                raise SpikecatError(f"{flag_name(name)} repeats a value. Give each once.")
        if unset := [name for name in self.covary if not getattr(self, name)]:
            raise SpikecatError(
                f"--covary {unset[0]} needs a value to start from: give {flag_name(unset[0])}."
            )
        if self.congruence != ("balanced",) and not self._covarying():
            raise SpikecatError("--congruence needs a variable to change, such as --total-area.")
        self._check_images()
        for congruence in self.congruence:
            self.designs(congruence)
        return self

    def _check_images(self) -> None:
        if self.pair != "none" and len(self.n) < 2:
            raise SpikecatError("--pair needs two numerosities or more, as in --n 5,10.")
        if self.pixels_per_cm and not self.arena_cm:
            raise SpikecatError("--pixels-per-cm needs --arena-cm, the arena's true width.")
        (width, height), needed = self.image_size, self._room(1)
        if width < needed[0] or height < needed[1]:
            raise SpikecatError(f"--canvas must be at least {needed[0]},{needed[1]} to hold that.")
        if max(width, height) > MAX_PIXELS:
            raise SpikecatError(
                f"The images would be {width:,} x {height:,} pixels; the limit is {MAX_PIXELS:,} "
                "a side. Lower --arena-radius or --pixels-per-cm."
            )
        paired = self.pair != "none"
        each = self.count * len(self.congruence) * (len(self.n) - 1 if paired else 1)
        check_total(each * len(self.n) // (2 if paired else 1))
        if each * sum(self.n) > MAX_ELEMENTS:
            raise SpikecatError(f"A set holds at most {MAX_ELEMENTS:,} elements. Lower --count.")


def _checked(design: Design) -> Design:
    low, high = design.min_radius, design.max_radius
    if design.n == 1 and (design.density or design.inter_distance):
        raise conflict(design, SPACINGS, "that is not defined for one element")
    if low and high and (low >= high or design.n == 1):
        reason = "they need two elements, with the smallest below the largest"
        raise conflict(design, ["min_radius", "max_radius"], reason)
    if design.radius and not (low or 0) <= design.radius <= (high or math.inf):
        raise conflict(design, SIZES, "the mean must lie between the smallest and the largest")
    return design
