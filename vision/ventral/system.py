"""The visual system `ventral` as firing rates: from a retina through V1, V2 and V4 to IT."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from functools import cache, cached_property
from pathlib import Path
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ...core.errors import SpikecatError
from ...core.random import stream
from ...storage.files import PathLike, read_arrays, write_arrays
from ..neurons import lif_rate
from ..system import FIELD
from ..untrained import pink_noise
from .cells import (
    COMPLEX_CELLS,
    FILTERS,
    SIMPLE_THRESHOLD,
    complex_rates,
    normalized,
    simple_drives,
)
from .retina import INPUTS, READINGS, WINDOW, retina

SHIPPED = Path(__file__).parents[2] / "weights" / "ventral.npz"

SOURCES = COMPLEX_CELLS + READINGS.stop - READINGS.start
"""What V4 hears: the complex cells' rates, then the eye's readings."""
IT_REST = 4.0
"""How far above its threshold an IT neuron's current rests."""

_FORMAT = ("ventral-weights", 1)
_AT_ONCE = 4  # images whose V1 still fits in the processor's cache
_SHAPES = {
    "filters": (FILTERS, FIELD, FIELD),
    "v4_weights": ("populations", SOURCES),
    "v4_offsets": ("populations",),
    "tuning": (2, "neurons"),
    "decoders": ("populations", "neurons", "outputs"),
    "it_weights": ("dimensions", "populations", "outputs"),
}


