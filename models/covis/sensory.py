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
    """
    features = centred_features(task)
    squares = cdist(features, _preferred(features, units), "sqeuclidean")
    squares -= squares.min(axis=1, keepdims=True)  # cancels in the scaling, and stops underflow
    activations = np.exp(-squares / width) if generalization else 1.0 * (squares == 0)  # (9)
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
