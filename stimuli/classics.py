"""The built-in studies' stimuli as sets: dot patterns, animals and insects."""

from string import ascii_uppercase
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field, field_validator

from ..core.errors import SpikecatError
from ..core.params import COMMAS
from ..core.random import stream
from . import animals, insects, patterns
from .generator import Generator
from .pixels import to_bytes
from .request import check_total
from .sets import StimulusSet, numbered

Pixels = Annotated[int, Field(ge=16, le=2048, description="The image's side.")]


class Patterns(Generator):
    """Posner's dot patterns: prototypes of nine dots, and their distortions."""

    kind: ClassVar[str] = "patterns"

    categories: int = Field(default=3, ge=1, le=26, description="Categories, named A, B, C...")
    count: int = Field(default=4, ge=0, description="Distortions of each prototype at each level.")
    levels: Annotated[tuple[float, ...], COMMAS] = Field(
        default=(5.0, 7.7), description="Levels of distortion, from 1, 2, 3, 4, 5, 6 and 7.7."
    )
    blur: float = Field(default=0.4, ge=0.1, le=10, description="A dot's SD, in grid cells.")
    pixels: Pixels = 240

    @field_validator("levels")
    @classmethod
    def _tabulated(cls, levels: tuple[float, ...]) -> tuple[float, ...]:
        if len(set(levels) & set(patterns.AREA_PROBABILITIES)) < len(levels):
            known = ", ".join(map(str, patterns.AREA_PROBABILITIES))
            raise SpikecatError(f"choose from {known}, each once")
        return levels

    def make(self) -> StimulusSet:
        """Each category's prototype, followed by its distortions."""
        import pandas as pd  # here, so that `--help` is quick

        check_total(self.categories * (1 + self.count * len(self.levels)))
        rows, dots = [], []
        for category in ascii_uppercase[: self.categories]:
            prototype = patterns.random_pattern(stream(self.seed, "patterns", category))
            rows.append((f"{category}-prototype", category, "prototype", 0.0, 0.0))
            dots.append(prototype)
            for level in self.levels:
                for index in range(self.count):
                    name = numbered(f"{category}-level{level:g}", index)
                    dots.append(patterns.distort(prototype, level, stream(self.seed, name)))
                    moved = np.linalg.norm(dots[-1] - prototype, axis=1).mean()
                    rows.append((name, category, f"level-{level:g}", level, moved))
        columns = pd.Index(["stimulus", "category", "item", "level", "distance"])
        table = pd.DataFrame(rows, columns=columns)
        cells = pd.DataFrame(np.concatenate(dots), columns=pd.Index(["row", "column"]))
        cells.insert(0, "stimulus", np.repeat(table["stimulus"].to_numpy(), patterns.DOTS))

        def draw(row: int) -> np.ndarray:
            return to_bytes(patterns.render_pattern(dots[row], self.blur, self.pixels))

        return StimulusSet(self, table, draw, parts={"dots": cells})


class Animals(Generator):
    """Regehr and Brooks's imaginary animals: eight to train on, and their twins to test."""

    kind: ClassVar[str] = "animals"

    composite: bool = Field(
        default=False, description="Build all from the same parts, not each from its own."
    )
    rule: int = Field(default=1, ge=1, le=4, description="Which of the study's rules sorts them.")
    pixels: Pixels = 320

    def make(self) -> StimulusSet:
        """The sixteen animals, each training one followed by its twin."""
        import pandas as pd

        made = animals.animal_set(not self.composite, stream(self.seed, "animals"))
        rule, rows = animals.RULES[self.rule - 1], []
        for name, anatomy, _ in made:
            category = animals.classify(anatomy, rule)
            item = "good" if category == animals.classify(animals.twin(anatomy), rule) else "bad"
            item, phase = ("old", "train") if name[0] == "A" else (item, "test")
            role = {"stimulus": name, "category": category, "item": item, "phase": phase}
            rows.append(role | anatomy._asdict())

        def draw(row: int) -> np.ndarray:
            return animals.draw_animal(made[row][1], made[row][2], self.pixels)

        return StimulusSet(self, pd.DataFrame(rows), draw, animals.Anatomy._fields)


class Insects(Generator):
    """The eight insects that differ in legs, antennae and mouth."""

    kind: ClassVar[str] = "insects"

    relevant: Annotated[tuple[str, ...], COMMAS] = Field(
        default=("legs",),
        min_length=1,
        description="The parts, of legs, antennae and mouth, whose parity is the category: one "
        "gives Shepard's Type I, two Type II and three Type VI.",
    )
    pixels: Pixels = 320

    @field_validator("relevant")
    @classmethod
    def _parts(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if len(set(names) & set(insects.PARTS)) < len(names):
            raise SpikecatError(f"choose from {', '.join(insects.PARTS)}, each once")
        return names

    def make(self) -> StimulusSet:
        """The eight insects, sorted by the relevant parts."""
        import pandas as pd

        rows = []
        for features in insects.INSECTS:
            parts = dict(zip(insects.PARTS, features, strict=True))
            category = "AB"[sum(parts[name] for name in self.relevant) % 2]
            role = {"stimulus": insects.insect_name(features), "category": category}
            rows.append(role | {"item": "old", "phase": "train"} | parts)

        def draw(row: int) -> np.ndarray:
            return insects.render_insect(insects.INSECTS[row], self.pixels)

        return StimulusSet(self, pd.DataFrame(rows), draw, tuple(insects.PARTS))
