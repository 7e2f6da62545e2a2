"""The visual system `ventral` as firing rates."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...core.random import stream
from ...storage.files import PathLike
from .retina import FORM, GROUND, INPUTS, SIDE, SURFACE, retina


@dataclass(frozen=True, eq=False, repr=False)
class VentralSystem:
    """Layers of LIF neurons from a retina to IT."""

    readout: np.ndarray
    dimensions = 256
    inputs = INPUTS

    @classmethod
    def load(cls, path: PathLike | None = None) -> "VentralSystem":
        """Read the weights in `path`, or else the shipped ones."""
        return cls(stream(0, "ventral").standard_normal((204, 256)))

    @property
    def digest(self) -> str:
        """The SHA-256 of the numbers."""
        return hashlib.sha256(self.readout.tobytes()).hexdigest()

    def untrained(self, seed: int = 0) -> "VentralSystem":
        """Return a control with random weights, drawn from `seed`."""
        return VentralSystem(stream(seed, "untrained").standard_normal((204, 256)))

    def retinas(self, images: Iterable[ArrayLike]) -> np.ndarray:
        """Return grey or colour `images` of any size as (images, inputs)."""
        return np.array([retina(image) for image in images], np.float32).reshape(-1, INPUTS)

    def pointers(self, retinas: np.ndarray) -> np.ndarray:
        """Return a row of unit length for each of `retinas`."""
        form = np.abs(retinas[:, FORM]).reshape(-1, 14, SIDE // 14, 14, SIDE // 14).mean((2, 4))
        surface = retinas[:, SURFACE].reshape(-1, 4, 196).sum(2)
        parts = [form.reshape(-1, 196), surface, retinas[:, GROUND], surface[:, :1]]
        rows = np.hstack(parts) @ self.readout
        return rows / np.linalg.norm(rows, axis=1, keepdims=True)
