"""EXIT: attention shifts away from the cues that caused an error, and the shift is learned."""

from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from ...core.params import Search
from ..probabilistic import ChoiceModel, State


class Exit(ChoiceModel):
    """Associations from cues, with attention that shifts at once to lessen an error."""

    name: ClassVar[str] = "exit"
    citation: ClassVar[str] = (
        "Kruschke (2001), Toward a unified model of attention in associative learning."
    )

    specificity: Annotated[float, Search(0.05, 30, log=True)] = Field(
        default=2.87, gt=0, le=1000, description="c: more keeps learned attention to one pattern."
    )
    capacity: Annotated[float, Search(1, 20, log=True)] = Field(
        default=2.48, ge=1, le=100, description="P: more lets cues compete less for attention."
    )
    decisiveness: Annotated[float, Search(0.1, 20, log=True)] = Field(
        default=4.42, ge=0, le=1000, description="phi: more picks the stronger answer more often."
    )
    shift_rate: Annotated[float, Search(0.01, 20, log=True)] = Field(
        default=4.42, ge=0, le=1000, description="The size of attention's shift after feedback."
    )
    weight_rate: Annotated[float, Search(0.001, 1, log=True)] = Field(
        default=0.222, ge=0, le=2, description="The learning rate of the associations."
    )
    attention_rate: Annotated[float, Search(0.001, 5, log=True)] = Field(
        default=1.13, ge=0, le=100, description="How fast patterns learn to call up their shifts."
    )
    context_salience: Annotated[float, Search(0, 1)] = Field(
        default=0.401,
        ge=0,
        le=100,
        description="Of the cue that is always there. More makes base rates count for more.",
    )
    cues: Literal["auto", "presence", "values"] = Field(
        default="auto",
        description="A feature is one cue that is present or absent, or has a cue for each value. "
        "auto takes presence if all features are 0 or 1, and at most 40% are 1.",
    )
    levels: int = Field(
        default=5,
        ge=2,
        le=32,
        description="With cues=values: how many cues are spaced along a continuous feature.",
    )

    def start(self, stimuli: np.ndarray, categories: int) -> State:
        from .cues import as_cues
        from .equations import ExitConstants, Gains

        cues = as_cues(stimuli, self.cues, self.levels)
        constants = ExitConstants(*(getattr(self, name) for name in ExitConstants._fields))
        return Gains(cues, categories, constants)
