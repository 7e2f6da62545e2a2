"""Equation 12 as a Nengo learning rule: spikes tag synapses, and dopamine changes those tagged."""

import importlib
import math
import sys
from typing import Any, NamedTuple

import nengo
import numpy as np
from nengo.builder import Builder, Operator, Signal
from nengo.builder.operator import Reset
from nengo.exceptions import BuildError
from nengo.params import NumberParam
from nengo.synapses import SynapseParam
from numba.extending import register_jitable

from ...engine.registry import Call, register_kernel
from .three_factor import positive, receptors, weight_change

DOPAMINE, PAUSE, CLEAR = range(3)
"""The rule's three inputs."""


class ThreeFactor(nengo.learning_rules.LearningRuleType):
    """Dopamine-gated plasticity for a connection from neurons to neurons.

    Each synapse has an eligibility trace, which grows while its two neurons fire together. The
    rule has three inputs: dopamine less its baseline; `PAUSE`, where 1 stops traces from growing;
    and `CLEAR`, where 1 erases them. Only the first is needed.

    Parameters
    ----------
    potentiation, depression, weak_depression
        The three learning rates of Equation 12. Firing together for `pairing_time`, and then
        dopamine for `dopamine_time`, make one step of that equation.
    nmda_threshold, ampa_threshold
        Postsynaptic activations, as shares of `post_rate`.
    max_weight
        The upper soft bound. The lower is 0.
    pre_rate, post_rate
        The firing rates, in Hz, that count as an activation of 1.
    eligibility_time
        Seconds in which a trace falls to 1/e.
    tolerance
        Dopamine this near its baseline counts as baseline, so that spike noise teaches nothing.
    synapse
        Turns both neurons' spikes into rates.
    """

    modifies = "weights"
    probeable = ("eligibility", "delta")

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
        synapse: Any = 0.01,
    ) -> None:
        super().__init__(size_in=3)
        self.potentiation, self.depression = potentiation, depression
        self.weak_depression = weak_depression
        self.nmda_threshold, self.ampa_threshold = nmda_threshold, ampa_threshold
        self.max_weight, self.pre_rate, self.post_rate = max_weight, pre_rate, post_rate
        self.pairing_time, self.dopamine_time = pairing_time, dopamine_time
        self.eligibility_time, self.tolerance, self.synapse = eligibility_time, tolerance, synapse


class StepConstants(NamedTuple):
    """The rule's parameters for one step. Learning rates include the step's share of a trial."""

    potentiation: float
    depression: float
    weak_depression: float
    nmda_threshold: float
    ampa_threshold: float
    max_weight: float
    pre_scale: float
    post_scale: float
    retention: float
    tolerance: float


class SimThreeFactor(Operator):
    """Updates the eligibility traces and the weights' `delta`."""

    def __init__(self, rule: ThreeFactor, reads: list[Signal], updates: list[Signal]) -> None:
        super().__init__()
        self.rule = rule
        self.sets, self.incs, self.reads, self.updates = [], [], reads, updates

    def constants(self, dt: float) -> StepConstants:
        rule = self.rule
        return StepConstants(
            rule.potentiation * dt / rule.dopamine_time,
            rule.depression * dt / rule.dopamine_time,
            rule.weak_depression,
            rule.nmda_threshold,
            rule.ampa_threshold,
            rule.max_weight,
            dt / rule.pairing_time / rule.pre_rate,
            1 / rule.post_rate,
            math.exp(-dt / rule.eligibility_time),
            rule.tolerance,
        )

    def make_step(self, signals: Any, dt: float, rng: Any) -> Any:
        pre, post, inputs, weights, traces, delta = (signals[s] for s in self.reads + self.updates)
        c = self.constants(dt)

        def step() -> None:
            dopamine, pause, clear = inputs
            phasic = abs(dopamine) > c.tolerance
            traces[...], delta[...] = advance(
                traces, weights, pre, post[:, None], dopamine, pause, clear, phasic, c
            )

        return step


@register_jitable(inline="always")
def advance(
    trace: Any,
    weight: Any,
    pre: Any,
    post: Any,
    dopamine: Any,
    pause: Any,
    clear: Any,
    phasic: Any,
    c: StepConstants,
) -> tuple[Any, Any]:
    """One step for one synapse, or for arrays of them: the new trace, and the weight's change."""
    strong, weak = receptors(post * c.post_scale, c.nmda_threshold, c.ampa_threshold)
    pre = pre * (c.pre_scale - c.pre_scale * pause)
    trace = trace * (c.retention - c.retention * clear) + pre * strong
    burst = c.potentiation * phasic * positive(dopamine)
    dip = c.depression * phasic * positive(-dopamine)
    fading = c.weak_depression * weak * pre
    return trace, weight_change(weight, c.max_weight, trace, burst, dip, fading)


def three_factor(
    pre: np.ndarray,
    post: np.ndarray,
    inputs: np.ndarray,
    weights: np.ndarray,
    traces: np.ndarray,
    delta: np.ndarray,
    values: np.ndarray,
) -> None:
    """The compiled engine's kernel. `values` holds the step's constants, in its precision."""
    v = values
    c = StepConstants(v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7], v[8], v[9])
    dopamine, pause, clear = inputs[DOPAMINE], inputs[PAUSE], inputs[CLEAR]
    phasic = abs(dopamine) > c.tolerance
    for i in range(len(post)):
        rate = post[i]
        for j in range(len(pre)):
            traces[i, j], delta[i, j] = advance(
                traces[i, j], weights[i, j], pre[j], rate, dopamine, pause, clear, phasic, c
            )


@register_kernel(SimThreeFactor)
def _bind(operator: SimThreeFactor, signals: Any, dt: float) -> Call:
    arrays = [signals[signal] for signal in operator.reads + operator.updates]
    return Call(three_factor, *arrays, np.array(operator.constants(dt), arrays[0].dtype))


@Builder.register(ThreeFactor)
def _build(model: Any, rule_type: ThreeFactor, rule: Any) -> None:
    connection, signals = rule.connection, model.sig[rule]
    ends = connection.pre, connection.post
    if not all(isinstance(end, nengo.ensemble.Neurons) for end in ends):
        raise BuildError("ThreeFactor needs a connection between two whole ensembles' `.neurons`.")
    if "nengo_dl" in sys.modules:
        importlib.import_module(".plasticity_dl", __package__)
    weights = model.sig[connection]["weights"]
    signals["in"] = Signal(shape=(3,), name="ThreeFactor:inputs")
    signals["eligibility"] = Signal(shape=weights.shape, name="ThreeFactor:eligibility")
    model.add_op(Reset(signals["in"]))
    rates = [model.build(rule_type.synapse, model.sig[end]["out"]) for end in ends]
    reads, updates = [*rates, signals["in"], weights], [signals["eligibility"], signals["delta"]]
    model.add_op(SimThreeFactor(rule_type, reads, updates))
