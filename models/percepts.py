"""What an image model sees: each stimulus on the retina, and its semantic pointer."""

import os
from collections.abc import Sequence
from functools import cached_property, partial
from typing import Annotated, ClassVar
from weakref import WeakKeyDictionary

import numpy as np
from pydantic import BeforeValidator, Field

from ..core.records import Stimulus, Task
from ..storage.image_files import FileStimulus
from ..vision.eye import Eye, Vision, open_eye
from ..vision.looking import look, look_ahead, retina_of
from .base import Model

HELD = 2048
"""A view of more files than this leaves their pointers on the shelf."""

WeightsFile = Annotated[
    str | None, BeforeValidator(lambda p: os.fspath(p) if isinstance(p, os.PathLike) else p)
]

_views: WeakKeyDictionary[Task, dict[Eye, "View"]] = WeakKeyDictionary()


class ImageModel(Model):
    """A model that starts from pixels."""

    needs: ClassVar[tuple[str, ...]] = ("images",)

    vision: Vision = Field(
        default="trained",
        description="The visual system: trained is the paper's, and ventral sees colour and "
        "tolerates changes of place and size. Controls: either one untrained, or bare pixels.",
    )
    weights: WeightsFile = Field(
        default=None,
        description="A file of either system from `spikecat train`, in place of the shipped one.",
    )
    network_seed: int = Field(
        default=0,
        ge=0,
        lt=2**31,
        description="Draws what all subjects share: tuning curves, labels and untrained weights.",
    )

    def eye(self) -> Eye:
        """The visual system that these parameters name."""
        return open_eye(self.vision, self.weights, self.network_seed)

    def view(self, task: Task) -> "View":
        """How `task` looks. It is kept while the task lives, since a fit asks again and again."""
        views, eye = _views.setdefault(task, {}), self.eye()
        if eye not in views:
            views[eye] = View(eye, task.stimuli)
        return views[eye]

    def look_ahead(self, stimuli: Sequence[Stimulus], jobs: int | None, show: bool) -> None:
        """Work out some percepts now, for every subject and worker to find.

        Args:
            stimuli: Each must have an image.
            jobs: The most processes to use. None is one for each core.
            show: Show a progress bar.
        """
        opener = partial(open_eye, self.vision, self.weights, self.network_seed)
        look_ahead(opener, stimuli, jobs, show=show)

    def check(self, task: Task, backend: str) -> None:
        super().check(task, backend)
        if task.has_images:
            self.view(task).check()

    def fingerprint(self) -> dict[str, str]:
        system = self.eye().system
        return {} if system is None else {"weights": system.digest}


class View:
    """The retinal images and pointers of some stimuli, worked out together. Others work too.

    Args:
        eye: What looks.
        stimuli: Those to work out together. Each must have an image.
    """

    def __init__(self, eye: Eye, stimuli: Sequence[Stimulus]) -> None:
        self._eye, self._unchecked = eye, stimuli
        held = len(stimuli) <= HELD or not isinstance(stimuli[0], FileStimulus)
        self._rows = {each: row for row, each in enumerate(dict.fromkeys(stimuli if held else ()))}

    def check(self) -> None:
        """Raise `SpikecatError` if the eye cannot see one of the images that are at hand."""
        for stimulus in self._unchecked:
            is_file = isinstance(stimulus, FileStimulus)
            if not is_file or (stimulus.file.few and not self._eye.sees_colour):
                self.retina(stimulus)
        self._unchecked = ()

    def retina(self, stimulus: Stimulus) -> np.ndarray:
        """`stimulus` as the one row that the visual system takes in."""
        return retina_of(self._eye, stimulus)

    def pointer(self, stimulus: Stimulus) -> np.ndarray:
        """The semantic pointer of `stimulus`, at unit length."""
        row = self._rows.get(stimulus)
        return self._eye.unit(look(self._eye, [stimulus])[0] if row is None else self._signals[row])

    @cached_property
    def _signals(self) -> np.ndarray:
        return look(self._eye, list(self._rows))
