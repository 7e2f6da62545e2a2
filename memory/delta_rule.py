"""A delta rule with a gate and forgetting, for Nengo's simulator and for the compiled engine."""

import importlib
import sys
from typing import Any

import numpy as np
from nengo.builder import Builder, Operator, Signal
from nengo.builder.operator import Reset
from nengo.ensemble import Neurons
from nengo.exceptions import BuildError
from nengo.learning_rules import LearningRuleType
from nengo.params import NumberParam
from nengo.synapses import SynapseParam
from numba.extending import register_jitable

from ..engine.registry import Call, register_kernel
from .paired import Paired

ERROR, GATE, FORGETTING = slice(-2), -2, -1
"""The rule's inputs."""


class GatedDelta(LearningRuleType):
    """W' = gate * error * pattern - forgetting * W, on a connection from neurons.

    Unlike PES it has three factors, so that dopamine or attention can set how much is learned.
    While the gate is 1, the connection's output for a pattern of length 1 moves by `error` in a
    second. With a `Paired` transform, the pattern is the differences in the pairs.

    Args:
        dimensions: Of the connection's output, and so of the error.
        unit_rate: The presynaptic rate, in Hz, that counts as 1 in the pattern.
        synapse: Turns presynaptic spikes into rates.
    """

    modifies = "decoders"
    probeable = ()

    unit_rate: Any = NumberParam("unit_rate", low=0, low_open=True, readonly=True)
    synapse: Any = SynapseParam("synapse", optional=False, readonly=True)

    def __init__(self, dimensions: int, unit_rate: float, synapse: Any = 0.01) -> None:
        super().__init__(size_in=dimensions + 2)
        self.dimensions, self.unit_rate, self.synapse = dimensions, unit_rate, synapse


class SimGatedDelta(Operator):
    """Updates the weights in place, and only while something is taught or forgotten.

    Args:
        scale: Turns presynaptic rates into the weights' units.
        reads: The presynaptic rates, and the rule's inputs.
        weights: The connection's.
    """

    reads: Any
    updates: Any

    def __init__(self, scale: float, reads: list[Signal], weights: Signal) -> None:
        super().__init__()
        self.scale = scale
        self.sets, self.incs, self.reads, self.updates = [], [], reads, [weights]

    def make_step(self, signals: Any, dt: float, rng: Any) -> Any:
        pre, inputs, weights = (signals[each] for each in self.reads + self.updates)

        def step() -> None:
            if inputs[GATE] or inputs[FORGETTING]:
                teaching = dt * self.scale * inputs[GATE] * inputs[ERROR, None]
                weights[...] = changed(weights, pre, teaching, dt * inputs[FORGETTING])

        return step


@register_jitable(inline="always")
def changed(weight: Any, pre: Any, teaching: Any, loss: Any) -> Any:
    """A synapse after one step, or arrays or tensors of them.

    Args:
        weight: Before the step.
        pre: The presynaptic rate.
        teaching: The gate times the error, scaled to the step.
        loss: The share of the weight that the step forgets.
    """
    return weight + (teaching * pre - loss * weight)


def gated_delta(
    pre: np.ndarray, inputs: np.ndarray, weights: np.ndarray, scales: np.ndarray
) -> None:
    """The compiled engine's kernel.

    Args:
        pre: Each presynaptic rate, in Hz.
        inputs: The error, the gate and the forgetting.
        weights: (outputs, presynaptic neurons), which are updated.
        scales: What turns the gate, and the forgetting, into one step's.
    """
    gate, loss = scales[0] * inputs[GATE], scales[1] * inputs[FORGETTING]
    for i in range(len(weights)):
        teaching = gate * inputs[i]
        if teaching or loss:
            for j in range(len(pre)):
                weights[i, j] = changed(weights[i, j], pre[j], teaching, loss)


@register_kernel(SimGatedDelta)
def _bind(operator: SimGatedDelta, signals: Any, dt: float) -> Call:
    arrays = [signals[signal] for signal in operator.reads + operator.updates]
    scales = np.array([dt * operator.scale, dt], arrays[0].dtype)
    return Call(gated_delta, *arrays, scales, checked=False)


@Builder.register(GatedDelta)
def _build(model: Any, rule_type: GatedDelta, rule: Any) -> None:
    connection, signals = rule.connection, model.sig[rule]
    weights = model.sig[connection]["weights"]
    if not isinstance(connection.pre, Neurons) or weights.shape[:-1] != (rule_type.dimensions,):
        raise BuildError("GatedDelta needs a matrix from a whole ensemble's `.neurons`.")
    if "nengo_dl" in sys.modules:
        importlib.import_module(".delta_rule_dl", __package__)
    # Nengo has just arranged to add a `delta` to every weight on every step, which is dear.
    unused = model.operators.pop()
    assert unused.src is signals["delta"]
    source = connection.transform if isinstance(connection.transform, Paired) else connection
    rates = model.build(rule_type.synapse, model.sig[source]["in"])
    signals["in"] = Signal(shape=(rule.size_in,), name="GatedDelta:inputs")
    model.add_op(Reset(signals["in"]))
    model.add_op(SimGatedDelta(rule_type.unit_rate**-2, [rates, signals["in"]], weights))
