"""Puts features on the scale that models expect."""

import numpy as np


def unit_range(features: np.ndarray) -> np.ndarray:
    """Each column scaled to run from 0 to 1. One that is constant, but for rounding, becomes 0."""
    span = np.ptp(features, axis=0)
    varies = span > 1e-9 * np.abs(features).max(axis=0)
    return (features - features.min(axis=0)) / np.where(varies, span, np.inf)
