"""ALCOVE: exemplar nodes whose associations and attention both descend the error."""

from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from ...core.params import Search
from ..attention import Metric, MetricName
from ..probabilistic import ChoiceModel, State


class Alcove(ChoiceModel):
    """Exemplar nodes, with associations and attention learned from errors."""

    name: ClassVar[str] = "alcove"
    citation: ClassVar[str] = (
        "Kruschke (1992), ALCOVE: an exemplar-based connectionist model of category learning."
    )
    smooth: ClassVar[bool] = True

    specificity: Annotated[float, Search(0.1, 100, log=True)] = Field(
        default=5.8219, gt=0, le=1000, description="c: more makes exemplars less confusable."
    )
    decisiveness: Annotated[float, Search(0.1, 20, log=True)] = Field(
        default=1.9539, ge=0, le=1000, description="phi: more picks the stronger answer more often."
    )
    attention_rate: Annotated[float, Search(0.0001, 2, log=True)] = Field(
        default=0.9856, ge=0, le=100, description="The learning rate of attention."
    )
    weight_rate: Annotated[float, Search(0.001, 1, log=True)] = Field(
        default=0.0754, ge=0, le=2, description="The learning rate of the associations."
    )
    nodes: Literal["all", "seen"] = Field(
        default="all",
        description="A node for all the task's stimuli from the start, or for each once it has "
        "been seen with feedback.",
    )
    metric: MetricName = "city-block"
    attention_step: Literal["printed", "gradient"] = Field(
        default="printed",
        description="With metric=euclidean: learn attention by Equation 6 as the paper prints it "
        "for city-block, or by the true gradient.",
    )

    def start(self, stimuli: np.ndarray, categories: int) -> State:
        from .equations import AlcoveConstants, Associations

        metric = Metric(self.metric == "euclidean", 1.0)
        learning = Metric(metric.euclidean and self.attention_step == "gradient", 1.0)
        constants = AlcoveConstants(
            self.specificity,
            self.decisiveness,
            self.attention_rate,
            self.weight_rate,
            metric,
            learning,
        )
        return Associations(stimuli, categories, constants, covering=self.nodes == "all")
