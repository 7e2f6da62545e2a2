"""The adaptive attention representation model (AARM), and the context model that it extends."""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from ...core.params import Search
from ..attention import Metric, SimilarityModel
from ..probabilistic import State
from .records import AttentionRule, Choice, Strengths


class Gcm(SimilarityModel):
    """The generalized context model: summed similarity to stored exemplars."""

    name: ClassVar[str] = "gcm"
    citation: ClassVar[str] = (
        "Nosofsky (1986), in the form of Weichart et al. (2022), Equations 1 to 3."
    )
    default_preset: ClassVar[str] = "fitted"
    free_on_request: ClassVar[tuple[str, ...]] = ("stretch", "response_scaling", "selectivity")

    initial_attention: Annotated[float, Search(0.01, 50, log=True)] = Field(
        default=2.0,
        gt=0,
        le=1000,
        description="Attention to each dimension at first. More makes exemplars less confusable.",
    )
    primacy: Annotated[float, Search(0, 1)] = Field(
        default=0.0, ge=0, le=1, description="More keeps more of the earliest exemplars strong."
    )
    recency: Annotated[float, Search(0, 1)] = Field(
        default=0.9, ge=0, le=1, description="More makes exemplars fade more slowly."
    )
    memory_floor: Annotated[float, Search(0, 1)] = Field(
        default=0.1, ge=0, le=1, description="The strength below which no exemplar fades."
    )
    response_scaling: Annotated[float, Search(0.1, 20, log=True)] = Field(
        default=1.0,
        gt=0,
        le=1000,
        description="gamma: 1 matches probabilities; more picks the likelier answer more often.",
    )

    def attention_rule(self) -> AttentionRule:
        """The learning rate, competition and regularization of Equation 5."""
        return AttentionRule(learning_rate=0.0, competition=0.0, regularization=0.0)

    def start(self, stimuli: np.ndarray, categories: int) -> State:
        from .exemplars import Exemplars

        strengths = Strengths(self.primacy, self.recency, self.memory_floor)
        attention, emphasis = self.initial_attention, self.emphasis(stimuli.shape[1])
        metric = Metric(self.metric == "euclidean", attention)
        choice = Choice(metric, self.response_scaling, self.log_biases(categories))
        return Exemplars(stimuli, attention, emphasis, strengths, self.attention_rule(), choice)


class Aarm(Gcm):
    """Stored exemplars, with attention that follows the gradient of the right answer."""

    name: ClassVar[str] = "aarm"
    citation: ClassVar[str] = (
        "Weichart, Evans, Galdo, Bahg & Turner (2022), Distributed neural systems support flexible "
        "attention updating during category learning."
    )
    default_preset: ClassVar[str] = "joint"

    learning_rate: Annotated[float, Search(0.001, 10, log=True)] = Field(
        default=0.5, ge=0, le=1000, description="The size of attention's step along its gradient."
    )
    competition: Annotated[float, Search(0.0001, 10, log=True)] = Field(
        default=0.01,
        ge=0,
        le=1000,
        description="How much one dimension's gain takes from each of the others.",
    )
    regularization: Annotated[float, Search(0.0001, 1, log=True)] = Field(
        default=0.01,
        ge=0,
        le=1000,
        description="The cost of attention. More drops unhelpful dimensions sooner.",
    )

    def attention_rule(self) -> AttentionRule:
        return AttentionRule(self.learning_rate, self.competition, self.regularization)
