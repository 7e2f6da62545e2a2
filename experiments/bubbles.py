"""The three training protocols that Apostel & Rose (2021) propose for RUBubbles (their Fig. 12).

They ran no subjects, so there are no human results to score against.
"""

from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from ..core.params import COMMAS
from ..core.records import Block, Item, Stimulus
from ..core.scaling import unit_range
from ..stimuli.bubbles.categories import Amount, Deviation, TypedDeviation
from ..stimuli.bubbles.generator import Bubbles
from ..stimuli.bubbles.options import Variation
from .base import Experiment, Schedule, Subject


class _OnBubbles(Experiment):
    """Every subject gets two bases of their own."""

    citation: ClassVar[str] = (
        "Apostel & Rose (2021), RUBubbles as a novel tool to study categorization learning."
    )

    spheres: int = Field(default=8, ge=1, le=100, description="Spheres in a stimulus.")
    distance: TypedDeviation = Field(
        default=Deviation(position=(0.15,), size=(0.04,), hue=(0.2,)),
        description="How far each sphere of B's base lies from A's, as in `spikecat stimuli "
        "bubbles`; `random` makes the bases unrelated.",
    )
    pixels: int = Field(default=60, ge=30, le=256, description="The images' side.")

    def categories(self) -> tuple[str, ...]:
        return ("A", "B")

    def _generate(self, subject: Subject, **options: Any) -> list[tuple[dict[str, Any], Stimulus]]:
        """Each stimulus with its row of the set's table."""
        seed = int(subject.stream("stimuli").integers(2**63 - 1))
        shared = {"spheres": self.spheres, "distance": self.distance, "pixels": self.pixels}
        made = Bubbles(seed=seed, **shared, **options).make()
        features = unit_range(made.table[list(made.features)].to_numpy())
        rows = made.table.to_dict("records")
        return [(row, Stimulus(made.image(i), features[i])) for i, row in enumerate(rows)]


class _OnCategories(Variation, _OnBubbles):
    position: Amount = Field(default=(0.25,), description="A member's shift in the x-z plane.")
    pool: int = Field(default=64, ge=2, le=2048, description="Stimuli in each category.")
    blocks: int = Field(default=12, ge=1, le=1000, description="Blocks of training.")
    trials: int = Field(default=20, ge=2, le=1000, multiple_of=2, description="Trials in a block.")

    def cells(self) -> tuple[str, ...]:
        return ("condition", "block")

    def scored(self, trials: pd.DataFrame) -> pd.DataFrame:
        return trials.assign(value=1 - trials["correct"].astype(float))

    def _pools(self, subject: Subject, *, with_base: bool) -> list[Item]:
        """A's pool and then B's, each from the most typical level to the least."""
        count = -(-(self.pool - with_base) // self.levels)
        variation = {name: getattr(self, name) for name in Variation.model_fields}
        items = [
            Item(row["stimulus"], stimulus, row["category"], row["item"])
            for row, stimulus in self._generate(subject, count=count, **variation)
            if with_base or row["item"] != "prototype"
        ]
        return items[: self.pool] + items[len(items) // 2 :][: self.pool]

    def _block(self, number: int, size: int, seen: set[int], rng: np.random.Generator) -> Block:
        """As many trials of A as of B, drawn with replacement from the first `size` of each."""
        sides = rng.permutation(np.arange(self.trials) % 2)
        order = sides * self.pool + (size * rng.random(self.trials)).astype(int)
        novel = np.zeros(self.trials, int)
        for trial, index in enumerate(order.tolist()):
            novel[trial] = index not in seen
            seen.add(index)
        return Block(order, number=number, columns={"set_size": size, "novel": novel})


class BubblesPrototype(_OnCategories):
    """Start with two RUBubble prototypes; the set doubles each time a criterion is met."""

    name: ClassVar[str] = "bubbles-prototype"

    criterion: float = Field(
        default=0.8, gt=0, le=1, description="The accuracy in a block that doubles the set."
    )

    def items(self, subject: Subject) -> list[Item]:
        return self._pools(subject, with_base=True)

    def schedule(self, subject: Subject, items: Sequence[Item]) -> Schedule:
        rng, size, seen = subject.stream("order"), 1, set()
        for number in range(1, self.blocks + 1):
            correct = yield self._block(number, size, seen, rng)
            if correct.mean() >= self.criterion:
                size = min(2 * size, self.pool)


class BubblesExemplar(_OnCategories):
    """Learn two RUBubble categories from their whole pools, never seeing the prototypes."""

    name: ClassVar[str] = "bubbles-exemplar"

    def items(self, subject: Subject) -> list[Item]:
        return self._pools(subject, with_base=False)

    def schedule(self, subject: Subject, items: Sequence[Item]) -> Schedule:
        rng, seen = subject.stream("order"), set()
        for number in range(1, self.blocks + 1):
            yield self._block(number, self.pool, seen, rng)


class BubblesContinuous(_OnBubbles):
    """Divide a continuum of RUBubbles at a boundary, and again when the boundary moves."""

    name: ClassVar[str] = "bubbles-continuous"

    distance: TypedDeviation = Field(
        default=None, description="As in `spikecat stimuli bubbles`. Unset, parents are unrelated."
    )
    steps: int = Field(default=10, ge=3, le=500, description="Stimuli along the continuum.")
    matching: Literal["optimal", "order"] = Field(
        default="optimal", description="Which spheres morph into which."
    )
    boundaries: Annotated[tuple[Annotated[float, Field(gt=0, lt=1)], ...], COMMAS] = Field(
        default=(0.5, 0.7),
        min_length=1,
        max_length=9,
        description="Where the boundary lies in each stage, from A (0) to B (1).",
    )
    blocks: int = Field(default=15, ge=1, le=1000, description="Passes with feedback per stage.")
    tests: int = Field(default=4, ge=1, le=1000, description="Passes without feedback after them.")
    announce: bool = Field(default=False, description="Tell the learner when the boundary moves.")

    def items(self, subject: Subject) -> list[Item]:
        """The continuum once for each boundary. A stimulus on the boundary has no right answer."""
        made = self._generate(subject, continuum=self.steps, matching=self.matching)
        items = []
        for boundary in self.boundaries:
            for row, stimulus in made:
                past = row["morph"] - boundary
                category = None if abs(past) < 1e-9 else "AB"[past > 0]
                items.append(Item(row["stimulus"], stimulus, category, f"{row['morph']:.0%} B"))
        return items

    def schedule(self, subject: Subject, items: Sequence[Item]) -> Schedule:
        rng, percent = subject.stream("order"), np.linspace(0, 100, self.steps).round(2)
        for stage, boundary in enumerate(self.boundaries):
            for phase, passes in (("train", self.blocks), ("test", self.tests)):
                order = np.concatenate([rng.permutation(self.steps) for _ in range(passes)])
                yield Block(
                    stage * self.steps + order,
                    "train" if phase == "train" else "test",
                    number=stage * passes + 1 + np.arange(len(order)) // self.steps,
                    new_problem=self.announce and stage > 0 and phase == "train",
                    columns={
                        "stage": f"stage {stage + 1}",
                        "boundary": round(100 * boundary, 2),
                        "percent_b": percent[order],
                    },
                )

    def cells(self) -> tuple[str, ...]:
        return ("stage", "percent_b")

    def measure(self) -> str:
        return "Proportion of B responses"

    def scored(self, trials: pd.DataFrame) -> pd.DataFrame:
        test = trials.loc[trials["phase"] == "test"]
        return test.assign(value=(test["response"] == "B").astype(float))
