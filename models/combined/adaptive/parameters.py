"""The parameters that only the design `adaptive` has, and how people differ in them."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from ....core.params import Parameters, Search

Traits = Any
"""One subject's parameters, as a record of numbers that compiled functions can read."""


class AdaptiveParameters(Parameters):
    """The defaults are round starting values. The preset `benchmark` has the fitted ones."""

    learning_rate: Annotated[float, Search(0.1, 1.5, log=True)] = Field(
        default=0.3,
        gt=0,
        le=3,
        description="Eta, of memory and striatum: a trial corrects 1 - exp(-eta) of an error.",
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
    context: Annotated[float, Search(0.1, 0.8, log=True)] = Field(
        default=0.25,
        ge=0,
        le=100,
        description="b: what all stimuli without images share, for each feature. "
        "More makes them more alike.",
    )
    novelty: Annotated[float, Search(0, 2.5)] = Field(
        default=1.0, ge=0, le=10, description="Nu: how strongly a rare feature draws attention."
    )
    rule_weight: Annotated[float, Search(0.5, 6, log=True)] = Field(
        default=2.0, gt=0, le=100, description="W: scales the rule's say."
    )
    striatum_weight: Annotated[float, Search(1, 8, log=True)] = Field(
        default=2.0, gt=0, le=100, description="W: scales the striatum's say."
    )
    forgetting: Annotated[float, Search(0.001, 0.06, log=True)] = Field(
        default=0.01, ge=0, le=0.5, description="Phi: what the striatum loses at each feedback."
    )
    record_rate: Annotated[float, Search(0.05, 0.4, log=True)] = Field(
        default=0.1, gt=0, le=1, description="Rho: the least that one trial counts in a record."
    )
    rivalry: Annotated[float, Search(1, 10, log=True)] = Field(
        default=4.0, ge=0, le=100, description="Beta: how much more trust a better record wins."
    )
    confidence: Annotated[float, Search(0.1, 0.8, log=True)] = Field(
        default=0.3,
        ge=0,
        le=100,
        description="f: scales the say of a system that still errs. Mastery adds 1 to it.",
    )
    mastery_streak: Annotated[float, Search(10, 60, log=True)] = Field(
        default=25.0,
        gt=0,
        le=10_000,
        description="The right answers in a row that take a system halfway to mastery.",
    )
    practice_trials: Annotated[float, Search(200, 3000, log=True)] = Field(
        default=1000.0,
        ge=0,
        le=1e6,
        description="Trials until the memory and the striatum tell crowded stimuli apart half as "
        "well as others. At 0, crowding does no harm.",
    )
    spread: Annotated[float, Search(0, 2)] = Field(
        default=0.0,
        ge=0,
        le=3,
        description="Sigma: SD over people of the logarithm of their confidence. That of their "
        "learning_rate is a quarter of it.",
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
_TRAITS = np.dtype([(name, float) for name in _NAMES], align=True)


def draw_traits(model: AdaptiveParameters, rng: np.random.Generator) -> Traits:
    """One subject's parameters. Two differ from person to person, log-normally.

    Args:
        model: Gives the population's medians, and their `spread`.
        rng: Draws the subject.
    """
    traits = np.array([tuple(getattr(model, name) for name in _NAMES)], _TRAITS)[0]
    for name, share in (("confidence", 1.0), ("learning_rate", 0.25)):
        traits[name] *= np.exp(share * model.spread * rng.standard_normal())
    traits["learning_rate"] = min(traits["learning_rate"], MAX_LEARNING_RATE)
    return traits
