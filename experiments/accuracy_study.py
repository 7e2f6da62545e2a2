"""What the studies that score a learning curve share."""

from collections.abc import Sequence
from functools import lru_cache
from typing import ClassVar

import numpy as np
import pandas as pd

from ..core.records import Block, Item, Task
from .base import Experiment

shared_task = lru_cache(maxsize=16)(Task)
"""Subjects who see the same stimuli get the same task, and so share its percepts."""


class AccuracyStudy(Experiment):
    """Every subject of a condition sees the same stimuli, and is scored on each block."""

    default_model: ClassVar[str] = "alcove"
    common_scale: ClassVar[bool] = False
    """Whether the features share one unit."""

    def categories(self) -> tuple[str, ...]:
        return ("A", "B")

    def task(self, items: Sequence[Item]) -> Task:
        stimuli = tuple(item.stimulus for item in items)
        return shared_task(self.categories(), stimuli, self.common_scale)

    def cells(self) -> tuple[str, ...]:
        return ("condition", "block")

    def measure(self) -> str:
        return "Proportion correct"

    def scored(self, trials: pd.DataFrame) -> pd.DataFrame:
        return accuracy(trials)


def accuracy(trials: pd.DataFrame, phase: str | None = None) -> pd.DataFrame:
    """The `trials` that have a right answer, in one `phase` or all, with `value` 1 if right."""
    counts = trials["correct"].notna()
    kept = trials.loc[counts & (trials["phase"] == phase) if phase else counts]
    return kept.assign(value=kept["correct"].astype(float))


def shuffled_blocks(
    block: Sequence[int] | np.ndarray, count: int, rng: np.random.Generator
) -> Block:
    """Several training blocks of the same trials, each in an order of its own.

    Args:
        block: For each trial of one block, an index into the subject's items.
        count: How many blocks.
        rng: Draws the orders.
    """
    order = rng.permuted(np.tile(block, (count, 1)), axis=1).ravel()
    return Block(order, number=np.arange(len(order)) // len(block) + 1)
