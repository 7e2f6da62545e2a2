"""What a task is made of."""

from collections.abc import Iterator
from dataclasses import dataclass

SIDES = {"horizontal": ("left", "right"), "vertical": ("top", "bottom")}


@dataclass(frozen=True)
class Trial:
    """One screen."""

    rows: tuple[int, ...]
    """The material's rows that it shows: one; two for a choice; or a sample and then two."""
    phase: str
    """Such as `train`, `test` or `habituation`."""
    block: int
    """The number of its block."""
    answer: str | None = None
    """The right answer, if there is one."""
    problem: str = ""
    """The problem that it belongs to, where there are several."""
    set_size: int | None = None
    """In matching: how many stimuli are in play, over all groups. A person meets a block at one
    size, according to how well they have done."""


Planned = tuple[tuple[str, ...], str, Iterator[Trial]]
"""The possible answers, the usual instructions, and the trials."""


def places(trial: Trial, layout: str) -> tuple[str, ...]:
    """What columns call each of a `trial`'s pictures in this `layout`. A lone one has no name."""
    return {1: ("",), 2: SIDES[layout], 3: ("sample", *SIDES[layout])}[len(trial.rows)]
