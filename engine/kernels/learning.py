"""Nengo's learning rules. Each writes `delta`, which a Copy adds to the weights a step later."""

from typing import Any

import numpy as np
from nengo.builder.learning_rules import SimBCM, SimOja, SimPES, SimRLS, SimVoja

from ..registry import Call, register_kernel

Array = np.ndarray


def pes(pre: Array, error: Array, delta: Array, rate: float) -> None:
    for i in range(len(error)):
        change = delta.dtype.type(rate * error[i])
        for j in range(len(pre)):
            delta[i, j] = change * pre[j]


def bcm(pre: Array, post: Array, theta: Array, delta: Array, rate: float) -> None:
    for i in range(len(post)):
        change = delta.dtype.type(rate * post[i] * (post[i] - theta[i]))
        for j in range(len(pre)):
            delta[i, j] = change * pre[j]


def oja(pre: Array, post: Array, weights: Array, delta: Array, rate: float, beta: float) -> None:
    for i in range(len(post)):
        hebbian = delta.dtype.type(rate * post[i])
        forgetting = delta.dtype.type(beta * hebbian * post[i])
        for j in range(len(pre)):
            delta[i, j] = hebbian * pre[j] - forgetting * weights[i, j]


def voja(
    pre: Array, post: Array, encoders: Array, delta: Array, scale: Array, gate: Array, rate: float
) -> None:
    for i in range(len(post)):
        change = rate * gate[0] * post[i]
        for j in range(len(pre)):
            delta[i, j] = change * (scale[i] * pre[j] - encoders[i, j])


def rls(pre: Array, error: Array, delta: Array, inverse: Array, gain: Array) -> None:
    """`inverse` is the inverse of the activities' correlation matrix, which is symmetric."""
    gain[:] = 0
    for i in range(len(pre)):
        activity = pre[i]
        for j in range(len(pre)):
            gain[j] += activity * inverse[i, j]
    norm = 1.0
    for i in range(len(pre)):
        norm += pre[i] * gain[i]
    for i in range(len(pre)):
        share = gain.dtype.type(gain[i] / norm)
        for j in range(len(pre)):
            inverse[i, j] -= share * gain[j]
    for i in range(len(error)):
        share = gain.dtype.type(-error[i] / norm)
        for j in range(len(pre)):
            delta[i, j] = share * gain[j]


@register_kernel(SimPES)
def _bind_pes(rule: Any, signals: Any, dt: float) -> Call:
    arrays = (signals[s] for s in (rule.pre_filtered, rule.error, rule.delta))
    return Call(pes, *arrays, -rule.learning_rate * dt / rule.pre_filtered.size)


@register_kernel(SimBCM)
def _bind_bcm(rule: Any, signals: Any, dt: float) -> Call:
    arrays = (signals[s] for s in (rule.pre_filtered, rule.post_filtered, rule.theta, rule.delta))
    return Call(bcm, *arrays, rule.learning_rate * dt)


@register_kernel(SimOja)
def _bind_oja(rule: Any, signals: Any, dt: float) -> Call:
    arrays = (signals[s] for s in (rule.pre_filtered, rule.post_filtered, rule.weights, rule.delta))
    return Call(oja, *arrays, rule.learning_rate * dt, float(rule.beta))


@register_kernel(SimVoja)
def _bind_voja(rule: Any, signals: Any, dt: float) -> Call:
    used = rule.pre_decoded, rule.post_filtered, rule.scaled_encoders, rule.delta
    gate = signals[rule.learning_signal]
    return Call(voja, *(signals[s] for s in used), rule.scale, gate, rule.learning_rate * dt)


@register_kernel(SimRLS)
def _bind_rls(rule: Any, signals: Any, dt: float) -> Call:
    arrays = [signals[s] for s in (rule.pre_filtered, rule.error, rule.delta, rule.inv_gamma)]
    return Call(rls, *arrays, np.zeros_like(arrays[0]))
