"""What an image model sees: each stimulus on the retina, and its semantic pointer."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from pathlib import Path
from typing import ClassVar, Literal
from weakref import WeakKeyDictionary

import numpy as np
from pydantic import Field

from ..core.errors import SpikecatError
from ..core.random import stream
from ..core.records import Stimulus, Task
from ..storage.images import to_retina
from ..vision.system import PIXELS, RETINA, SIZES, VisualSystem, standardize
from ..vision.untrained import pink_noise
from .base import Model

_AT_ONCE = 256


class ImageModel(Model):
    """A model that starts from pixels."""

    needs: ClassVar[tuple[str, ...]] = ("images",)

    vision: Literal["trained", "untrained", "pixels"] = Field(
        default="trained",
        description="The trained visual system, or a control: the same with random weights, or "
        "none, so that the 900 pixels are the pointer.",
    )
    weights: str | None = Field(
        default=None, description="A file from `spikecat train`, in place of the shipped weights."
    )
    network_seed: int = Field(
        default=0,
        ge=0,
        lt=2**31,
        description="Draws what all subjects share: tuning curves, labels and untrained weights.",
    )

    def eye(self) -> "Eye":
        """The visual system that these parameters name."""
        path = Path(self.weights) if self.weights else None
        changed = path.stat().st_mtime_ns if path and path.is_file() else None
        return _eye(self.vision, self.weights, self.network_seed, changed)

    def check(self, task: Task, backend: str) -> None:
        super().check(task, backend)
        self.eye().view(task)

    def fingerprint(self) -> dict[str, str]:
        system = self.eye().system
        return {} if system is None else {"weights": system.digest}


class Eye:
    """A visual system, or bare pixels if `system` is None."""

    def __init__(self, system: VisualSystem | None) -> None:
        self.system = system
        self.dimensions = PIXELS if system is None else SIZES[-1]
        self._views: WeakKeyDictionary[Task, View] = WeakKeyDictionary()

    @cached_property
    def typical_length(self) -> float:
        """The mean length of IT's centred rates, in Hz, over images with a natural spectrum."""
        assert self.system is not None
        images = pink_noise(200, RETINA, stream(0, "typical length"))
        centred = self.system.rates(images)[-1] - self.system.mean_it
        return round(float(np.linalg.norm(centred, axis=1).mean()), 1)

    def view(self, task: Task) -> "View":
        """How `task` looks. It is kept while the task lives, since a fit asks again and again."""
        if task not in self._views:
            self._views[task] = View(self.system, task.stimuli)
        return self._views[task]


class View:
    """The retinal images and pointers of some stimuli, worked out together. Others work too.

    Args:
        system: The visual system, or None for bare pixels.
        stimuli: Those to work out together. Each must have an image.
    """

    def __init__(self, system: VisualSystem | None, stimuli: Sequence[Stimulus]) -> None:
        self._system = system
        self._rows = {stimulus: row for row, stimulus in enumerate(dict.fromkeys(stimuli))}
        self._retinas = standardize([_on_retina(stimulus) for stimulus in self._rows])

    def retina(self, stimulus: Stimulus) -> np.ndarray:
        """The 900 pixels of `stimulus`, at zero mean and unit variance."""
        return self._of(stimulus)._retinas[self._rows.get(stimulus, 0)]

    def pointer(self, stimulus: Stimulus) -> np.ndarray:
        """The semantic pointer of `stimulus`, at unit length."""
        return self._of(stimulus)._pointers[self._rows.get(stimulus, 0)]

    def _of(self, stimulus: Stimulus) -> "View":
        return self if stimulus in self._rows else View(self._system, [stimulus])

    @cached_property
    def _pointers(self) -> np.ndarray:
        if self._system is None:
            return self._retinas.astype(float) / PIXELS**0.5
        parts = np.split(self._retinas, range(_AT_ONCE, len(self._retinas), _AT_ONCE))
        return np.concatenate([self._system.pointers(part) for part in parts], dtype=float)


def _on_retina(stimulus: Stimulus) -> np.ndarray:
    if stimulus.image is None:
        raise SpikecatError("This model needs images, and a stimulus has none.")
    return to_retina(stimulus.image)


@lru_cache(maxsize=4)
def _eye(vision: str, weights: str | None, seed: int, _changed: int | None) -> Eye:
    system = VisualSystem.load(weights)
    if vision == "pixels":
        return Eye(None)
    return Eye(system.untrained(seed) if vision == "untrained" else system)
