"""What passes between an experiment and a learner."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from .errors import SpikecatError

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
    """Training trials end with the right answer and test trials do not, unless `feedback` says."""
    number: int | np.ndarray = 1
    """The block's number within its phase, or one for each trial to span several blocks."""
    ask: bool = True
    """False for study trials, which show the answer and ask for none."""
    new_problem: bool = False
    """Tell the learner first that the categories have changed."""
    columns: Mapping[str, object] = field(default_factory=dict)
    """Further columns for the trial table: one value for the block, or one for each trial."""
    feedback: Sequence[int] | np.ndarray | None = None
    """For each trial, the number of the category that is given as the answer, or `NONE` for no
    feedback. It may differ from the item's category, against which responses are still scored."""
    delay: float | Sequence[float] | np.ndarray = 0.0
    """Seconds from the response to the feedback: one value for the block, or one for each trial."""
    right_or_wrong: bool = False
    """The feedback says only whether the response was the answer, not what the answer was."""
    label_first: bool = False
    """The answer is shown before the stimulus and the response, as in learning by observation."""

    def trials(self, answers: np.ndarray, categories: int, rng: np.random.Generator) -> "Trials":
        """The block as a learner meets it.

        Args:
            answers: The number of each item's category, or `NONE`.
            categories: How many categories there are.
            rng: Draws the `lots`, if the feedback says only right or wrong.
        """
        order = np.asarray(self.order, dtype=np.int64)
        if self.feedback is None:
            feedback = answers[order] if self.phase == "train" else np.full_like(order, NONE)
        else:
            feedback = np.asarray(self.feedback)
            if feedback.shape != order.shape or not np.isin(feedback, range(-1, categories)).all():
                raise SpikecatError(
                    f"A block's feedback needs one category number from 0 to {categories - 1} "
                    f"for each of its {len(order)} trials, or -1 where there is no feedback."
                )
            feedback = feedback.astype(np.int64)
        delay = np.asarray(self.delay, dtype=float)
        if delay.shape not in ((), order.shape) or not (delay >= 0).all():
            raise SpikecatError("A block's delay is 0 seconds or more: one value, or one a trial.")
        if self.right_or_wrong and (self.label_first or not self.ask):
            raise SpikecatError(
                "Feedback that says right or wrong follows a response. "
                "Give the block neither label_first=True nor ask=False."
            )
        delay = np.full(len(order), delay)
        lots = rng.random(len(order)) if self.right_or_wrong else np.empty(0)
        return Trials(order, feedback, self.ask, delay, self.right_or_wrong, self.label_first, lots)


@dataclass(frozen=True, eq=False)
class Trials:
    """What a learner is exposed to in one block."""

    order: np.ndarray
    """For each trial, the index of its stimulus in the task."""
    feedback: np.ndarray
    """For each trial, the category that is given as the answer, or `NONE`."""
    ask: bool
    """Whether the subject responds."""
    delay: np.ndarray
    """For each trial, the seconds from the response to the feedback."""
    right_or_wrong: bool
    """If so, a learner may use `feedback` only to see whether its response equals it."""
    label_first: bool
    """Whether `feedback` is shown before the stimulus."""
    lots: np.ndarray
    """With `right_or_wrong`, a random number from 0 to 1 for each trial, to guess the answer by."""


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
