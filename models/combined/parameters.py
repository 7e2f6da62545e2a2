"""The parameters of the combined model: those of its parts, and those that join them."""

from typing import Annotated, Literal

from pydantic import Field

from ...core.params import Search
from ..covis.parameters import CriterionParameters, StriatumParameters, VerbalParameters
from ..pointer.parameters import MemoryModel
from .adaptive.parameters import AdaptiveParameters


class CombinedParameters(
    AdaptiveParameters, StriatumParameters, CriterionParameters, VerbalParameters, MemoryModel
):
    """No paper has this model, so the defaults are those of the papers of its parts."""

    design: Literal["joined", "adaptive"] = Field(
        default="joined",
        description="joined: the image model and COVIS as their papers have them. adaptive: the "
        "model of the preset benchmark, with lasting synapses and response times.",
    )
    memory_system: bool = Field(default=True, description="False: the memory never answers.")
    memory_weight: Annotated[float, Search(0.05, 10, log=True)] = Field(
        default=1.0,
        gt=0,
        le=100,
        description="The say of a fully trusted memory: it multiplies the memory's match.",
    )
    memory_trust_gain: Annotated[float, Search(0.003, 1, log=True)] = Field(
        default=0.2, ge=0, le=1, description="Trust won from the striatum when the memory is right."
    )
    memory_trust_loss: Annotated[float, Search(0.003, 1, log=True)] = Field(
        default=0.2, ge=0, le=1, description="Trust lost to the striatum when the memory is wrong."
    )
    cortex_neurons: int = Field(
        default=300, ge=10, le=10_000, description="Neurons between IT and the striatum."
    )
    cortex_threshold: Annotated[float, Search(0.5, 2.2)] = Field(
        default=1.5,
        ge=0,
        le=3,
        description="Their threshold, in SDs of their input. Higher separates patterns more.",
    )
