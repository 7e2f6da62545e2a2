"""Gabor patches and lines as sets, in rule-based, conjunctive and integration categories."""

import math
from typing import TYPE_CHECKING, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..core.errors import SpikecatError
from ..core.random import stream
from .classics import Pixels
from .generator import Generator
from .oriented import ENVELOPE, render_gabor, render_line
from .request import check_total
from .sets import StimulusSet, numbered

if TYPE_CHECKING:
    import pandas as pd

_OTHER_CORNERS = ((1, 1), (-1, -1), (1, -1))


class _TwoDimensions(Generator):
    """Two categories in a unit square, whose sides are the ranges of a magnitude and an angle."""

    structure: Literal["rule", "conjunction", "integration"] = Field(
        default="rule",
        description="rule: one dimension decides; conjunction: A is low on the first dimension "
        "and high in angle; integration: the rule's categories, turned by 45 degrees.",
    )
    count: int = Field(default=40, ge=1, description="Stimuli in each category.")
    separation: float = Field(
        default=0.2,
        gt=0,
        le=0.9,
        description="Between the categories' means, as a share of the ranges. More is easier.",
    )
    across: float = Field(
        default=0.03,
        ge=0,
        le=0.5,
        description="A category's SD across the boundary, as a share of the ranges. More makes "
        "the categories overlap. A conjunction has it in both directions.",
    )
    along: float = Field(
        default=0.16, ge=0, le=0.5, description="A category's SD along a straight boundary."
    )
    mirror: bool = Field(
        default=False,
        description="Use the other boundary: a rule on the angle, an integration boundary that "
        "falls, or a conjunction in which A is low in angle.",
    )
    min_angle: float = Field(default=0, ge=-180, le=180, description="In degrees.")
    max_angle: float = Field(default=90, ge=-180, le=180, description="In degrees.")

    def _check_range(self, name: str) -> None:
        if getattr(self, f"min_{name}") >= getattr(self, f"max_{name}"):
            raise SpikecatError(f"--min-{name} must be below --max-{name}.")

    @model_validator(mode="after")
    def _angles_differ(self) -> Self:
        self._check_range("angle")
        if self.max_angle - self.min_angle > 180:
            raise SpikecatError(
                "Angles 180 degrees apart look the same. Bring --min-angle and --max-angle closer."
            )
        return self

    def _table(self, magnitude: str, low: float, high: float) -> "pd.DataFrame":
        import pandas as pd  # here, so that `--help` is quick

        check_total(2 * self.count)
        rows = []
        for category in "AB":
            for index in range(self.count):
                name = numbered(category, index)
                x, y = self._point(category, index, stream(self.seed, self.kind, name))
                angle = self.min_angle + (y + 0.5) * (self.max_angle - self.min_angle)
                past = self._past_boundary(x, y) * (1 if category == "B" else -1)
                role = {"stimulus": name, "category": category, "item": "old"}
                looks = {magnitude: low + (x + 0.5) * (high - low), "angle": angle}
                rows.append(role | looks | {"boundary_distance": past})
        return pd.DataFrame(rows).round(4)

    def _point(self, category: str, index: int, rng: np.random.Generator) -> tuple[float, float]:
        """A member, from the square's centre. One that falls outside it is drawn again."""
        half = self.separation / 2
        while True:
            first, second = rng.standard_normal(2)
            if self.structure == "conjunction":
                right, up = (-1, 1) if category == "A" else _OTHER_CORNERS[index % 3]
                x, y = right * half + self.across * first, up * half + self.across * second
                y = -y if self.mirror else y
            else:
                across = (half if category == "B" else -half) + self.across * first
                along, (right, up) = self.along * second, self._towards_b()
                x, y = across * right - along * up, across * up + along * right
            if max(abs(x), abs(y)) <= 0.5:
                return x, y

    def _towards_b(self) -> tuple[float, float]:
        if self.structure == "rule":
            return (0, 1) if self.mirror else (1, 0)
        return math.sqrt(0.5), math.sqrt(0.5) * (1 if self.mirror else -1)

    def _past_boundary(self, x: float, y: float) -> float:
        """The distance from the boundary, positive on B's side."""
        if self.structure != "conjunction":
            right, up = self._towards_b()
            return x * right + y * up
        y = y if self.mirror else -y
        return math.hypot(x, y) if min(x, y) > 0 else max(x, y)


class Gabors(_TwoDimensions):
    """Gabor patches whose frequency and angle make rule, conjunction or integration categories."""

    kind: ClassVar[str] = "gabors"

    min_frequency: float = Field(default=0.75, gt=0, le=100, description="In cycles per degree.")
    max_frequency: float = Field(default=4.0, gt=0, le=100, description="In cycles per degree.")
    degrees: float = Field(
        default=5.0, gt=0, le=180, description="The visual angle that the image's side will span."
    )
    contrast: float = Field(default=1.0, gt=0, le=1, description="At the centre, in pixel values.")
    envelope: float = Field(
        default=round(ENVELOPE, 4),
        ge=0.02,
        le=1,
        description="The Gaussian window's SD, as a share of the side.",
    )
    random_phase: bool = Field(
        default=False, description="Shift each patch's bars at random, so that no pixel is a cue."
    )
    pixels: Pixels = 256

    @model_validator(mode="after")
    def _bars_can_be_drawn(self) -> Self:
        self._check_range("frequency")
        cycles = self.max_frequency * self.degrees
        if self.pixels <= 2 * cycles:
            raise SpikecatError(
                f"{cycles:g} cycles need over {2 * cycles:g} pixels, or the bars alias. "
                "Raise --pixels, or lower --max-frequency or --degrees."
            )
        return self

    def make(self) -> StimulusSet:
        """A's patches and then B's. Angles run clockwise from vertical."""
        table = self._table("frequency", self.min_frequency, self.max_frequency)
        table["phase_shift"] = [
            round(stream(self.seed, "phase", name).random(), 4) if self.random_phase else 0.0
            for name in table["stimulus"]
        ]
        rows = table[["frequency", "angle", "phase_shift"]].to_numpy()

        def draw(row: int) -> np.ndarray:
            frequency, angle, phase = rows[row]
            looks = {"contrast": self.contrast, "phase": phase, "envelope": self.envelope}
            return render_gabor(frequency * self.degrees, angle, self.pixels, **looks)

        return StimulusSet(self, table, draw, ("frequency", "angle"))


class Lines(_TwoDimensions):
    """Single lines whose length and angle make rule, conjunction or integration categories."""

    kind: ClassVar[str] = "lines"

    min_length: float = Field(default=20, ge=1, le=2048, description="In pixels.")
    max_length: float = Field(default=300, ge=1, le=2048, description="In pixels.")
    width: float = Field(default=4, ge=1, le=200, description="In pixels.")
    pixels: Pixels = 320

    @model_validator(mode="after")
    def _lines_fit(self) -> Self:
        self._check_range("length")
        needed = math.ceil(math.hypot(self.max_length, self.width))
        if needed > self.pixels:
            raise SpikecatError(
                f"The longest line needs {needed} pixels. Raise --pixels, or lower --max-length."
            )
        return self

    def make(self) -> StimulusSet:
        """A's lines and then B's. Angles run anticlockwise from horizontal."""
        table = self._table("length", self.min_length, self.max_length)
        rows = table[["length", "angle"]].to_numpy()

        def draw(row: int) -> np.ndarray:
            length, angle = rows[row].tolist()
            return render_line(length, angle, self.pixels, self.width)

        return StimulusSet(self, table, draw, ("length", "angle"))
