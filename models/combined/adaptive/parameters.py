"""The parameters that only the design `adaptive` has, and how people differ in them."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from ....core.params import Parameters, Search

Traits = Any
"""One subject's parameters, as a record of numbers that compiled functions can read."""


class AdaptiveParameters(Parameters):
    """The defaults are round starting values. The preset `benchmark` has the fitted ones."""

    learning_rate: Annotated[float, Search(0.2, 1.5, log=True)] = Field(
        default=0.5,
        gt=0,
        le=3,
        description="Eta, of every plastic synapse: a trial corrects 1 - exp(-eta) of an error.",
    )
    adaptation_floor: Annotated[float, Search(0.005, 0.15, log=True)] = Field(
        default=0.03,
        gt=0,
        le=1,
        description="Lambda: the cortex damps what varies more than this. Lower evens out more.",
    )
    cortex_gain: Annotated[float, Search(1.5, 6, log=True)] = Field(
        default=3.0, gt=0, le=20, description="g: amplifies what adaptation leaves of a percept."
    )
    context: Annotated[float, Search(1, 5, log=True)] = Field(
        default=2.0,
        ge=0,
        le=100,
        description="b: what all stimuli without images share. More makes them more alike.",
    )
    novelty: Annotated[float, Search(0, 2.5)] = Field(
        default=1.0, ge=0, le=10, description="Nu: how strongly a rare feature draws attention."
    )
    rule_weight: Annotated[float, Search(1, 8, log=True)] = Field(
        default=2.0, gt=0, le=100, description="The say of a fully trusted rule."
    )
    striatum_weight: Annotated[float, Search(0.6, 6, log=True)] = Field(
        default=2.0, gt=0, le=100, description="The say of a fully trusted striatum."
    )
    forgetting: Annotated[float, Search(0.001, 0.06, log=True)] = Field(
        default=0.01, ge=0, le=0.5, description="Phi: what the striatum loses at each feedback."
    )
    initial_record: Annotated[float, Search(0.3, 0.95)] = Field(
        default=0.5, ge=0, le=1, description="The record of a new system or rule: 0 is chance."
    )
    record_rate: Annotated[float, Search(0.05, 0.4, log=True)] = Field(
        default=0.1, gt=0, le=1, description="Rho: the least that one trial counts in a record."
    )
    trust_steepness: Annotated[float, Search(4, 24, log=True)] = Field(
        default=10.0, ge=0, le=100, description="Kappa: higher trusts only a nearly clean record."
    )
    trust_floor: Annotated[float, Search(0.05, 0.4, log=True)] = Field(
        default=0.2, ge=0, le=1, description="f: the trust that even a poor record has."
    )
    confusion_distance: Annotated[float, Search(0.05, 0.25, log=True)] = Field(
        default=0.1,
        ge=0,
        le=10,
        description="d0: stimuli that lie nearer to one another than this share of the features' "
        "ranges are left to the rules.",
    )
    spread: Annotated[float, Search(0, 0.8)] = Field(
        default=0.0,
        ge=0,
        le=2,
        description="Sigma: SD over people of the logarithms of their drive, learning_rate and "
        "trust_steepness.",
    )


SHARED = (
    "verbal_system",
    "compound_rules",
    "xor_salience",
    "criterion_rate",
    "memory_system",
    "memory_weight",
    "cortex_threshold",
    "striatal_lesion",
    "dopamine_base",
    "dopamine_slope",
    "dopamine_max",
    "dopamine_depletion",
    "feedback_delay",
    "eligibility_time",
)
"""What this design's equations take from the parameters of COVIS and the image model."""

MAX_LEARNING_RATE = 3.0
_NAMES = (*AdaptiveParameters.model_fields, *SHARED)
_TRAITS = np.dtype([(name, float) for name in (*_NAMES, "drive")], align=True)


def draw_traits(model: AdaptiveParameters, rng: np.random.Generator) -> Traits:
    """One subject's parameters. Three differ from person to person, log-normally.

    Args:
        model: Gives the population's medians, and their `spread`.
        rng: Draws the subject.
    """
    traits = np.array([(*(getattr(model, name) for name in _NAMES), 1.0)], _TRAITS)[0]
    for name in ("drive", "learning_rate", "trust_steepness"):
        traits[name] *= np.exp(model.spread * rng.standard_normal())
    traits["learning_rate"] = min(traits["learning_rate"], MAX_LEARNING_RATE)
    return traits
