"""What the studies on geometric figures share."""

import math
from collections.abc import Sequence
from itertools import permutations
from typing import ClassVar

from ..core.records import Item, Task
from .accuracy_study import shared_task
from .base import Experiment


class FigureStudy(Experiment):
    """Every subject sees the same figures. Which of them is which item is counterbalanced."""

    default_model: ClassVar[str] = "covis"

    def categories(self) -> tuple[str, ...]:
        return ("A", "B")

    def task(self, items: Sequence[Item]) -> Task:
        return shared_task(self.categories(), tuple(item.stimulus for item in items))


def count_assignments(dimensions: int) -> int:
    """The ways to map a structure's dimensions, and each one's two values, onto a figure's.

    Args:
        dimensions: The number of binary dimensions.
    """
    return math.factorial(dimensions) * 2**dimensions


def logical_features(features: tuple[int, ...], assignment: int) -> tuple[int, ...]:
    """Where a figure lies in the structure. Each assignment changes order and values.

    Args:
        features: The figure's value, 0 or 1, on each dimension.
        assignment: Which mapping to use, from 0 to below `count_assignments`.
    """
    orders = list(permutations(range(len(features))))
    cycle, turn = divmod(assignment, len(orders))
    flips = cycle + 3 * turn
    return tuple(features[source] ^ (flips >> source & 1) for source in orders[turn])
