"""What a visual system ignores and what it keeps: tests of tolerance and of sensitivity."""

import itertools
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from ...core.random import stream
from .drawings import COLOURS, DIMENSIONS, GROUNDS, SHAPES, outline

See = Callable[[Sequence[np.ndarray]], np.ndarray]
"""Turns images into percepts: one row of unit length for each."""

EXAMPLES = 2
_RIDGES = (1e-3, 1e-2, 0.1, 1, 10, 100)
_Lessons = list[list[list[np.ndarray]]]  # drawings, by background and category


def triple_accuracies(percepts: np.ndarray) -> np.ndarray:
    """Return the accuracy on every three of the categories, after two examples of each.

    A percept goes to the category whose examples have the larger summed cosine to it. Each pair
    of percepts takes its turn as the examples, and the rest are tested.

    Args:
        percepts: (categories, an even number of drawings, dimensions).
    """
    categories, count, dimensions = percepts.shape
    turns = np.arange(count) // EXAMPLES
    memories = percepts.reshape(categories, -1, EXAMPLES, dimensions).sum(axis=2)
    matches = np.einsum("cid,mtd->cmit", percepts, memories)
    tested = turns[:, None] != np.unique(turns)
    accuracies = []
    for triple in itertools.combinations(range(categories), 3):
        choices = matches[np.ix_(triple, triple)].argmax(axis=1)
        accuracies.append((choices == np.arange(3)[:, None, None])[:, tested].mean())
    return np.array(accuracies)


def shape_accuracies(see: See, count: int = 12, seed: int = 0) -> np.ndarray:
    """Return the accuracy on every three of `SHAPES`, on each of `GROUNDS`.

    Args:
        see: The visual system.
        count: Drawings of each shape, all moved and resized at random. An even number.
        seed: Draws them.
    """
    return _accuracies(see, _shapes(count, seed))


def colour_accuracies(see: See, count: int = 12, seed: int = 0) -> np.ndarray:
    """Return the accuracy on every three of `COLOURS`, with one shape on each of `GROUNDS`.

    Args:
        see: The visual system.
        count: Drawings in each colour, all moved and resized at random. An even number.
        seed: Draws them, and picks the shapes.
    """
    return _accuracies(see, _colours(count, seed))


def readability(see: See, dimension: str, count: int = 300, seed: int = 0) -> float:
    """Return the share of a dimension's variance that a linear read-out explains in new images.

    Args:
        see: The visual system.
        dimension: A key of `DIMENSIONS`.
        count: Images to draw. A ridge regression is fitted to half, which also choose its
            penalty, and is scored on the others.
        seed: Draws them.
    """
    values, images = _series(dimension, count, seed)
    percepts = see(images).astype(float)
    known, new = np.array_split(percepts - percepts[: count // 2].mean(axis=0), [count // 2])
    taught, wanted = np.array_split(values - values[: count // 2].mean(), [count // 2])
    kernel = known @ known.T
    scale = (np.trace(kernel) / len(kernel) + 1e-9) * np.eye(len(kernel))
    inverses = [np.linalg.inv(kernel + ridge * scale) for ridge in _RIDGES]
    # Dividing by the diagonal gives each image's error when it is left out of the fit.
    inverse = min(inverses, key=lambda each: np.mean((each @ taught / each.diagonal()) ** 2))
    read = new @ known.T @ (inverse @ taught)
    return float(1 - np.mean((read - wanted) ** 2) / wanted.var())


def _accuracies(see: See, lessons: _Lessons) -> np.ndarray:
    seen = (np.array([see(drawings) for drawings in lesson]) for lesson in lessons)
    return np.concatenate([triple_accuracies(percepts) for percepts in seen])


@lru_cache(maxsize=1)
def _shapes(count: int, seed: int) -> _Lessons:
    rng = stream(seed, "shapes")
    return [
        [[outline(shape, rng, pen, ground) for _ in range(count)] for shape in SHAPES]
        for ground, pen in GROUNDS.items()
    ]


@lru_cache(maxsize=1)
def _colours(count: int, seed: int) -> _Lessons:
    rng = stream(seed, "colours")
    shapes = rng.choice(list(SHAPES), len(GROUNDS), replace=False)
    return [
        [[outline(shape, rng, pen, ground) for _ in range(count)] for pen in COLOURS]
        for ground, shape in zip(GROUNDS, shapes, strict=True)
    ]


@lru_cache(maxsize=1)
def _series(dimension: str, count: int, seed: int) -> tuple[np.ndarray, list[np.ndarray]]:
    rng = stream(seed, "read-out", dimension)
    values = rng.random(count)
    return values, [DIMENSIONS[dimension](value, rng) for value in values]
