"""One time step of the three-factor rule, for Nengo's simulator and for the compiled engine."""

import math
from typing import Any, NamedTuple

import numpy as np
from nengo.builder import Operator, Signal
from numba.extending import register_jitable

from ...engine.registry import Call, register_kernel
from .three_factor import eligibility, positive, receptors, updated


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

    reads: Any
    updates: Any

    def __init__(self, rule: Any, reads: list[Signal], updates: list[Signal]) -> None:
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
        pre, post, inputs, weights = (signals[signal] for signal in self.reads)
        rise, fall, delta = (signals[signal] for signal in self.updates)
        c = self.constants(dt)

        def step() -> None:
            gates = (*inputs, abs(inputs[0]) > c.tolerance)
            rise[...], fall[...], delta[...] = advance(
                rise, fall, weights, pre, post[:, None], gates, c
            )

        return step


@register_jitable(inline="always")
def advance(
    rise: Any, fall: Any, weight: Any, pre: Any, post: Any, gates: tuple, c: StepConstants
) -> tuple[Any, Any, Any]:
    """One step for a synapse, or for arrays of them: its two new traces, and the weight's change.

    `gates` holds the rule's three inputs, and whether dopamine is beyond the tolerance.
    """
    dopamine, pause, clear, phasic = gates
    strong, weak = receptors(post * c.post_scale, c.nmda_threshold, c.ampa_threshold)
    pre = pre * (c.pre_scale - c.pre_scale * pause)
    up, down = eligibility(weight, c.max_weight, pre * strong)
    retention = c.retention - c.retention * clear
    rise, fall = rise * retention + up, fall * retention + down
    burst = c.potentiation * phasic * positive(dopamine)
    dip = c.depression * phasic * positive(-dopamine)
    fading = c.weak_depression * weak * pre
    return rise, fall, updated(weight, c.max_weight, burst * rise, dip * fall, fading) - weight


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
    """The compiled engine's kernel. `v` holds the step's constants, in the engine's precision."""
    c = StepConstants(v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7], v[8], v[9])
    gates = inputs[0], inputs[1], inputs[2], abs(inputs[0]) > c.tolerance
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
