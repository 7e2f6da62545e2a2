"""What the eye of `ventral` sends to the cortex, as a picture."""

import numpy as np
from scipy.ndimage import zoom

from .ventral.retina import _OPPONENTS, FORM, GROUND, PATCHES, SIDE, SURFACE


def ventral_picture(retina: np.ndarray) -> np.ndarray:
    """The form map of a `retina`, painted in its coarser surface colours, as `uint8` RGB."""
    figure, *surface = retina[SURFACE].reshape(4, PATCHES, PATCHES)
    ground = retina[GROUND]
    colours = np.where(figure > 1e-5, surface / np.maximum(figure, 1e-12), ground[:, None, None])
    ink = zoom(colours, (1, SIDE / PATCHES, SIDE / PATCHES), order=0).transpose(1, 2, 0)
    form = np.abs(retina[FORM]).reshape(SIDE, SIDE, 1)
    rgb = (ground + form * (ink - ground)) @ np.linalg.inv(_OPPONENTS).T
    return (255 * rgb.clip(0, 1)).round().astype(np.uint8)
