"""Pointers in as few coordinates as hold them, which makes the equations cheap.

Adaptation and learning never leave the space that the stimuli span. So the choice of coordinates
changes no result, and tells the learner nothing.
"""

from functools import lru_cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ....core.random import stream
from ....core.records import Task
from ....vision.eye import Eye
from ..cortex import make_cortex
from ..parameters import CombinedParameters


class Frame(NamedTuple):
    """What each coordinate of a pointer adds to its Fourier coefficients and to the cortex."""

    axes: np.ndarray
    """(coordinates, dimensions)."""
    fourier: np.ndarray
    """(coordinates, 2 x coefficients): real and imaginary parts, scaled to keep dot products."""
    encoders: np.ndarray
    """(coordinates, cortical neurons)."""
    threshold: float
    """The cortex's, for a pointer of length 1."""


class Wiring(NamedTuple):
    """All that decides a frame, apart from the stimuli."""

    eye: Eye
    neurons: int
    threshold: float
    seed: int

    def frame(self, axes: np.ndarray) -> Frame:
        """The frame of these `axes`, which are rows of unit length."""
        axes, dimensions = np.ascontiguousarray(axes), axes.shape[1]
        cortex = make_cortex(self.neurons, dimensions, self.threshold, self.seed)
        twice = np.where(2 * np.arange(dimensions // 2 + 1) % dimensions, 2, 1)
        fourier = (np.fft.rfft(axes) * np.sqrt(twice / dimensions)).astype(np.complex64)
        encoders = np.ascontiguousarray(axes @ cortex.encoders.T, np.float32)
        return Frame(axes, fourier.view(np.float32), encoders, cortex.threshold)


_frames: WeakKeyDictionary[Task, dict[Wiring, Frame]] = WeakKeyDictionary()


def frame_of(model: CombinedParameters, task: Task) -> Frame:
    """The coordinates in which to take a task. They are kept while it lives.

    Args:
        model: The parameters.
        task: With images, its percepts are spanned. Without, each feature gets an axis.
    """
    wiring = Wiring(model.eye(), model.cortex_neurons, model.cortex_threshold, model.network_seed)
    if not task.has_images:
        return _feature_frame(wiring, task.features.shape[1] + 1)
    distinct = dict.fromkeys(task.stimuli)
    if len(distinct) >= wiring.eye.dimensions:
        return _whole_frame(wiring)
    frames = _frames.setdefault(task, {})
    if wiring not in frames:
        view = model.view(task)
        frames.clear()
        frames[wiring] = wiring.frame(
            np.linalg.qr(np.transpose([*map(view.pointer, distinct)]))[0].T
        )
    return frames[wiring]


@lru_cache(maxsize=2)
def _whole_frame(wiring: Wiring) -> Frame:
    return wiring.frame(np.eye(wiring.eye.dimensions))


@lru_cache(maxsize=8)
def _feature_frame(wiring: Wiring, count: int) -> Frame:
    """Random pointers for the features and the context, at right angles if there is room."""
    drawn = stream(wiring.seed, "features").standard_normal((count, wiring.eye.dimensions))
    if count <= wiring.eye.dimensions:
        drawn = np.linalg.qr(drawn.T)[0].T
    return wiring.frame(drawn / np.linalg.norm(drawn, axis=1, keepdims=True))
