"""Puts features on the scale that models expect."""

import numpy as np


def unit_range(
    features: np.ndarray, *, centred: bool = False, tolerance: float = 1e-9
) -> np.ndarray:
    """Each column scaled to run from 0 to 1. A constant column becomes 0.

    Args:
        features: (stimuli, dimensions).
        centred: Run from -0.5 to 0.5 instead.
        tolerance: A column counts as constant if it spans at most this share of its largest
            magnitude. The default passes over rounding errors; with 0, every difference counts.
    """
    low, high = features.min(axis=0), features.max(axis=0)
    varies = high - low > tolerance * np.abs(features).max(axis=0)
    origin = (low + high) / 2 if centred else low
    return (features - origin) / np.where(varies, high - low, np.inf)
