"""A plan: an experiment, a model, a backend and a seed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..core.errors import unknown
from ..core.records import Item, Stimulus, Task
from ..experiments.base import Experiment, Subject
from ..models.base import Model
from ..models.percept_features import PerceptFeatures
from ..models.percepts import ImageModel
from ..storage.image_files import FileStimulus
from ..storage.shelf import SHELF, Shelf


@dataclass(frozen=True)
class Plan:
    """Everything that settles what each subject does."""

    experiment: Experiment
    model: Model
    backend: str = "rate"
    seed: int = 0
    percepts: PerceptFeatures | None = None
    """How the images become features, if they take the place of the experiment's own."""
    shelf: Shelf = field(default=SHELF, repr=False, compare=False)
    """Goes to workers with the plan, so that they find the percepts that are already known."""

    def subject(self, number: int) -> Subject:
        """The subject with this `number`, counting from 1 across conditions."""
        return self.experiment.subject(self.seed, number, studies=self.model.studies)

    def numbers(self, subjects: int, conditions: Sequence[str] | None = None) -> list[int]:
        """The numbers of the first `subjects` subjects in each of `conditions`, or in all."""
        known = self.experiment.conditions()
        for condition in conditions or ():
            if condition not in known:
                raise unknown("condition", condition, known)
        turns = [turn for turn, name in enumerate(known) if not conditions or name in conditions]
        return [place * len(known) + turn + 1 for place in range(subjects) for turn in turns]

    def task(self, items: Sequence[Item]) -> Task:
        """What the model may know of one subject's `items`."""
        task = self.experiment.task(items)
        return self.percepts.task(task) if self.percepts else task

    def look_ahead(
        self, numbers: Sequence[int], jobs: int | None, *, show: bool = True, carry: bool = False
    ) -> None:
        """Work out the percepts of the image files that some subjects will see, each once.

        Args:
            numbers: The subjects'.
            jobs: The most processes to use. None is one for each core.
            show: Show a progress bar.
            carry: Let a few files' pixels travel with the plan, to other machines.
        """
        files: dict[Stimulus, None] = {}
        for number in numbers:
            stimuli = [item.stimulus for item in self.experiment.items(self.subject(number))]
            if not (stimuli and isinstance(stimuli[0], FileStimulus)):
                return  # drawn images are each subject's own, and whoever draws them looks
            files |= dict.fromkeys(stimuli)
        for viewer in (self.percepts, self.model):
            if isinstance(viewer, PerceptFeatures | ImageModel):
                viewer.look_ahead(list(files), jobs, show)
        for stimulus in files if carry else ():
            if isinstance(stimulus, FileStimulus):
                stimulus.file.carry()

    def describe(self) -> dict[str, Any]:
        """The plan as plain data."""
        return {
            "experiment": self.experiment.name,
            "model": self.model.name,
            "backend": self.backend,
            "seed": self.seed,
            "experiment_parameters": self.experiment.model_dump(mode="json"),
            "model_parameters": self.model.model_dump(mode="json"),
            "hashes": self.experiment.fingerprint() | self.model.fingerprint(),
            **({"percepts": self.percepts.describe()} if self.percepts else {}),
        }
