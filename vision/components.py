"""The leading principal components of percepts, as features."""

from collections.abc import Callable, Iterable

import numpy as np
from scipy.linalg import eigh

_LEAST_SD = 1e-5
"""Unit percepts that vary less than this along a component differ only by rounding."""


def leading_components(batches: Callable[[], Iterable[np.ndarray]], count: int) -> np.ndarray:
    """Each percept's place on the components of most variance, as (percepts, components).

    One factor scales them all, so that distances keep their proportions: the widest runs from 0
    to 1, and the range of each is centred on 0.5. A component's largest loading is positive.

    Args:
        batches: Yields the percepts, some rows at a time. It is called twice.
        count: The most components to give. There are fewer if the percepts span fewer
            dimensions, and always at least one.
    """
    axes = _axes(batches(), count)
    places = np.concatenate([batch @ axes for batch in batches()])
    low, high = places.min(axis=0), places.max(axis=0)
    if not axes.shape[1]:
        return np.full((len(places), 1), 0.5)
    return (0.5 + (places - (low + high) / 2) / (high - low).max()).clip(0, 1)


def _axes(batches: Iterable[np.ndarray], count: int) -> np.ndarray:
    """The components, as (dimensions, components)."""
    parts = (batch.astype(float) for batch in batches)
    first = next(parts)
    origin = first.mean(axis=0)
    first -= origin
    second = next(parts, None)
    if second is None and len(first) < first.shape[1]:
        # The products of the few percepts with one another make a smaller problem.
        axes = first.T @ _eigenvectors(first @ first.T / len(first), count)
        axes /= np.linalg.norm(axes, axis=0)
    else:
        rows, sums, products = len(first), first.sum(axis=0), first.T @ first
        while second is not None:
            second -= origin
            rows, sums = rows + len(second), sums + second.sum(axis=0)
            products += second.T @ second
            second = next(parts, None)
        axes = _eigenvectors(products / rows - np.outer(sums, sums) / rows**2, count)
    # Mirror-image stimuli give loadings of equal size, which rounding must not choose between.
    largest = (np.abs(axes) > 0.999 * np.abs(axes).max(axis=0)).argmax(axis=0)
    return axes * np.sign(axes[largest, np.arange(axes.shape[1])])


def _eigenvectors(matrix: np.ndarray, count: int) -> np.ndarray:
    size = len(matrix)
    variances, vectors = eigh(matrix, subset_by_index=(max(0, size - count), size - 1))
    return vectors[:, variances > _LEAST_SD**2][:, ::-1]
