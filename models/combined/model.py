"""The model `combined`."""

from typing import ClassVar

from ...core.records import Task
from ..base import Context, Learner
from ..covis.rules import rules_for
from .learner import RateLearner
from .parameters import CombinedParameters


class Combined(CombinedParameters):
    """From pixels, a pointer memory and a striatum compete with verbal rules."""

    name: ClassVar[str] = "combined"
    citation: ClassVar[str] = (
        "Built from Hunsberger, Blouw, Bergstra & Eliasmith (2013) and Edmunds & Wills (2016)."
    )
    default_preset: ClassVar[str] = "fitted"

    def check(self, task: Task, backend: str) -> None:
        super().check(task, backend)
        if self.verbal_system and task.has_features:
            rules_for(task, self.compound_rules)

    def learner(self, task: Task, context: Context) -> Learner:
        if context.backend == "rate":
            return RateLearner(self, task, context)
        from .network import SpikingLearner

        return SpikingLearner(self, task, context)
