"""What passes between an experiment and a learner."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

NONE = -1
"""In an array of category numbers: no feedback, or no response."""
PERCEPTS = "percepts"
"""As the value of `features`: make them from the images."""


@dataclass(frozen=True, eq=False)
class Stimulus:
    """Something to look at: an image, a feature vector, or both."""

    image: np.ndarray | None = None
    """Grey `(rows, columns)` or colour `(rows, columns, 3)`, as `uint8` or as floats from 0
    (black) to 1. Models shrink it to their own retina."""
    features: Sequence[float] | np.ndarray | None = None
    """One value for each dimension. Binary features are 0 or 1, and continuous ones are best
    scaled to lie between."""

    @property
    def has_image(self) -> bool:
        """Whether it has an image, which this tells without reading one."""
        return self.image is not None

    def with_features(self, features: Sequence[float] | np.ndarray) -> "Stimulus":
        """The same image, with these `features`."""
        return replace(self, features=features)


@dataclass(frozen=True)
class Item:
    """A stimulus in its role. A learner sees the stimulus alone."""

    name: str
    """Tells it from the other items: the `stimulus` column of the trial table."""
    stimulus: Stimulus
    """What is shown."""
    category: str | None
    """The right answer, or None where no answer is right."""
    kind: str = "old"
    """What the study calls it, such as `prototype`: the `item` column of the trial table."""


@dataclass(frozen=True, eq=False)
class Block:
    """Trials whose order is settled before the first of them."""

    order: Sequence[int] | np.ndarray
    """For each trial, an index into the subject's items."""
    phase: Literal["train", "test"] = "train"
    """Training trials end with the right answer; test trials do not."""
    number: int | np.ndarray = 1
    """The block's number within its phase, or one for each trial to span several blocks."""
    ask: bool = True
    """False for study trials, which show the answer and ask for none."""
    new_problem: bool = False
    """Tell the learner first that the categories have changed."""
    columns: Mapping[str, object] = field(default_factory=dict)
    """Further columns for the trial table: one value for the block, or one for each trial."""


@dataclass(frozen=True, eq=False)
class Task:
    """All that a learner may know beforehand: the possible answers and the possible stimuli."""

    categories: tuple[str, ...]
    """The possible answers. A category's number is its place here, from 0."""
    stimuli: tuple[Stimulus, ...]
    """Every stimulus that may be shown, in the order of the subject's items."""
    common_scale: bool = False
    """Whether the features share one unit, so that a model must not stretch each by itself."""

    @property
    def has_images(self) -> bool:
        """Whether every stimulus has an image."""
        return all(stimulus.has_image for stimulus in self.stimuli)

    @property
    def has_features(self) -> bool:
        """Whether every stimulus has a feature vector."""
        return all(stimulus.features is not None for stimulus in self.stimuli)

    @cached_property
    def features(self) -> np.ndarray:
        """One row of features for each stimulus. Rows may repeat."""
        return np.array([stimulus.features for stimulus in self.stimuli], dtype=float)


@dataclass(frozen=True, eq=False)
class Answers:
    """What a learner did in one block."""

    responses: np.ndarray
    """A category number for each trial, or `NONE`."""
    columns: Mapping[str, np.ndarray] = field(default_factory=dict)
    """The model's own columns, one value for each trial: numbers, or text in object arrays."""
