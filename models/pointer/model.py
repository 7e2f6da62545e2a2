"""The image model of Hunsberger, Blouw, Bergstra & Eliasmith (2013)."""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from ...core.errors import SpikecatError
from ...core.params import Search
from ...core.random import stream
from ...core.records import Stimulus, Task
from ...memory.pointers import Memory, make_labels
from ..base import BACKENDS, Context, Learner
from ..percepts import ImageModel

MAX_SPIKING_CATEGORIES = 32


class MemoryModel(ImageModel):
    """An image model with a semantic-pointer memory."""

    backends: ClassVar[tuple[str, ...]] = tuple(BACKENDS)

    noise: Annotated[float, Search(0, 0.6)] = Field(
        default=0.0,
        ge=0,
        le=100,
        description="SD of the noise on each label's match, where a stored percept matches itself "
        "by about 1. More brings close calls nearer to chance.",
    )
    neurons: int = Field(
        default=96,
        ge=4,
        le=1000,
        description="In spikes: neurons for each product, and each dimension of the memory.",
    )
    capacity: float = Field(
        default=5.0,
        gt=0,
        le=1e4,
        description="In spikes: the length of memory that the neurons can hold. Each percept adds "
        "up to 1. More saturates later, and is noisier.",
    )
    hold_synapse: float = Field(
        default=1.0,
        ge=0.005,
        le=100,
        description="In spikes: the memory's time constant, in seconds. Longer drifts less.",
    )
    presentation: float = Field(
        default=0.1,
        ge=0.01,
        le=2,
        description="In spikes: seconds to store or to judge an image, once vision has settled.",
    )

    def labels(self, categories: int) -> np.ndarray:
        """The label pointers. All subjects share them, so that one network can serve all."""
        return make_labels(categories, self.eye().dimensions, stream(self.network_seed, "labels"))

    def check(self, task: Task, backend: str) -> None:
        super().check(task, backend)
        if backend != "rate" and len(task.categories) > MAX_SPIKING_CATEGORIES:
            raise SpikecatError(
                f"In spikes the limit is {MAX_SPIKING_CATEGORIES} categories, and this has "
                f"{len(task.categories)}. Use --backend rate."
            )


class Pointer(MemoryModel):
    """Pixels through a LIF autoencoder into a circular-convolution memory."""

    name: ClassVar[str] = "pointer"
    citation: ClassVar[str] = (
        "Hunsberger, Blouw, Bergstra & Eliasmith (2013), A neural model of human image "
        "categorization."
    )
    default_preset: ClassVar[str] = "fitted"
    studies: ClassVar[bool] = True

    lapse: Annotated[float, Search(0, 0.3)] = Field(
        default=0.0, ge=0, le=1, description="Share of trials that are answered at random."
    )

    def learner(self, task: Task, context: Context) -> Learner:
        if context.backend == "rate":
            return RatePointer(self, task, context)
        from .network import SpikingPointer

        return SpikingPointer(self, task, context)

    def controls(self) -> dict[str, "Pointer"]:  # pyright: ignore[reportIncompatibleMethodOverride]
        if self.vision != "trained":
            return {}
        return {vision: self.replace(vision=vision) for vision in ("untrained", "pixels")}


class PointerLearner(Learner):
    """What rates and spikes share: the same labels, noise and lapses for the same subject."""

    def __init__(self, model: Pointer, task: Task, context: Context) -> None:
        super().__init__(task)
        self.model, self.view = model, model.eye().view(task)
        self._rng = context.stream("decisions")
        self.label_of = context.stream("labels").permutation(len(task.categories))
        self._notes: dict[str, float | str] = {}

    def respond(self, stimulus: Stimulus) -> int:
        count = len(self.label_of)
        noise = self.model.noise * self._rng.standard_normal(count)
        lapsed, guess = self._rng.random() < self.model.lapse, int(self._rng.integers(count))
        evidence, race = self.recall(stimulus, noise)
        ranked = np.sort(evidence)
        self._notes = {"margin": float(ranked[-1] - ranked[-2]), "lapsed": float(lapsed)}
        return guess if lapsed else int(np.argmax(race[self.label_of]))

    def learn(self, stimulus: Stimulus, category: int) -> None:
        self.store(stimulus, int(self.label_of[category]))

    def notes(self) -> dict[str, float | str]:
        notes, self._notes = self._notes, {}
        return notes

    def recall(self, stimulus: Stimulus, noise: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each label's match, and the levels after `noise` of which the highest is the choice."""
        raise NotImplementedError

    def store(self, stimulus: Stimulus, label: int) -> None:
        raise NotImplementedError


class RatePointer(PointerLearner):
    """The equations."""

    def __init__(self, model: Pointer, task: Task, context: Context) -> None:
        super().__init__(model, task, context)
        self.memory = Memory(model.labels(len(task.categories)))

    def recall(self, stimulus: Stimulus, noise: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        evidence = self.memory.evidence(self.view.pointer(stimulus))
        return evidence, evidence + noise

    def store(self, stimulus: Stimulus, label: int) -> None:
        self.memory.store(self.view.pointer(stimulus), label)
