"""The parameters of each part of COVIS. The defaults are Table 1 of Edmunds & Wills (2016)."""

from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from ...core.params import Parameters, Search

Constants = Any
"""A record of numbers by name that compiled functions can read. `constants` makes one."""


class VerbalParameters(Parameters):
    """The verbal system, and its competition with the other."""

    verbal_system: bool = Field(default=True, description="False: the verbal system never answers.")
    compound_rules: bool = Field(
        default=True, description="Adaptation 1: test conjunctions and exclusive-ors too."
    )
    salient_exploration: bool = Field(
        default=True, description="Adaptation 2: salient rules get the random boost more often."
    )
    conjunction_salience: Annotated[float, Search(0.003, 1, log=True)] = Field(
        default=0.3, ge=0, le=100, description="At the start. A one-dimensional rule's is 1."
    )
    xor_salience: Annotated[float, Search(0.05, 1.5, log=True)] = Field(
        default=0.25, ge=0, le=100, description="The same, of an exclusive-or."
    )
    salience_gain: Annotated[float, Search(0.003, 2, log=True)] = Field(
        default=0.1, ge=0, le=100, description="Delta C: added to a rule that was right."
    )
    salience_loss: Annotated[float, Search(0.01, 3, log=True)] = Field(
        default=0.2, ge=0, le=100, description="Delta E: taken from a rule that was wrong."
    )
    perseveration: Annotated[float, Search(0.02, 10, log=True)] = Field(
        default=1.0, ge=0, le=1000, description="Gamma: the pull of a rule that has just failed."
    )
    exploration: Annotated[float, Search(0.05, 15, log=True)] = Field(
        default=5.0, ge=0, le=1000, description="Lambda: the mean boost to a random rule."
    )
    decisiveness: float = Field(
        default=10.0, gt=0, le=100, description="a: higher picks the weightiest rule more surely."
    )
    verbal_noise: Annotated[float, Search(0.005, 0.3, log=True)] = Field(
        default=0.0, ge=0, le=100, description="Sigma V: SD of a rule's criterion."
    )
    initial_trust: Annotated[float, Search(0.05, 1)] = Field(
        default=0.99, ge=0, le=1, description="Trust in the verbal system at the start."
    )
    trust_gain: Annotated[float, Search(0.0003, 1, log=True)] = Field(
        default=0.2, ge=0, le=1, description="Delta OC: trust won when the rule is right."
    )
    trust_loss: Annotated[float, Search(0.03, 1, log=True)] = Field(
        default=0.9, ge=0, le=1, description="Delta OE: trust lost when the rule is wrong."
    )
    separate_feedback: bool = Field(
        default=True, description="Adaptation 4: reward the striatum for its own choice."
    )


class CriterionParameters(Parameters):
    """How the verbal system learns where its rules divide a feature."""

    criterion_rate: Annotated[float, Search(0.01, 0.9, log=True)] = Field(
        default=0.3,
        ge=0,
        le=1,
        description="The share of the way that a criterion moves to a stimulus on its wrong side.",
    )


class StriatumParameters(Parameters):
    """The striatum and its dopamine. Activations are shares of a striatal neuron's full rate."""

    striatal_noise: Annotated[float, Search(0.004, 0.2, log=True)] = Field(
        default=0.0125, ge=0, le=10, description="Sigma I: SD of a striatal unit's input."
    )
    potentiation: Annotated[float, Search(0.3, 6, log=True)] = Field(
        default=0.65, ge=0, le=100, description="Alpha w: strengthening by a dopamine burst."
    )
    depression: Annotated[float, Search(0.05, 100, log=True)] = Field(
        default=0.1, ge=0, le=100, description="Beta w: weakening by a dopamine dip."
    )
    weak_depression: float = Field(
        default=0.02, ge=0, le=100, description="Gamma w: weakening between the two thresholds."
    )
    nmda_threshold: Annotated[float, Search(0.001, 0.02, log=True)] = Field(
        default=0.0022, ge=0, le=10, description="Dopamine changes synapses above this activation."
    )
    ampa_threshold: float = Field(
        default=0.01, ge=0, le=10, description="From this up to the NMDA threshold, they weaken."
    )
    dopamine_base: float = Field(
        default=0.2, ge=0, le=1, description="Dbase: dopamine when the reward is as predicted."
    )
    dopamine_slope: float = Field(
        default=0.8, ge=0, le=10, description="Dslope: 0 holds dopamine at its baseline."
    )
    dopamine_max: float = Field(default=1.0, gt=0, le=1, description="Dmax: the highest burst.")
    prediction_rate: Annotated[float, Search(0.005, 0.3, log=True)] = Field(
        default=0.025, ge=0, le=1, description="How fast the predicted reward follows the real one."
    )
    dopamine_depletion: float = Field(
        default=0.0, ge=0, le=1, description="Share of dopamine lost, at rest and in bursts alike."
    )
    striatal_lesion: float = Field(
        default=0.0, ge=0, le=1, description="Share of striatal neurons that are silenced."
    )
    feedback_delay: float = Field(
        default=0.0, ge=0, le=30, description="Seconds until feedback, beyond the study's own."
    )
    eligibility_time: float = Field(
        default=1.0, ge=0.05, le=100, description="Seconds in which a synapse's trace falls to 1/e."
    )


class SensoryParameters(Parameters):
    """The sensory cortex, for stimuli with features."""

    generalization: bool = Field(
        default=True, description="Adaptation 3: sensory units also respond to similar stimuli."
    )
    tuning_width: Annotated[float, Search(0.07, 0.7, log=True)] = Field(
        default=0.14, ge=1e-6, le=1e6, description="Alpha: wider makes stimuli more alike."
    )
    sensory_units: int = Field(
        default=100, ge=1, le=10_000, description="The most sensory units that there may be."
    )


_PARTS = (VerbalParameters, CriterionParameters, StriatumParameters)
_NAMES = [name for part in _PARTS for name in part.model_fields]
_RECORD = np.dtype([(name, float) for name in _NAMES], align=True)


@lru_cache(maxsize=16)
def constants(parameters: Parameters) -> Constants:
    """The verbal and striatal values of `parameters`, as a record. Those that it lacks are NaN."""
    return np.array([tuple(getattr(parameters, name, np.nan) for name in _NAMES)], _RECORD)[0]
