"""The multiplicative prototype model, learning trial by trial."""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from ...core.params import Search
from ..attention import Metric, SimilarityModel
from ..probabilistic import State


class Prototype(SimilarityModel):
    """Similarity to the running mean of each category."""

    name: ClassVar[str] = "prototype"
    citation: ClassVar[str] = (
        "Minda & Smith (2001), Prototypes in category learning; with means that are learned."
    )

    specificity: Annotated[float, Search(0.05, 100, log=True)] = Field(
        default=3.0,
        gt=0,
        le=1000,
        description="Mean attention to a dimension. More picks the nearer prototype more often.",
    )
    prior_strength: Annotated[float, Search(0.1, 300, log=True)] = Field(
        default=3.0,
        ge=0,
        le=10_000,
        description="The examples that a prototype's start, in the middle, counts for. More "
        "learns more slowly.",
    )
    recency: Annotated[float, Search(0, 1)] = Field(
        default=1.0,
        ge=0,
        le=1,
        description="The weight that older examples keep at each new one. 1 gives the plain mean.",
    )
    guessing: Annotated[float, Search(0, 1)] = Field(
        default=0.0, ge=0, le=1, description="The share of trials answered at random."
    )

    def start(self, stimuli: np.ndarray, categories: int) -> State:
        from .equations import PrototypeConstants, Prototypes

        constants = PrototypeConstants(
            self.specificity,
            self.prior_strength,
            self.recency,
            self.guessing,
            Metric(self.metric == "euclidean", self.specificity),
            self.log_biases(categories),
        )
        return Prototypes(stimuli, self.emphasis(stimuli.shape[1]), constants)
