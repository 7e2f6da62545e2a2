"""Posner's dot patterns: nine dots on a 30 x 30 grid, and their distortions.

The distortion table is from Posner, Goldsmith & Welton (1967), as transcribed in skdata.
"""

from functools import cache

import numpy as np

from ..core.errors import unknown

GRID = 30
DOTS = 9

AREA_EDGES = np.array([0, 1, 9, 25, 100, 400])
"""The five areas into which a dot can move, as ranges of cells along a spiral round it."""

AREA_PROBABILITIES = {
    0: (1.0, 0.0, 0.0, 0.0, 0.0),
    1: (0.88, 0.1, 0.015, 0.004, 0.001),
    2: (0.75, 0.15, 0.05, 0.03, 0.02),
    3: (0.59, 0.2, 0.16, 0.03, 0.02),
    4: (0.36, 0.48, 0.06, 0.05, 0.05),
    5: (0.2, 0.3, 0.4, 0.05, 0.05),
    6: (0.0, 0.4, 0.32, 0.15, 0.13),
    7.7: (0.0, 0.24, 0.16, 0.3, 0.3),
}
"""The chance of each area, by level of distortion. A level is about its bits per dot."""


@cache
def spiral() -> np.ndarray:
    """The (row, column) offsets of the 400 cells of a square spiral, from its centre outwards."""
    # Legs of 1, 1, 2, 2, 3, 3, ... cells, with a quarter turn after each.
    steps = [1j**leg for leg in range(40) for _ in range(leg // 2 + 1)]
    cells = np.cumsum([0, *steps])[: AREA_EDGES[-1]]
    return np.column_stack([np.imag(cells), np.real(cells)]).round().astype(int)


def random_pattern(rng: np.random.Generator) -> np.ndarray:
    """The (row, column) of nine dots, each in a cell of its own, drawn from `rng`."""
    return np.column_stack(np.divmod(rng.choice(GRID**2, DOTS, replace=False), GRID))


def displacements(level: float, count: int, rng: np.random.Generator) -> np.ndarray:
    """Moves of one dot: into an area by the table, and uniformly within it.

    Args:
        level: A key of `AREA_PROBABILITIES`. Higher moves dots further.
        count: How many moves to draw.
        rng: The source of randomness.
    """
    if level not in AREA_PROBABILITIES:
        raise unknown("distortion level", level, [str(known) for known in AREA_PROBABILITIES])
    areas = np.searchsorted(np.cumsum(AREA_PROBABILITIES[level])[:-1], rng.random(count), "right")
    return spiral()[rng.integers(AREA_EDGES[areas], AREA_EDGES[areas + 1])]


def distort(pattern: np.ndarray, level: float, rng: np.random.Generator) -> np.ndarray:
    """Move every dot. One that would leave the grid, or land on another, draws its move again.

    Args:
        pattern: Each dot's row and column.
        level: A key of `AREA_PROBABILITIES`. Higher moves dots further.
        rng: The source of randomness.
    """
    moved = np.empty_like(pattern)
    taken: set[tuple[int, int]] = set()
    waiting = list(range(len(pattern)))
    while waiting:
        targets = pattern[waiting] + displacements(level, len(waiting), rng)
        for dot, (row, column) in zip(waiting.copy(), targets.tolist(), strict=True):
            if 0 <= row < GRID and 0 <= column < GRID and (row, column) not in taken:
                moved[dot] = row, column
                taken.add((row, column))
                waiting.remove(dot)
    return moved


def render_pattern(pattern: np.ndarray, blur: float = 1.5, size: int = GRID) -> np.ndarray:
    """Bright Gaussian dots on black, (size, size) from 0 to 1.

    Args:
        pattern: Each dot's row and column.
        blur: A dot's SD, in grid cells.
        size: The image's side, in pixels.
    """
    centres = (np.arange(size) + 0.5) * GRID / size - 0.5
    profiles = np.exp(-0.5 * ((centres - pattern[..., None]) / blur) ** 2)
    image = profiles[:, 0].T @ profiles[:, 1]
    return (image / image.max()).astype(np.float32)


def render_sharp(pattern: np.ndarray) -> np.ndarray:
    """White dots of one cell on black, (30, 30), from each dot's row and column in `pattern`."""
    image = np.zeros((GRID, GRID), np.float32)
    image[pattern[:, 0], pattern[:, 1]] = 1
    return image