@dataclass(frozen=True, eq=False, repr=False)
class VentralSystem:
    """Four layers of LIF neurons that see form, colour and lightness. Get one from `load`.

    V1 holds the simple cells, and V2 the complex cells. Its arrays are read-only.
    """

    filters: np.ndarray
    """V1's receptive fields, (16, 9, 9), which all places and scales share."""
    v4_weights: np.ndarray
    """From the complex cells' rates and the eye's readings to each V4 population's number."""
    v4_offsets: np.ndarray
    """Added to each population's number, which then lies between about -1 and 1."""
    tuning: np.ndarray
    """Two rows: the gain on that number, and the bias, of each neuron in any population."""
    decoders: np.ndarray
    """From each population's rates to its outputs. Those that it does not use are zero."""
    it_weights: np.ndarray
    """From V4's outputs to a current for each dimension: into one IT neuron, and out of another."""

    inputs: ClassVar[int] = INPUTS
    """The numbers in one retina."""

    def __post_init__(self) -> None:
        for field in fields(self):
            copy = np.array(getattr(self, field.name), np.float32, order="C")
            copy.flags.writeable = False
            object.__setattr__(self, field.name, copy)

    @classmethod
    def load(cls, path: PathLike | None = None) -> "VentralSystem":
        """Read the weights that `spikecat train --vision ventral` wrote, or else the shipped ones.

        Args:
            path: An `.npz` file of weights, or None for the shipped ones.
        """
        if path is None:
            return _shipped()
        arrays = read_arrays(path, *_FORMAT)
        _check(arrays, path)
        return cls(**{name: arrays[name] for name in _SHAPES})

    def save(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write the weights to one `.npz` file.

        Args:
            path: The file to write.
            overwrite: Replace it if it exists.
        """
        if not overwrite and Path(path).exists():
            raise SpikecatError(f"{path} already exists. Choose another, or pass overwrite=True.")
        write_arrays(path, *_FORMAT, {name: getattr(self, name) for name in _SHAPES})

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of the numbers, which does not depend on how a file compressed them."""
        sha = hashlib.sha256()
        for name in _SHAPES:
            sha.update(getattr(self, name).astype("<f4").tobytes())
        return sha.hexdigest()

    @property
    def dimensions(self) -> int:
        """Of a pointer."""
        return len(self.it_weights)

    def retinas(self, images: Iterable[ArrayLike]) -> np.ndarray:
        """Return what the eye sends to the cortex for each image, as (images, `inputs`).

        Args:
            images: Grey, RGB or RGBA arrays of any sizes. Floats run from 0 to 1, and integers
                from 0 to 255 (65,535 for `uint16`). A blank image is seen as one colour.
        """
        return np.array([retina(image) for image in images], np.float32).reshape(-1, INPUTS)

    def rates(self, retinas: ArrayLike) -> list[np.ndarray]:
        """Return the steady rates of V1, V2, V4 and IT, in Hz, each as (images, neurons).

        Args:
            retinas: As the method of that name gives them.
        """
        rows = _checked(retinas)
        drives = simple_drives(rows, self.filters)
        simple = lif_rate(np.concatenate([drives, -drives], axis=2) - SIMPLE_THRESHOLD)
        return [layer.reshape(len(rows), -1) for layer in (simple, *self._onwards(rows, drives))]

    def pointers(self, retinas: ArrayLike) -> np.ndarray:
        """Return each image's semantic pointer: the differences in IT's pairs, at unit length.

        Args:
            retinas: As the method of that name gives them. No row affects another's result.
        """
        rows = _checked(retinas)
        pointers = np.empty((len(rows), self.dimensions))
        for start in range(0, len(rows), _AT_ONCE):
            part = rows[start : start + _AT_ONCE]
            it = self._onwards(part, simple_drives(part, self.filters))[-1]
            pointers[start : start + _AT_ONCE] = np.subtract(*np.split(it, 2, axis=1))
        return pointers / np.maximum(np.linalg.norm(pointers, axis=1, keepdims=True), 1e-12)

    def untrained(self, seed: int = 0) -> "VentralSystem":
        """Return a control with random filters, which are all that this system learns.

        They are scaled to be driven as hard by 1/f noise as this system's are.

        Args:
            seed: For the filters and the noise. Another seed gives another control.
        """
        rng = stream(seed, "untrained ventral system")
        filters = normalized(rng.standard_normal(self.filters.shape))
        noise = self.retinas(
            0.5 + image / np.ptp(image) / 2 for image in pink_noise(20, WINDOW, rng)
        )
        trained, random = (simple_drives(noise, each).std() for each in (self.filters, filters))
        return replace(self, filters=filters * trained / random)

    def _onwards(self, retinas: np.ndarray, drives: np.ndarray) -> list[np.ndarray]:
        """The rates of V2, V4 and IT. Each image has its own products, so batches round alike."""
        v2 = complex_rates(drives)
        sources = np.hstack([v2, retinas[:, READINGS]])
        numbers = self.v4_weights @ sources[..., None] + self.v4_offsets[:, None]
        v4 = lif_rate(numbers * self.tuning[0] + (self.tuning[1] - 1))
        outputs = (v4[:, :, None] @ self.decoders).reshape(len(retinas), -1, 1)
        currents = (self.it_weights.reshape(self.dimensions, -1) @ outputs)[..., 0]
        return [v2, v4, lif_rate(IT_REST + np.hstack([currents, -currents]))]


@cache
def _shipped() -> VentralSystem:
    return VentralSystem.load(SHIPPED)


def _checked(retinas: ArrayLike) -> np.ndarray:
    rows = np.asarray(retinas)
    if rows.dtype.kind != "f" or rows.ndim > 2 or rows.shape[-1:] != (INPUTS,):
        raise SpikecatError(
            f"This visual system takes rows of {INPUTS:,} numbers, not {rows.dtype} of shape "
            f"{rows.shape}. Pass the images through its `retinas` first."
        )
    if not np.isfinite(rows).all():
        raise SpikecatError("A retina holds NaN or infinite numbers. Make it with `retinas`.")
    return np.atleast_2d(rows.astype(np.float32, copy=False))


def _check(arrays: dict[str, np.ndarray], path: PathLike) -> None:
    def damaged(problem: str) -> SpikecatError:
        cure = "Make it again with `spikecat train --vision ventral`."
        return SpikecatError(f"{path} is damaged: {problem}. {cure}")

    sizes: dict[str, int] = {}
    for name, axes in _SHAPES.items():
        array = arrays.get(name)
        if array is None or array.ndim != len(axes) or array.size == 0:
            raise damaged(f"it has no {name}")
        for axis, size in zip(axes, array.shape, strict=True):
            if size != (sizes.setdefault(axis, size) if isinstance(axis, str) else axis):
                raise damaged(f"its {name} cannot have the shape {array.shape}")
        if array.dtype.kind not in "uif" or not np.isfinite(array).all():
            raise damaged(f"its {name} should hold finite numbers")
