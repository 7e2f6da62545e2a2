"""Hu and Nosofsky's dot patterns: nine sharp dots on a 50 x 50 grid, made many at a time.

Their areas are whole square rings round a dot, where Posner's are stretches of a spiral.
"""

import numpy as np

from .patterns import AREA_PROBABILITIES, DOTS

GRID = 50
CELL = 2
"""A cell's side, and so a dot's, in pixels."""
CENTRE = (10, 41)
"""The rows and columns between which a prototype's dots lie."""

_SQUARE = np.mgrid[-10:11, -10:11].reshape(2, -1).T
_MOVES = _SQUARE[np.abs(_SQUARE).max(axis=1).argsort(kind="stable")]
_AREA_EDGES = np.array([0, 1, 3, 5, 11, 21]) ** 2
"""The five areas are the dot's own cell, ring 1, ring 2, rings 3 to 5 and rings 6 to 10."""


def random_prototype(rng: np.random.Generator) -> np.ndarray:
    """The (row, column) of nine dots, each in a cell of its own, drawn from `rng`."""
    while True:
        dots = rng.uniform(*CENTRE, (DOTS, 2)).round().astype(np.int64)
        if not _misplaced(dots[None]).any():
            return dots


def distortions(
    prototype: np.ndarray, level: float, count: int, rng: np.random.Generator
) -> np.ndarray:
    """Patterns as (count, dots, 2). A dot that leaves the grid or hides another moves again.

    Args:
        prototype: Each dot's row and column.
        level: A key of Posner's `AREA_PROBABILITIES`. Higher moves dots further.
        count: How many patterns to make.
        rng: The source of randomness.
    """
    edges = np.cumsum(AREA_PROBABILITIES[level])[:-1]
    origins = np.broadcast_to(prototype, (count, DOTS, 2))
    patterns, waiting = origins.copy(), np.ones((count, DOTS), bool)
    while waiting.any():
        areas = np.searchsorted(edges, rng.random(waiting.sum()), "right")
        moves = _MOVES[rng.integers(_AREA_EDGES[areas], _AREA_EDGES[areas + 1])]
        patterns[waiting] = origins[waiting] + moves
        waiting = _misplaced(patterns)
    return patterns


def render_sharp_dots(pattern: np.ndarray) -> np.ndarray:
    """White dots one cell wide on black, as `uint8`, from each dot's row and column."""
    image = np.zeros((GRID, CELL, GRID, CELL), np.uint8)
    image[pattern[:, 0], :, pattern[:, 1], :] = 255
    return image.reshape(GRID * CELL, GRID * CELL)


def _misplaced(patterns: np.ndarray) -> np.ndarray:
    """For each dot, whether it is off the grid or in the cell of an earlier dot."""
    cells = patterns[..., 0] * 2 * GRID + patterns[..., 1]
    hiding = np.tril(cells[:, :, None] == cells[:, None, :], -1).any(axis=2)
    return hiding | ((patterns < 0) | (patterns >= GRID)).any(axis=2)
