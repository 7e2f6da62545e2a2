"""The model `covis`."""

from typing import ClassVar

from pydantic import Field

from ...core.errors import SpikecatError
from ...core.records import Task
from ..base import BACKENDS, Context, Learner, Model
from .competition import Competition, stated_rules
from .implicit import RateStriatum
from .learner import RateLearner
from .parameters import CriterionParameters, SensoryParameters, StriatumParameters, VerbalParameters
from .sensory import new_cortex


class Covis(StriatumParameters, SensoryParameters, CriterionParameters, VerbalParameters, Model):
    """Verbal rules compete with a striatum that learns from dopamine."""

    name: ClassVar[str] = "covis"
    citation: ClassVar[str] = (
        "Edmunds & Wills (2016), Modeling category learning using a dual-system approach: A "
        "simulation of Shepard, Hovland and Jenkins (1961) by COVIS."
    )
    backends: ClassVar[tuple[str, ...]] = tuple(BACKENDS)
    needs: ClassVar[tuple[str, ...]] = ("features",)
    default_preset: ClassVar[str] = "two-systems"
    free_on_request: ClassVar[tuple[str, ...]] = ("verbal_noise", "criterion_rate")

    foreknowledge: bool = Field(
        default=True,
        description="True: scales, criteria, rules and sensory units are fixed from all the task's "
        "stimuli. False: they are learned from those shown so far.",
    )

    def check(self, task: Task, backend: str) -> None:
        super().check(task, backend)
        if len(task.categories) < 2:
            raise SpikecatError("The model covis needs at least two categories.")
        stated_rules(task, self.compound_rules, self.foreknowledge)
        if backend != "rate":
            from .spiking import POOL, REDUNDANCY, units_needed
            from .striatum import check_size

            units = units_needed(task, self.sensory_units)
            check_size(REDUNDANCY * units, len(task.categories), POOL)

    def learner(self, task: Task, context: Context) -> Learner:
        cortex = new_cortex(task, self, self.foreknowledge)
        competition = Competition(task, self, context.stream("verbal"), self.foreknowledge)
        if context.backend != "rate":
            from .spiking import SpikingLearner

            return SpikingLearner(task, cortex, competition, self, context)
        rng = context.stream("implicit")
        striatum = RateStriatum(len(cortex.activations), len(task.categories), self, rng)
        return RateLearner(task, cortex, competition, striatum)
