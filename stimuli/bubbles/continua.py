"""Morphs between two parents."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from .spheres import bounded, difference

WEIGHTS = np.array([1, 1, 1, 2, 1, 0.5, 0.5])
"""What a unit of each property adds to the cost of pairing two spheres. Size counts as diameter."""


def pair_spheres(
    first: np.ndarray, second: np.ndarray, *, optimal: bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """Both parents with as many rows as the larger, so that row i of one becomes the other's.

    A sphere that is left over shares the partner nearest to it, which splits along the way.

    Args:
        first: One parent's spheres.
        second: The other's.
        optimal: Pair for the least summed squared change. Otherwise spheres pair in their order.
    """
    cost = ((difference(first[:, None], second) * WEIGHTS) ** 2).sum(axis=-1)
    rows, columns = linear_sum_assignment(cost) if optimal else [np.arange(min(cost.shape))] * 2
    spare_rows = np.setdiff1d(np.arange(len(first)), rows)
    spare_columns = np.setdiff1d(np.arange(len(second)), columns)
    rows = np.concatenate([rows, spare_rows, cost[:, spare_columns].argmin(axis=0)])
    columns = np.concatenate([columns, cost[spare_rows].argmin(axis=1), spare_columns])
    order = np.argsort(rows, kind="stable")
    return first[rows[order]], second[columns[order]]


def morph(start: np.ndarray, end: np.ndarray, share: float) -> np.ndarray:
    """A stimulus between two parents. Hue takes the short way round.

    Args:
        start: The first parent, from `pair_spheres`.
        end: The second.
        share: How far along, from 0 at `start` to 1 at `end`.
    """
    return end if share == 1 else bounded(start + share * difference(end, start))
