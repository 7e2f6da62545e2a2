"""SUSTAIN: clusters that are recruited by surprise."""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from ...core.params import Search
from ..probabilistic import ChoiceModel, State


class Sustain(ChoiceModel):
    """Clusters that compete for each stimulus, with a new one after each surprise."""

    name: ClassVar[str] = "sustain"
    citation: ClassVar[str] = (
        "Love, Medin & Gureckis (2004), SUSTAIN: a network model of category learning."
    )
    free_on_request: ClassVar[tuple[str, ...]] = ("stretch", "initial_tuning")

    focus: Annotated[float, Search(0, 20)] = Field(
        default=9.01245,
        ge=0,
        le=1000,
        description="r: more lets the most sharply tuned dimension outweigh the others.",
    )
    competition: Annotated[float, Search(0.1, 100, log=True)] = Field(
        default=1.252233,
        ge=0,
        le=1000,
        description="beta: more frees the winning cluster from its rivals' inhibition.",
    )
    decisiveness: Annotated[float, Search(0.5, 100, log=True)] = Field(
        default=16.924073,
        ge=0,
        le=1000,
        description="d: more picks the stronger answer more often.",
    )
    learning_rate: Annotated[float, Search(0.001, 1, log=True)] = Field(
        default=0.092327, ge=0, le=1, description="eta: for positions, tunings and weights alike."
    )
    initial_tuning: Annotated[float, Search(0.3, 30, log=True)] = Field(
        default=1.0,
        ge=1e-6,
        le=1000,
        description="lambda at the start. More tells apart stimuli that lie close together.",
    )

    def start(self, stimuli: np.ndarray, categories: int) -> State:
        from .equations import Clusters, SustainConstants

        constants = SustainConstants(
            self.focus, self.competition, self.decisiveness, self.learning_rate
        )
        return Clusters(stimuli, constants, self.initial_tuning)
