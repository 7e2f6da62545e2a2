"""Regehr & Brooks (1993), Experiment 1C: distinctive exemplars overrule the category's rule."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np
import pandas as pd
from pydantic import Field

from ..core.records import Block, Item, Stimulus
from ..stimuli.animals import RULES, animal_set, classify, draw_animal, twin
from .base import Schedule, Subject
from .claims import Cells, Claim, Effect
from .study_or_feedback import StudyOrFeedback

# With 95% half-widths, as transcribed by Blouw, Solodkin, Thagard & Eliasmith (2016).
HUMAN = [
    ("composite", "old", 0.32, 0.078),
    ("composite", "good", 0.47, 0.125),
    ("composite", "bad", 0.33, 0.109),
    ("individuated", "old", 0.11, 0.055),
    ("individuated", "good", 0.19, 0.094),
    ("individuated", "bad", 0.77, 0.102),
]


class RegehrBrooks(StudyOrFeedback):
    """Learn eight imaginary animals, then classify their twins, whose spots are flipped."""

    name: ClassVar[str] = "regehr-brooks"
    citation: ClassVar[str] = (
        "Regehr & Brooks (1993), Perceptual manifestations of an analytic structure, Experiment "
        "1C; results as transcribed by Blouw, Solodkin, Thagard & Eliasmith (2016)."
    )
    default_subjects: ClassVar[int] = 16
    benchmark_role = "fitting"

    passes: int = Field(default=5, ge=1, le=1000, description="Passes of feedback training.")

    def conditions(self) -> tuple[str, ...]:
        return ("composite", "individuated")

    def categories(self) -> tuple[str, ...]:
        return ("builder", "digger")

    def items(self, subject: Subject) -> list[Item]:
        rule = RULES[subject.place % len(RULES)]
        animals = animal_set(subject.condition == "individuated", subject.stream("stimuli"))
        items = []
        for name, anatomy, style in animals:
            category = classify(anatomy, rule)
            transfer = "good" if category == classify(twin(anatomy), rule) else "bad"
            stimulus = Stimulus(draw_animal(anatomy, style), anatomy)
            items.append(Item(name, stimulus, category, "old" if name[0] == "A" else transfer))
        return items

    def schedule(self, subject: Subject, items: Sequence[Item]) -> Schedule:
        old = np.flatnonzero([item.kind == "old" for item in items])
        studies, rng = self.only_studies(subject), subject.stream("training order")
        rule = {"category_rule": subject.place % len(RULES) + 1}
        for number in range(1, 1 + (1 if studies else self.passes)):
            yield Block(rng.permutation(old), number=number, ask=not studies, columns=rule)
        yield Block(subject.stream("test order").permutation(len(items)), "test", columns=rule)

    def human(self) -> pd.DataFrame:
        return pd.DataFrame(HUMAN, columns=pd.Index([*self.cells(), "human", "human_halfwidth"]))

    def stated_claims(self) -> Sequence[Claim]:
        return [
            Effect(
                "Individuated: bad transfer is harder than good", lambda c: _gap(c, "individuated")
            ),
            Effect(
                "That gap is smaller for composite animals",
                lambda c: _gap(c, "individuated") - _gap(c, "composite"),
            ),
            Effect(
                "Old animals are easier when individuated",
                lambda c: c.mean("composite", "old") - c.mean("individuated", "old"),
            ),
        ]


def _gap(cells: Cells, condition: str) -> float:
    return cells.mean(condition, "bad") - cells.mean(condition, "good")
