"""Posner & Keele (1968), Experiment 3: people recognise prototypes that they never saw."""

from collections.abc import Sequence
from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd
from pydantic import Field

from ..core.records import Block, Item, Stimulus
from ..stimuli.patterns import distort, random_pattern, render_pattern, render_sharp
from .base import Schedule, Subject
from .claims import Claim, Effect, Equality
from .study_or_feedback import StudyOrFeedback

LOW, HIGH = 5, 7.7

# Day 1, with 95% half-widths, as transcribed by Blouw, Solodkin, Thagard & Eliasmith (2016).
HUMAN = [
    ("all", "old", 0.130, 0.049),
    ("all", "prototype", 0.149, 0.068),
    ("all", "low", 0.269, 0.057),
    ("all", "high", 0.383, 0.068),
]


class PosnerKeele(StudyOrFeedback):
    """Learn three categories of distorted dot patterns, then classify their prototypes."""

    name: ClassVar[str] = "posner-keele"
    citation: ClassVar[str] = (
        "Posner & Keele (1968), On the genesis of abstract ideas, Experiment 3; results as "
        "transcribed by Blouw, Solodkin, Thagard & Eliasmith (2016)."
    )
    benchmark_role = "fitting"

    blur: float = Field(default=1.5, ge=0.1, le=10, description="A dot's SD, in grid cells.")
    sharp: bool = Field(
        default=False, description="Draw each dot as one lit cell, as people saw it, with no blur."
    )
    max_passes: int = Field(
        default=20,
        ge=1,
        le=1000,
        description="Feedback training ends after two errorless passes in a row, or this many.",
    )

    def categories(self) -> tuple[str, ...]:
        return ("A", "B", "C")

    def items(self, subject: Subject) -> list[Item]:
        rng = subject.stream("stimuli")
        patterns = []
        for category in self.categories():
            prototype = random_pattern(rng)
            patterns.append((f"{category}-prototype", prototype, category, "prototype"))
            for kind, level, count in (("old", HIGH, 4), ("low", LOW, 2), ("high", HIGH, 2)):
                patterns += [
                    (f"{category}-{kind}-{n + 1}", distort(prototype, level, rng), category, kind)
                    for n in range(count)
                ]
            patterns.append((f"random-{len(patterns) // 9}", random_pattern(rng), None, "random"))
        draw = render_sharp if self.sharp else partial(render_pattern, blur=self.blur)
        return [
            Item(name, Stimulus(draw(pattern)), category, kind)
            for name, pattern, category, kind in patterns
        ]

    def schedule(self, subject: Subject, items: Sequence[Item]) -> Schedule:
        old = np.flatnonzero([item.kind == "old" for item in items])
        new = np.flatnonzero([item.kind != "old" for item in items])
        rng = subject.stream("training order")
        if self.only_studies(subject):
            yield Block(rng.permutation(old), ask=False)
        else:
            errorless = 0
            for number in range(1, self.max_passes + 1):
                correct = yield Block(rng.permutation(old), number=number)
                errorless = errorless + 1 if correct.all() else 0
                if errorless == 2:
                    break
        two_of_each = old.reshape(3, 4)[:, :2].ravel()
        yield Block(subject.stream("test order").permutation([*two_of_each, *new]), "test")

    def human(self) -> pd.DataFrame:
        return pd.DataFrame(HUMAN, columns=pd.Index([*self.cells(), "human", "human_halfwidth"]))

    def stated_claims(self) -> Sequence[Claim]:
        practice = Effect(
            "Old patterns are easier than new ones of the same distortion",
            lambda c: c.mean(..., "high") - c.mean(..., "old"),
        )
        return [
            Effect(
                "Errors grow from prototype to low to high distortion",
                lambda c: [
                    c.mean(..., "low") - c.mean(..., "prototype"),
                    c.mean(..., "high") - c.mean(..., "low"),
                ],
            ),
            practice,
            Equality(
                "Prototypes are about as easy as old patterns",
                lambda c: c.mean(..., "prototype") - c.mean(..., "old"),
                margin=0.08,
                given=practice,
            ),
        ]
