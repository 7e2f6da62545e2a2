"""What `ventral` is compared with: the paper's system, an untrained one, and blurred pixels."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...storage.images import to_retina
from ..eye import AT_ONCE, Eye
from ..system import VisualSystem
from ..ventral.system import VentralSystem
from .tolerance import See

COLUMNS = ("Ventral", "Paper's system", "Untrained ventral", "Best blurred pixels")
PIXEL_SIDE = 50
BLURS = (0.75, 1.5, 2.5, 3.5, 5.0)
"""The SDs that are tried, in pixels of `PIXEL_SIDE`. The best counts, measure by measure."""


def compared(
    system: VentralSystem, measure: Callable[[See], Sequence[float]], best: Callable = np.max
) -> np.ndarray:
    """Return some scores under each of `COLUMNS`, as (scores, columns).

    Args:
        system: The ventral system.
        measure: Gives the scores of one way of seeing.
        best: Picks among the blurs: `np.max`, or `np.min` where less is better.
    """
    systems = (system, VisualSystem.load(), system.untrained())
    scores = [measure(partial(_percepts, Eye(each))) for each in systems]
    pixels = [measure(partial(blurred_pixels, blur=blur)) for blur in BLURS]
    return np.transpose([*scores, best(pixels, axis=0)])


def blurred_pixels(images: Sequence[np.ndarray], blur: float) -> np.ndarray:
    """Return each image's luminance, blurred, as a row of zero mean and unit length.

    Args:
        images: Grey or colour arrays, which are brought to `PIXEL_SIDE`.
        blur: The Gaussian's SD, in those pixels.
    """
    smoothing = gaussian_filter1d(np.eye(PIXEL_SIDE, dtype=np.float32), blur, axis=0)
    rows = np.array(
        [(smoothing @ to_retina(each, PIXEL_SIDE) @ smoothing.T).ravel() for each in images]
    )
    rows -= rows.mean(axis=1, keepdims=True)
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-12)


def _percepts(eye: Eye, images: Sequence[np.ndarray]) -> np.ndarray:
    batches = (images[start : start + AT_ONCE] for start in range(0, len(images), AT_ONCE))
    return np.vstack(
        [eye.signals(np.array([eye.retina(each) for each in part])) for part in batches]
    )
