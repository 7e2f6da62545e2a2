"""Normal clouds of points in two dimensions, from which perceptual categories are made."""

import numpy as np

Pair = tuple[float, float]


def exact_cloud(
    count: int, mean: Pair, sd: Pair, rng: np.random.Generator, correlation: float = 0.0
) -> np.ndarray:
    """A normal sample, (count, 2), adjusted to have just these moments, as studies' lists are.

    Args:
        count: How many points, at least 3.
        mean: On each dimension.
        sd: The sample's standard deviation on each dimension.
        rng: The source of randomness.
        correlation: Between the dimensions.
    """
    points = rng.standard_normal((count, 2))
    points -= points.mean(axis=0)
    white = np.linalg.solve(np.linalg.cholesky(np.cov(points.T)), points.T)
    shaped = np.linalg.cholesky([[1, correlation], [correlation, 1]]) @ white
    return np.array(mean) + shaped.T * sd
