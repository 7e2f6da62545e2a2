"""The model `covis`."""

from typing import ClassVar

import numpy as np

from ...core.errors import SpikecatError
from ...core.records import Task
from ..base import BACKENDS, Context, Learner, Model
from .competition import Competition
from .implicit import RateStriatum
from .learner import RateLearner
from .parameters import SensoryParameters, StriatumParameters, VerbalParameters
from .rules import rules_for
from .sensory import sensory_activations


class Covis(StriatumParameters, SensoryParameters, VerbalParameters, Model):
    """Verbal rules compete with a striatum that learns from dopamine."""

    name: ClassVar[str] = "covis"
    citation: ClassVar[str] = (
        "Edmunds & Wills (2016), Modeling category learning using a dual-system approach: A "
        "simulation of Shepard, Hovland and Jenkins (1961) by COVIS."
    )
    backends: ClassVar[tuple[str, ...]] = tuple(BACKENDS)
    needs: ClassVar[tuple[str, ...]] = ("features",)
    default_preset: ClassVar[str] = "fitted"

    def check(self, task: Task, backend: str) -> None:
        super().check(task, backend)
        if len(task.categories) < 2:
            raise SpikecatError("The model covis needs at least two categories.")
        rules_for(task, self.compound_rules)
        if backend != "rate":
            from .spiking import POOL, REDUNDANCY
            from .striatum import check_size

            check_size(REDUNDANCY * self._cortex(task).shape[1], len(task.categories), POOL)

    def learner(self, task: Task, context: Context) -> Learner:
        cortex = self._cortex(task)
        competition = Competition(task, self, context.stream("verbal"))
        if context.backend != "rate":
            from .spiking import SpikingLearner

            return SpikingLearner(task, cortex, competition, self, context)
        rng = context.stream("implicit")
        striatum = RateStriatum(cortex.shape[1], len(task.categories), self, rng)
        return RateLearner(task, cortex, competition, striatum)

    def _cortex(self, task: Task) -> np.ndarray:
        return sensory_activations(task, self.generalization, self.tuning_width, self.sensory_units)
