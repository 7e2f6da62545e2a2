"""The other neuron types."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from nengo import neurons as stock

from ..compiler import Call, helper
from ..registry import register_kernel
from ..simd import floor, lanes, load_first, magnitude, store_first, where
from ..vector_math import exp, expm1, log1p
from .lif import adaptive_lif

Array = np.ndarray


def rectified(current: Array, output: Array, amplitude: float) -> None:
    for i in range(0, len(current), lanes(current)):
        left = len(current) - i
        drive = load_first(current, i, left)
        store_first(output, i, left, amplitude * where(drive < 0.0, 0.0, drive))


def sigmoid(current: Array, output: Array, tau_ref: float) -> None:
    for i in range(0, len(current), lanes(current)):
        left = len(current) - i
        drive = load_first(current, i, left)
        rate = (1 / tau_ref) / (1.0 + exp(0.0 - drive))
        store_first(output, i, left, where(drive < -_saturated(current), 0.0, rate))


@helper
def _saturated(array: Array) -> float:
    """A number whose exponential is near the largest of the array's precision."""
    return 80.0 if array.itemsize == 4 else 700.0


def hyperbolic_tangent(current: Array, output: Array, tau_ref: float) -> None:
    for i in range(0, len(current), lanes(current)):
        left = len(current) - i
        drive = load_first(current, i, left)
        decayed = expm1(-2.0 * magnitude(drive))
        rate = (-1 / tau_ref) * decayed / (decayed + 2.0)
        store_first(output, i, left, where(drive < 0.0, 0.0 - rate, rate))


@helper
def _lif_rate(current: Any, tau_rc: float, tau_ref: float, amplitude: float) -> Any:
    firing = current > 1.0
    excess = where(firing, current - 1.0, 1.0)
    return where(firing, amplitude / (tau_ref + tau_rc * log1p(1.0 / excess)), 0.0)


def lif_rate(current: Array, output: Array, tau_rc: float, tau_ref: float, scale: float) -> None:
    for i in range(0, len(current), lanes(current)):
        left = len(current) - i
        store_first(
            output, i, left, _lif_rate(load_first(current, i, left), tau_rc, tau_ref, scale)
        )


def adaptive_lif_rate(
    current: Array,
    output: Array,
    adaptations: Array,
    tau_rc: float,
    tau_ref: float,
    amplitude: float,
    speed: float,
    inc_n: float,
) -> None:
    for i in range(0, len(current), lanes(current)):
        left = len(current) - i
        adaptation = load_first(adaptations, i, left)
        rate = _lif_rate(load_first(current, i, left) - adaptation, tau_rc, tau_ref, amplitude)
        store_first(output, i, left, rate)
        store_first(adaptations, i, left, adaptation + speed * (inc_n * rate - adaptation))


def regular_spikes(
    rates: Array, output: Array, voltage: Array, lowest: float, amplitude: float, dt: float
) -> None:
    for i in range(0, len(rates), lanes(rates)):
        left = len(rates) - i
        rate = load_first(rates, i, left)
        charge = load_first(voltage, i, left) + where(rate < lowest, lowest, rate) * dt
        count = floor(charge)
        store_first(output, i, left, amplitude / dt * count)
        store_first(voltage, i, left, charge - count)


def izhikevich(
    current: Array,
    output: Array,
    voltage: Array,
    recovery: Array,
    tau_recovery: float,
    coupling: float,
    reset_voltage: float,
    reset_recovery: float,
    dt: float,
) -> None:
    for i in range(len(current)):
        v, u = voltage[i], recovery[i]
        v += (0.04 * v**2 + 5 * v + 140 - u + max(current[i], -30.0)) * 1000 * dt  # mV per ms
        spiked = v >= 30
        v = reset_voltage if spiked else v
        u += tau_recovery * (coupling * v - u) * 1000 * dt
        output[i], voltage[i], recovery[i] = spiked / dt, v, u + spiked * reset_recovery


def _register(kind: type, kernel: Any, parameters: Callable[[Any, float], Sequence[float]]) -> None:
    @register_kernel(kind)
    def bind(operator: Any, signals: Any, dt: float) -> Call | None:
        state = [operator.state[name] for name in operator.neurons.state]
        arrays = [signals[signal] for signal in (operator.J, operator.output, *state)]
        expected = (arrays[0].size,), signals.dtype, True
        if any((a.shape, a.dtype, a.flags.c_contiguous) != expected for a in arrays):
            return None
        return Call(kernel, *arrays, *map(float, parameters(operator.neurons, dt)))


_register(stock.RectifiedLinear, rectified, lambda n, dt: [n.amplitude])
_register(stock.Sigmoid, sigmoid, lambda n, dt: [n.tau_ref])
_register(stock.Tanh, hyperbolic_tangent, lambda n, dt: [n.tau_ref])
_register(stock.LIFRate, lif_rate, lambda n, dt: [n.tau_rc, n.tau_ref, n.amplitude])
_register(stock.SpikingRectifiedLinear, regular_spikes, lambda n, dt: [0, n.amplitude, dt])
_register(stock.RegularSpiking, regular_spikes, lambda n, dt: [-math.inf, n.amplitude, dt])
_register(
    stock.AdaptiveLIF,
    adaptive_lif,
    lambda n, dt: [dt, n.tau_rc, n.tau_ref, n.min_voltage, n.amplitude, n.tau_n, n.inc_n],
)
_register(
    stock.AdaptiveLIFRate,
    adaptive_lif_rate,
    lambda n, dt: [n.tau_rc, n.tau_ref, n.amplitude, dt / n.tau_n, n.inc_n],
)
_register(
    stock.Izhikevich,
    izhikevich,
    lambda n, dt: [n.tau_recovery, n.coupling, n.reset_voltage, n.reset_recovery, dt],
)
