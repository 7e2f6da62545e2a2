"""Equation 12 as a Nengo learning rule: spikes tag synapses, and dopamine changes those tagged."""

import importlib
import sys
from typing import Any

import numpy as np
from nengo.builder import Builder, Signal
from nengo.builder.operator import DotInc, Reset
from nengo.ensemble import Neurons
from nengo.exceptions import BuildError
from nengo.learning_rules import LearningRuleType
from nengo.params import IntParam, NumberParam
from nengo.synapses import SynapseParam

from .plasticity_step import SimThreeFactor

DOPAMINE, PAUSE, CLEAR = range(3)
"""The rule's three inputs."""


class ThreeFactor(LearningRuleType):
    """Dopamine-gated plasticity for a connection from neurons to neurons.

    Each synapse has two eligibility traces, which grow while its neurons fire together: a burst
    of dopamine turns one into strengthening, and a dip turns the other into weakening. The rule has
    three inputs: dopamine less its baseline; `PAUSE`, where 1 stops traces from growing; and
    `CLEAR`, where 1 erases them. Only the first is needed.

    Args:
        potentiation: Alpha of Equation 12: strengthening by a burst of dopamine.
        depression: Beta: weakening by a dip.
        weak_depression: Gamma: weakening while the postsynaptic activation is between the two
            thresholds.
        nmda_threshold: Dopamine changes synapses above this postsynaptic activation, a share of
            `post_rate`.
        ampa_threshold: From this activation up to the NMDA threshold, they weaken.
        max_weight: The upper soft bound. The lower is 0.
        pre_rate: The presynaptic firing rate, in Hz, that counts as an activation of 1.
        post_rate: The same, of the postsynaptic neurons.
        pairing_time: Seconds of firing together that make one step of Equation 12. Longer learns
            more slowly.
        dopamine_time: Seconds of dopamine, after the pairing, that complete that step.
        eligibility_time: Seconds in which a trace falls to 1/e.
        tolerance: Dopamine this near its baseline counts as baseline, so that spike noise teaches
            nothing.
        pool_size: So many consecutive postsynaptic neurons make one unit of the equations, and
            share their mean rate as its activation. With 1, each neuron learns from its own spikes
            alone.
        synapse: Turns both neurons' spikes into rates.
    """

    modifies = "weights"
    probeable = ("rise_trace", "fall_trace", "delta")

    potentiation: Any = NumberParam("potentiation", low=0, readonly=True)
    depression: Any = NumberParam("depression", low=0, readonly=True)
    weak_depression: Any = NumberParam("weak_depression", low=0, readonly=True)
    nmda_threshold: Any = NumberParam("nmda_threshold", low=0, readonly=True)
    ampa_threshold: Any = NumberParam("ampa_threshold", low=0, readonly=True)
    max_weight: Any = NumberParam("max_weight", low=0, low_open=True, readonly=True)
    pre_rate: Any = NumberParam("pre_rate", low=0, low_open=True, readonly=True)
    post_rate: Any = NumberParam("post_rate", low=0, low_open=True, readonly=True)
    pairing_time: Any = NumberParam("pairing_time", low=0, low_open=True, readonly=True)
    dopamine_time: Any = NumberParam("dopamine_time", low=0, low_open=True, readonly=True)
    eligibility_time: Any = NumberParam("eligibility_time", low=0, low_open=True, readonly=True)
    tolerance: Any = NumberParam("tolerance", low=0, readonly=True)
    pool_size: Any = IntParam("pool_size", low=1, readonly=True)
    synapse: Any = SynapseParam("synapse", optional=False, readonly=True)

    def __init__(
        self,
        potentiation: float = 0.65,
        depression: float = 0.1,
        weak_depression: float = 0.02,
        nmda_threshold: float = 0.0022,
        ampa_threshold: float = 0.01,
        max_weight: float = 0.001,
        pre_rate: float = 200.0,
        post_rate: float = 200.0,
        pairing_time: float = 0.1,
        dopamine_time: float = 0.05,
        eligibility_time: float = 1.0,
        tolerance: float = 0.0,
        pool_size: int = 1,
        synapse: Any = 0.01,
    ) -> None:
        super().__init__(size_in=3)
        self.potentiation, self.depression = potentiation, depression
        self.weak_depression = weak_depression
        self.nmda_threshold, self.ampa_threshold = nmda_threshold, ampa_threshold
        self.max_weight, self.pre_rate, self.post_rate = max_weight, pre_rate, post_rate
        self.pairing_time, self.dopamine_time = pairing_time, dopamine_time
        self.eligibility_time, self.tolerance = eligibility_time, tolerance
        self.pool_size, self.synapse = pool_size, synapse


@Builder.register(ThreeFactor)
def _build(model: Any, rule_type: ThreeFactor, rule: Any) -> None:
    connection, signals = rule.connection, model.sig[rule]
    ends = connection.pre, connection.post
    if not all(isinstance(end, Neurons) for end in ends):
        raise BuildError("ThreeFactor needs a connection between two whole ensembles' `.neurons`.")
    if "nengo_dl" in sys.modules:
        importlib.import_module(".plasticity_dl", __package__)

    pre, post = (model.sig[end]["out"] for end in ends)
    post = _pooled(model, post, rule_type.pool_size)
    rates = [model.build(rule_type.synapse, spikes) for spikes in (pre, post)]
    weights = model.sig[connection]["weights"]
    signals["in"] = Signal(shape=(3,), name="ThreeFactor:inputs")
    model.add_op(Reset(signals["in"]))
    for name in ("rise_trace", "fall_trace"):
        signals[name] = Signal(shape=weights.shape, name=f"ThreeFactor:{name}")
    updates = [signals[name] for name in ("rise_trace", "fall_trace", "delta")]
    model.add_op(SimThreeFactor(rule_type, [*rates, signals["in"], weights], updates))


def _pooled(model: Any, spikes: Signal, size: int) -> Signal:
    """For each neuron, the mean of its pool's spikes."""
    if size == 1:
        return spikes
    if spikes.size % size:
        raise BuildError(f"{spikes.size} neurons do not divide into pools of {size}.")
    pools = np.eye(spikes.size // size, dtype=spikes.dtype).repeat(size, axis=1)
    for name, matrix in (("means", pools / size), ("pooled", pools.T.copy())):
        source, spikes = spikes, Signal(shape=matrix.shape[:1], name=f"ThreeFactor:{name}")
        model.add_op(Reset(spikes))
        model.add_op(DotInc(Signal(matrix, readonly=True), source, spikes))
    return spikes
