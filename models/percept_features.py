"""Features for any model, from the images: the leading components of their percepts."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, Literal
from weakref import WeakKeyDictionary

import numpy as np
from pydantic import Field

from ..core.errors import SpikecatError
from ..core.params import Parameters
from ..core.records import Stimulus, Task
from ..vision.components import leading_components
from ..vision.eye import Eye, Vision, open_eye
from ..vision.looking import batches, image_key, look, look_ahead
from .percepts import HELD, WeightsFile

_tasks: WeakKeyDictionary[Task, dict[tuple[Eye, int], Task]] = WeakKeyDictionary()


class FeatureChoice(Parameters):
    """The option that every experiment takes, as lists and forms show it."""

    features: Literal["own", "percepts"] = Field(
        default="own",
        description="What a model of features gets: the study's own, or the leading components of "
        "its images' percepts. A study that has none of its own gives percepts.",
    )


class PerceptFeatures(Parameters):
    """How images become features. The components are those of the images that one subject sees."""

    components: int = Field(
        default=8,
        ge=1,
        le=512,
        description="With features=percepts: how many of their leading components are features. "
        "More tell images apart better, and take longer.",
    )
    vision: Vision = Field(
        default="ventral", description="With features=percepts: the visual system that gives them."
    )
    weights: WeightsFile = Field(
        default=None,
        description="With features=percepts: a file from `spikecat train`, for that system.",
    )

    def eye(self) -> Eye:
        """The visual system that these options name."""
        return open_eye(self.vision, self.weights)

    def of(self, stimuli: Sequence[Stimulus]) -> np.ndarray:
        """The features of `stimuli`, as rows. An image counts once, however often it is there."""
        eye, keys = self.eye(), [image_key(stimulus) for stimulus in stimuli]
        distinct = dict(zip(keys, stimuli, strict=True))

        @lru_cache(maxsize=1)
        def seen(batch: tuple[bytes, ...]) -> np.ndarray:
            return eye.unit(look(eye, [distinct[key] for key in batch], batch))

        places = leading_components(
            lambda: map(seen, batches(tuple(distinct), HELD)), self.components
        )
        rows = {key: row for row, key in enumerate(distinct)}
        return places[[rows[key] for key in keys]]

    def task(self, task: Task) -> Task:
        """`task` with these features in place of its own. It is kept while `task` lives."""
        made, variant = _tasks.setdefault(task, {}), (self.eye(), self.components)
        if variant not in made:
            self.check(task)
            rows = zip(task.stimuli, self.of(task.stimuli), strict=True)
            distinct = {stimulus: stimulus.with_features(row) for stimulus, row in rows}
            stimuli = tuple(distinct[stimulus] for stimulus in task.stimuli)
            made[variant] = replace(task, stimuli=stimuli, common_scale=True)
        return made[variant]

    def check(self, task: Task) -> None:
        """Raise `SpikecatError` unless every stimulus of `task` has an image."""
        if not task.has_images:
            raise SpikecatError(
                "features=percepts needs images, which these stimuli lack. Leave it out."
            )

    def look_ahead(self, stimuli: Sequence[Stimulus], jobs: int | None, show: bool) -> None:
        """Work out some percepts now. The arguments are those of `ImageModel.look_ahead`."""
        look_ahead(partial(open_eye, self.vision, self.weights), stimuli, jobs, show=show)

    def describe(self) -> dict[str, Any]:
        """These options as plain data, with the digest of the weights."""
        return self.model_dump(mode="json") | {"weights_sha256": self.eye().digest}
