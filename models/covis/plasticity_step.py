"""One time step of the three-factor rule, for Nengo's simulator and for the compiled engine."""

import math
from typing import Any, NamedTuple

import numpy as np
from nengo.builder import Operator, Signal
from numba.extending import register_jitable

from ...engine.registry import Call, register_kernel
from .three_factor import eligibility, next_weight, weak_activation


class StepConstants(NamedTuple):
    """The rule's parameters for one step. Learning rates include the step's share of a trial.

    The first six fields are those of `Plasticity`.
    """

    potentiation: float
    depression: float
    weak_depression: float
    nmda_threshold: float
    ampa_threshold: float
    max_weight: float
    pre_scale: float
    """Turns a presynaptic rate into an activation, times the step's share of the pairing."""
    post_scale: float
    """Turns a postsynaptic rate into an activation."""
    retention: float
    """The share of an eligibility trace that outlasts the step."""
    tolerance: float
    """Dopamine this near its baseline counts as baseline."""


class Gates(NamedTuple):
    """The rule's inputs on one step."""

    dopamine: Any
    """Less its baseline."""
    pause: Any
    """1 stops the traces from growing."""
    clear: Any
    """1 erases them."""
    phasic: Any
    """1 if the dopamine is beyond the tolerance, and otherwise 0."""


class SimThreeFactor(Operator):
    """Updates the eligibility traces and the weights' `delta`.

    Args:
        rule: A `ThreeFactor`.
        reads: The presynaptic and postsynaptic rates, the rule's inputs, and the weights.
        updates: The rise trace, the fall trace, and the weights' change.
    """

    reads: Any
    updates: Any

    def __init__(self, rule: Any, reads: list[Signal], updates: list[Signal]) -> None:
        super().__init__()
        self.rule = rule
        self.sets, self.incs, self.reads, self.updates = [], [], reads, updates

    def constants(self, dt: float) -> StepConstants:
        """The rule's parameters for a step of `dt` seconds."""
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
        pre, post, inputs, weights = (signals[signal] for signal in self.reads)
        rise, fall, delta = (signals[signal] for signal in self.updates)
        c = self.constants(dt)

        def step() -> None:
            dopamine, pause, clear = inputs
            gates = Gates(dopamine, pause, clear, abs(dopamine) > c.tolerance)
            rise[...], fall[...], delta[...] = advance(
                rise, fall, weights, pre, post[:, None], gates, c
            )

        return step


@register_jitable(inline="always")
def advance(
    rise: Any, fall: Any, weight: Any, pre: Any, post: Any, gates: Gates, c: StepConstants
) -> tuple[Any, Any, Any]:
    """One step for a synapse, or for arrays of them: its two new traces, and the weight's change.

    Args:
        rise: The trace that a burst of dopamine turns into strengthening.
        fall: The trace that a dip turns into weakening.
        weight: Before the step.
        pre: The presynaptic rate, in Hz.
        post: The postsynaptic rate, in Hz.
        gates: The rule's inputs.
        c: The rule's parameters.
    """
    pre, post = pre * (c.pre_scale - c.pre_scale * gates.pause), post * c.post_scale
    up, down = eligibility(weight, pre, post, c)
    retention = c.retention - c.retention * gates.clear
    rise, fall = rise * retention + up, fall * retention + down
    dopamine, pairing = gates.phasic * gates.dopamine, (weak_activation(post, c), pre)
    return rise, fall, next_weight(weight, rise, fall, dopamine, pairing, c) - weight


def three_factor(
    pre: np.ndarray,
    post: np.ndarray,
    inputs: np.ndarray,
    weights: np.ndarray,
    rise: np.ndarray,
    fall: np.ndarray,
    delta: np.ndarray,
    v: np.ndarray,
) -> None:
    """The compiled engine's kernel: `advance`, for every synapse.

    Args:
        pre: Each presynaptic rate, in Hz.
        post: Each postsynaptic rate, in Hz.
        inputs: Dopamine, pause and clear.
        weights: (postsynaptic, presynaptic), as are the next three.
        rise: The traces for strengthening, which are updated.
        fall: The traces for weakening, which are updated.
        delta: Receives the weights' change.
        v: The fields of `StepConstants`, in the engine's precision.
    """
    c = StepConstants(v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7], v[8], v[9])
    gates = Gates(inputs[0], inputs[1], inputs[2], abs(inputs[0]) > c.tolerance)
    for i in range(len(post)):
        rate = post[i]
        for j in range(len(pre)):
            rise[i, j], fall[i, j], delta[i, j] = advance(
                rise[i, j], fall[i, j], weights[i, j], pre[j], rate, gates, c
            )


@register_kernel(SimThreeFactor)
def _bind(operator: SimThreeFactor, signals: Any, dt: float) -> Call:
    arrays = [signals[signal] for signal in operator.reads + operator.updates]
    return Call(three_factor, *arrays, np.array(operator.constants(dt), arrays[0].dtype))
