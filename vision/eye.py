"""Every visual system behind one face: from images of any size to semantic pointers."""

import os
from collections.abc import Iterable, Iterator, Sized
from functools import cached_property, lru_cache
from itertools import islice
from pathlib import Path
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from ..core.errors import SpikecatError, unknown, whole_number
from ..core.progress import progress_bar
from ..core.random import stream
from ..storage.files import PathLike, arrays_kind
from ..storage.images import to_retina
from .system import PIXELS, RETINA, VisualSystem, standardize
from .untrained import pink_noise
from .ventral.retina import picture as ventral_picture
from .ventral.system import VentralSystem

Vision = Literal["trained", "untrained", "pixels", "ventral", "untrained-ventral"]
System = VisualSystem | VentralSystem

AT_ONCE = 256
"""Images that go through a visual system together."""


class Eye:
    """A visual system, or bare pixels if `system` is None."""

    def __init__(self, system: System | None) -> None:
        self.system = system
        self.sees_colour = isinstance(system, VentralSystem)
        if isinstance(system, VentralSystem):
            self.dimensions = system.dimensions
        else:
            self.dimensions = PIXELS if system is None else len(system.mean_it)

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of the system's weights, or `pixels`."""
        return "pixels" if self.system is None else self.system.digest

    @cached_property
    def typical_length(self) -> float:
        """The mean length of IT's centred rates, in Hz, over images with a natural spectrum."""
        assert isinstance(self.system, VisualSystem)
        images = pink_noise(200, RETINA, stream(0, "typical length"))
        centred = self.system.rates(images)[-1] - self.system.mean_it
        return round(float(np.linalg.norm(centred, axis=1).mean()), 1)

    def retina(self, image: ArrayLike, name: str = "An image") -> np.ndarray:
        """An image as the one row that the system takes in.

        Args:
            image: Grey or colour, of any size.
            name: What an error calls it.
        """
        try:
            if isinstance(self.system, VentralSystem):
                return self.system.retinas([image])[0]
            grey = to_retina(image)
        except ValueError as error:  # NumPy's too, for rows of unequal length
            raise SpikecatError(f"{name} cannot be seen. {error}") from None
        if is_blank(grey):
            raise SpikecatError(
                f"{name} is blank in grey, and this visual system sees only contrast. Leave it "
                "out, or use vision=ventral, which sees colour and lightness."
            )
        return standardize(grey)[0]

    def picture(self, retina: np.ndarray) -> np.ndarray:
        """A `retina` to look at: grey on any scale, or `uint8` colour if the system sees it."""
        return ventral_picture(retina) if self.sees_colour else retina.reshape(RETINA, RETINA)

    def signals(self, retinas: np.ndarray) -> np.ndarray:
        """The pointers of some `retinas`, in float32 and before `unit`."""
        return retinas if self.system is None else self.system.pointers(retinas).astype(np.float32)

    def unit(self, signals: np.ndarray) -> np.ndarray:
        """`signals` in double precision and at unit length."""
        return signals.astype(float) / PIXELS**0.5 if self.system is None else signals.astype(float)

    def sources(self, pointers: np.ndarray) -> np.ndarray:
        """What IT mixed into `pointers`: V4's outputs for `ventral`, and otherwise the same."""
        if not isinstance(self.system, VentralSystem):
            return pointers
        return pointers @ self.system.it_weights[:, self.system.decoders.any(axis=1)]


def is_blank(grey: np.ndarray) -> bool:
    """Whether the luminances in `grey` are too alike for `standardize`."""
    low, high = float(grey.min()), float(grey.max())
    return high - low <= 1e-6 * max(-low, high)


def load_system(vision: str = "trained", weights: PathLike | None = None) -> System:
    """The trained system behind a vision.

    Args:
        vision: One of `Vision`.
        weights: A file of either system from `spikecat train`, in place of the shipped weights.
    """
    if vision not in get_args(Vision):
        raise unknown("vision", vision, get_args(Vision))
    ventral = vision.endswith("ventral")
    if weights is None:
        return VentralSystem.load() if ventral else VisualSystem.load()
    if "ventral" in arrays_kind(weights, "weights"):
        return VentralSystem.load(weights)
    system = VisualSystem.load(weights)
    if ventral:
        raise SpikecatError(
            f"{weights} holds the paper's visual system, not a ventral one. Use vision=trained."
        )
    return system


def open_eye(vision: str, weights: PathLike | None = None, seed: int = 0) -> Eye:
    """The eye of this name. The last few are kept.

    Args:
        vision: One of `Vision`.
        weights: A file of either system from `spikecat train`, in place of the shipped weights.
        seed: Draws the weights of an untrained system.
    """
    path = Path(weights) if weights else None
    changed = path.stat().st_mtime_ns if path and path.is_file() else None
    return _eye(vision, path, seed if vision.startswith("untrained") else 0, changed)


@lru_cache(maxsize=6)
def _eye(vision: str, weights: Path | None, seed: int, _changed: int | None) -> Eye:
    system = load_system(vision, weights)
    if vision == "pixels":
        return Eye(None)
    return Eye(system.untrained(seed) if vision.startswith("untrained") else system)


def percepts(
    images: Iterable[ArrayLike],
    vision: Vision = "ventral",
    *,
    weights: PathLike | None = None,
    seed: int = 0,
) -> np.ndarray:
    """What a visual system makes of some images: one row of unit length for each.

    The similarity of two images is the dot product of their rows.

    Args:
        images: A list of arrays, each grey (height, width) or colour (height, width, 3 or 4), of
            any sizes. Floats run from 0 (black) to 1, and integers from 0 to 255.
        vision: `ventral`; `trained`, which is the paper's system; or a control: `untrained`,
            `untrained-ventral` or `pixels`.
        weights: A file from `spikecat train`, in place of the shipped weights.
        seed: Draws the weights of an untrained system.
    """
    if not isinstance(vision, str):
        raise unknown("vision", vision, get_args(Vision))
    eye = open_eye(vision, weights, whole_number("seed", seed, 0, 2**31 - 1))
    retinas = (eye.retina(image, f"Image {n}") for n, image in enumerate(_each(images), start=1))
    rows = [np.empty((0, eye.dimensions))]
    total = len(images) if isinstance(images, Sized) else None
    with progress_bar(total, "looking", "images") as bar:
        while batch := list(islice(retinas, AT_ONCE)):
            rows.append(eye.unit(eye.signals(np.array(batch))))
            bar.update(len(batch))
    return np.concatenate(rows)


def _each(images: Any) -> Iterator[ArrayLike]:
    """The members of `images`, if they are images and not, say, the rows of one."""
    shape = getattr(images, "shape", ())
    if len(shape) == 2 or (len(shape) == 3 and shape[2] <= 4 < shape[0]):
        raise SpikecatError(f"That is one image, of shape {shape}. Put it in a list: [image].")
    if isinstance(images, str | os.PathLike) or not isinstance(images, Iterable):
        raise SpikecatError(f"Give a list of images as arrays, not {type(images).__name__}.")
    for image in images:
        if isinstance(image, str | os.PathLike):
            raise SpikecatError(
                f"Give arrays, not paths. Read {image} with spikecat.read_image(path, colour=True)."
            )
        yield image
