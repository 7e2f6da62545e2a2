"""A plan: an experiment, a model, a backend and a seed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..core.errors import unknown
from ..experiments.base import Experiment, Subject
from ..models.base import Model


@dataclass(frozen=True)
class Plan:
    """Everything that settles what each subject does."""

    experiment: Experiment
    model: Model
    backend: str = "rate"
    seed: int = 0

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
        }
