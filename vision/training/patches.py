"""Random square patches of photographs, which the visual system is trained and scored on."""

from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

import numpy as np

from ...core.errors import SpikecatError
from ...storage.images import read_image, shrink
from ..system import RETINA, standardize

MIN_CONTRAST = 0.002
"""A patch whose luminance has a smaller SD (half a grey level of 255) counts as blank."""

LONGEST_SIDE = 1536
"""Larger photographs are scaled down to this, the width of a van Hateren image."""

MAX_TOTAL_PIXELS = 500_000_000

_ROUNDS = 200
_PHOTOS = (
    "astronaut.png",
    "brick.png",
    "camera.png",
    "chelsea.png",
    "coffee.png",
    "grass.png",
    "gravel.png",
    "motorcycle_left.png",
    "rocket.jpg",
)


def bundled_photos() -> list[Path]:
    """Return the photographs that are installed with scikit-image."""
    folder = Path(str(files("skimage"))) / "data"
    photos = [folder / name for name in _PHOTOS if (folder / name).exists()]
    if not photos:
        raise SpikecatError("This scikit-image has no photographs. Name some images to train on.")
    return photos


def read_scenes(paths: Sequence[Path]) -> list[np.ndarray]:
    """Read images to take patches from, refusing any that is too small or blank.

    Args:
        paths: The image files. Each is read as luminance, and shrunk to at most `LONGEST_SIDE`.
    """
    scenes, pixels = [], 0
    for path in paths:
        scene = shrink(read_image(path), LONGEST_SIDE)
        if min(scene.shape) < RETINA:
            raise SpikecatError(
                f"{path} gives {scene.shape[1]}x{scene.shape[0]} pixels, and a patch needs "
                f"{RETINA}x{RETINA}. Leave it out."
            )
        if scene.std() < MIN_CONTRAST:
            raise SpikecatError(
                f"{path} is blank, so nothing can be learned from it. Leave it out."
            )
        pixels += scene.size
        if pixels > MAX_TOTAL_PIXELS:
            raise SpikecatError(
                f"The first {len(scenes) + 1} images pass the limit of "
                f"{MAX_TOTAL_PIXELS // 10**6} million pixels in all. Use fewer: ten are enough."
            )
        scenes.append(scene)
    return scenes


def sample_patches(
    images: Sequence[np.ndarray], count: int, rng: np.random.Generator
) -> np.ndarray:
    """Return `count` unwhitened patches of zero mean and unit variance, as (count, 900).

    Each image is drawn equally often. Blank patches, such as burnt-out sky, are drawn again.

    Args:
        images: Luminance from 0 to 1, each at least 30 pixels high and wide.
        count: The number of patches.
        rng: Chooses the images and the places.
    """
    shapes = np.array([image.shape for image in images])
    kept = np.empty((0, RETINA, RETINA), np.float32)
    for _ in range(_ROUNDS):
        sources = rng.integers(len(images), size=count + count // 4 + 8)
        corners = rng.integers(shapes[sources] - RETINA + 1)
        patches = np.stack(
            [
                images[source][top : top + RETINA, left : left + RETINA]
                for source, (top, left) in zip(sources, corners, strict=True)
            ]
        )
        kept = np.concatenate([kept, patches[patches.std(axis=(1, 2)) >= MIN_CONTRAST]])
        if len(kept) >= count:
            return standardize(kept[:count])
    raise SpikecatError(
        "The images are blank almost everywhere. Use photographs with visible detail."
    )
