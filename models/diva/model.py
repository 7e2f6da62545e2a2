"""DIVA: a stimulus belongs to the category whose decoder rebuilds it best."""

from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from ...core.params import Search
from ...core.random import MAX_SEED, named_seed, stream
from ...core.records import Task
from ..base import Context, Learner
from ..probabilistic import ChoiceModel, State


class Diva(ChoiceModel):
    """A network that learns to rebuild each category's stimuli, and answers by its success."""

    name: ClassVar[str] = "diva"
    citation: ClassVar[str] = (
        "Kurtz (2007), The divergent autoencoder (DIVA) model of category learning."
    )
    free_on_request: ClassVar[tuple[str, ...]] = ("stretch", "hidden_units")

    learning_rate: Annotated[float, Search(0.001, 2, log=True)] = Field(
        default=0.15, ge=0, le=10, description="The learning rate of both layers."
    )
    focus: Annotated[float, Search(0, 30)] = Field(
        default=5.0,
        ge=0,
        le=1000,
        description="beta: more stresses the features on which the decoders disagree.",
    )
    decisiveness: Annotated[float, Search(0.001, 20, log=True)] = Field(
        default=1.0, ge=0, le=1000, description="phi: more picks the better decoder more often."
    )
    weight_range: Annotated[float, Search(0.05, 8, log=True)] = Field(
        default=1.0, ge=0, le=100, description="Weights start at random, within this much of 0."
    )
    hidden_units: Annotated[int, Search(1, 20)] = Field(
        default=3, ge=1, le=200, description="More can rebuild more kinds of stimulus."
    )
    choice: Literal["ratio", "softmax"] = Field(
        default="ratio",
        description="Choose in proportion to (1 / error)^phi, as the paper does with phi = 1, or "
        "to exp(phi / error), as catlearn does.",
    )
    networks: int = Field(
        default=8,
        ge=1,
        le=1000,
        description="A likelihood is the mean of this many random starts. A simulated subject "
        "has one, of their own.",
    )
    network_seed: int = Field(
        default=0, ge=0, le=MAX_SEED, description="Another number gives other random starts."
    )

    def learner(self, task: Task, context: Context) -> Learner:
        seed = named_seed(context.seed, context.subject, "network", self.network_seed)
        own = self.model_copy(update={"networks": 1, "network_seed": seed})
        return ChoiceModel.learner(own, task, context)

    def start(self, stimuli: np.ndarray, categories: int) -> State:
        from .equations import Autoencoders, DivaConstants, Weights

        rng, reach = stream(self.network_seed, "weights"), self.weight_range
        dimensions, hidden = stimuli.shape[1], self.hidden_units
        weights = Weights(
            encoder=rng.uniform(-reach, reach, (self.networks, hidden, dimensions + 1)),
            decoders=rng.uniform(
                -reach, reach, (self.networks, categories, dimensions, hidden + 1)
            ),
        )
        constants = DivaConstants(
            self.learning_rate, self.focus, self.decisiveness, self.choice == "softmax"
        )
        return Autoencoders(stimuli, weights, constants)
