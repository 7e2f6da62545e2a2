"""The model `combined`."""

import warnings
from typing import ClassVar

from ...core.errors import SpikecatError
from ...core.records import Task
from ..base import Context, Learner
from ..covis.parameters import StriatumParameters, VerbalParameters
from ..covis.rules import rules_for
from .adaptive.parameters import SHARED, AdaptiveParameters
from .adaptive.rates import RateLearner as AdaptiveRates
from .joined.learner import RateLearner as JoinedRates
from .parameters import CombinedParameters

_ONLY = {
    "adaptive": frozenset({*AdaptiveParameters.model_fields, "criterion_rate"}),
    "joined": frozenset(
        {*VerbalParameters.model_fields, *StriatumParameters.model_fields}.difference(SHARED)
        | {"noise", "hold_synapse", "presentation", "memory_trust_gain", "memory_trust_loss"}
    ),
}
"""The parameters that each design has to itself."""


class Combined(CombinedParameters):
    """From pixels, a pointer memory and a striatum compete with verbal rules."""

    name: ClassVar[str] = "combined"
    citation: ClassVar[str] = (
        "Built from Hunsberger, Blouw, Bergstra & Eliasmith (2013) and Edmunds & Wills (2016)."
    )
    needs: ClassVar[tuple[str, ...]] = ()
    default_preset: ClassVar[str] = "benchmark"
    fallback_preset: ClassVar[str | None] = "fitted"

    def unused(self) -> frozenset[str]:
        return _ONLY["joined" if self.design == "adaptive" else "adaptive"]

    def check(self, task: Task, backend: str) -> None:
        super().check(task, backend)
        if not (task.has_images or (task.has_features and self.design == "adaptive")):
            lack = "images" if self.design == "joined" else "images or features"
            cure = " Set preset=benchmark, which takes features." if task.has_features else ""
            raise SpikecatError(f"The model combined needs {lack}, which these stimuli lack.{cure}")
        if self.design == "joined" and self.verbal_system and task.has_features:
            rules_for(task, self.compound_rules)
        fields = type(self).model_fields
        if idle := sorted(n for n in self.unused() if getattr(self, n) != fields[n].default):
            warnings.warn(f"With design={self.design}, {idle[0]} has no effect.", stacklevel=1)

    def learner(self, task: Task, context: Context) -> Learner:
        if context.backend == "rate":
            return (JoinedRates if self.design == "joined" else AdaptiveRates)(self, task, context)
        if self.design == "joined":
            from .joined.network import SpikingLearner
        else:
            from .adaptive.spikes import SpikingLearner
        return SpikingLearner(self, task, context)
