"""The parameters of the image model, of which the combined model shares the memory's."""

from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from ...core.errors import SpikecatError
from ...core.params import Search
from ...core.random import stream
from ...core.records import Task
from ...memory.pointers import balanced_labels, make_labels
from ...vision.eye import Eye
from ..base import BACKENDS
from ..percepts import ImageModel

MAX_SPIKING_CATEGORIES = 32


def shared_labels(categories: int, eye: Eye, seed: int, *, balanced: bool = False) -> np.ndarray:
    """The label pointers of a network, as (categories, dimensions).

    Args:
        categories: How many to make.
        eye: Gives their dimensions.
        seed: The network's.
        balanced: Make them add up to zero, whatever the eye.
    """
    # Ventral's percepts of one study share their colour and texture, which must favour no label.
    make = balanced_labels if balanced or eye.sees_colour else make_labels
    return make(categories, eye.dimensions, stream(seed, "labels"))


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
        """The label pointers. All subjects share them, so that one network can serve all.

        Args:
            categories: How many labels to make.
        """
        lasts = self.lasting_rate() is not None
        return shared_labels(categories, self.eye(), self.network_seed, balanced=lasts)

    def lasting_rate(self) -> float | None:
        """The share of a missing recall that the memory makes good, or None if it only adds."""
        return None

    def check(self, task: Task, backend: str) -> None:
        super().check(task, backend)
        if backend != "rate" and len(task.categories) > MAX_SPIKING_CATEGORIES:
            raise SpikecatError(
                f"In spikes the limit is {MAX_SPIKING_CATEGORIES} categories, and this has "
                f"{len(task.categories)}. Use --backend rate."
            )


class PointerParameters(MemoryModel):
    """The memory's parameters, and those of the choice."""

    lapse: Annotated[float, Search(0, 0.3)] = Field(
        default=0.0, ge=0, le=1, description="Share of trials that are answered at random."
    )
    averaging: float = Field(
        default=0.0,
        ge=0,
        le=1,
        description="In rates: a category's images are divided by their number to this power. At "
        "0 they add up, as in the paper. At 1 they are averaged, which suits long training.",
    )

    memory: Literal["sum", "lasting"] = Field(
        default="sum",
        description="sum is the paper's, which fills up. lasting stores only what was missing from "
        "its recall, in synapses, so its matches stay below 1 however long the training.",
    )
    memory_rate: float = Field(
        default=0.2,
        gt=0,
        le=1,
        description="With memory=lasting: the share of the missing recall that a trial makes good.",
    )

    def lasting_rate(self) -> float | None:
        return self.memory_rate if self.memory == "lasting" else None

    def check(self, task: Task, backend: str) -> None:
        super().check(task, backend)
        if self.memory == "lasting" and self.averaging:
            raise SpikecatError("A lasting memory needs no averaging. Set averaging=0.")
        if backend != "rate" and self.averaging:
            raise SpikecatError(
                "The spiking memory cannot average. Set averaging=0, and for long training "
                "memory=lasting; or use --backend rate."
            )
