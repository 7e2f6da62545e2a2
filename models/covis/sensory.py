"""The sensory cortex: units that each prefer one stimulus."""

from functools import lru_cache

import numpy as np
from scipy.spatial.distance import cdist

from ...core.records import Task
from .rules import centred_features


@lru_cache(maxsize=4)
def sensory_activations(task: Task, generalization: bool, width: float, units: int) -> np.ndarray:
    """Each stimulus's activation of each unit: (stimuli, units), in rows of length 1.

    The length is fixed so that learning neither speeds up nor diverges as stimuli crowd together.

    Args:
        task: The categories, and every stimulus that the subject may meet.
        generalization: Whether a unit also responds to stimuli near the one that it prefers.
        width: Alpha of Equation 9. Wider makes stimuli more alike.
        units: The most that there may be. Below it, each distinct stimulus has one.
    """
    features = centred_features(task)
    squares = cdist(features, _preferred(features, units), "sqeuclidean")
    squares -= squares.min(axis=1, keepdims=True)  # cancels in the scaling, and stops underflow
    # Equation 9
    activations = np.exp(-squares / width) if generalization else (squares == 0).astype(float)
    return activations / np.linalg.norm(activations, axis=1, keepdims=True)


def _preferred(features: np.ndarray, limit: int) -> np.ndarray:
    """The distinct stimuli, or `limit` of them, each the farthest from those before."""
    distinct = np.unique(features, axis=0)
    if len(distinct) <= limit:
        return distinct
    chosen, gaps = [], np.full(len(distinct), np.inf)
    for _ in range(limit):
        chosen.append(gaps.argmax())
        gaps = np.minimum(gaps, ((distinct - distinct[chosen[-1]]) ** 2).sum(axis=1))
    return distinct[sorted(chosen)]
