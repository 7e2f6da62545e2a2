"""What the exemplar and prototype models share: a metric, attention weights and response biases."""

from typing import Annotated, ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field, NonNegativeFloat

from ..core.errors import SpikecatError
from ..core.params import COMMAS, Search
from ..core.records import Task
from .probabilistic import ChoiceModel

LEAST_SHARE = 1e-12
"""A weight or bias of 0 counts as this share of the largest, which keeps logarithms finite."""

MetricName = Annotated[
    Literal["city-block", "euclidean"],
    Field(
        description="City-block suits dimensions that are seen apart, Euclidean those that fuse."
    ),
]


class Metric(NamedTuple):
    """City-block: sum of attention x |mismatch|. Euclidean: root of scale x that of its square."""

    euclidean: bool
    scale: float


class Emphasis(NamedTuple):
    """How one subject shares attention among the dimensions."""

    weight: np.ndarray
    """The fixed weights, with a mean of 1."""
    selectivity: float
    """How sharply attention follows usefulness."""
    usefulness: np.ndarray
    """The mean slope so far of the right answer's log probability, along each `factor`."""
    factor: np.ndarray
    """What each dimension's attention is multiplied by now, with a mean of 1."""


class SimilarityModel(ChoiceModel):
    """A model that chooses by similarity, with weights on dimensions and biases for responses."""

    shares: ClassVar[dict[str, str]] = {"attention_weights": "dimensions", "biases": "categories"}
    smooth: ClassVar[bool] = True

    metric: MetricName = "city-block"
    attention_weights: Annotated[tuple[NonNegativeFloat, ...], COMMAS] = Field(
        default=(),
        description="Each dimension's share of attention, as in 2,1,1. Empty means equal shares.",
    )
    biases: Annotated[tuple[NonNegativeFloat, ...], COMMAS] = Field(
        default=(),
        description="The leaning towards each category, as in 0.6,0.4. Empty means no leaning.",
    )
    selectivity: Annotated[float, Search(0, 20)] = Field(
        default=0.0,
        ge=0,
        le=1000,
        description="More moves attention to the dimensions that have helped most so far.",
    )

    def check(self, task: Task, backend: str) -> None:
        super().check(task, backend)
        self.log_biases(len(task.categories))
        self.emphasis(len(np.asarray(task.stimuli[0].features)))

    def emphasis(self, dimensions: int) -> Emphasis:
        """A new subject's attention to so many `dimensions`."""
        weight = self._relative("attention_weights", dimensions)
        return Emphasis(weight, self.selectivity, np.zeros(dimensions), weight.copy())

    def log_biases(self, categories: int) -> np.ndarray:
        """What is added to the evidence for each of so many `categories`."""
        return np.log(self._relative("biases", categories))

    def _relative(self, name: str, count: int) -> np.ndarray:
        given = getattr(self, name)
        if not given:
            return np.ones(count)
        if len(given) != count or not any(given):
            raise SpikecatError(
                f"{name} needs one number for each of the {count} {self.shares[name]}, and not "
                f"all 0. It has {', '.join(f'{value:g}' for value in given)}."
            )
        shares = np.maximum(np.array(given) / max(given), LEAST_SHARE)
        return shares * (count / shares.sum())
