"""The other neuron types. Neighbouring ensembles of one type step together, also in Python."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from nengo import neurons as stock
from nengo.builder.neurons import SimNeurons

from ..compiler import Call, helper
from ..jobs import Job, runs
from ..memory import Memory
from ..registry import register_kernel
from .lif import adaptive_lif

Array = np.ndarray

#: Beyond this many neurons, NumPy's vectorised exp and tanh repay the call into Python.
_NUMPY_WINS = 500


def rectified(current: Array, output: Array, amplitude: float) -> None:
    for i in range(len(current)):
        output[i] = amplitude * max(current[i], 0.0)


def sigmoid(current: Array, output: Array, tau_ref: float) -> None:
    for i in range(len(current)):
        output[i] = (1 / tau_ref) / (1 + math.exp(-current[i]))


def hyperbolic_tangent(current: Array, output: Array, tau_ref: float) -> None:
    for i in range(len(current)):
        output[i] = (1 / tau_ref) * math.tanh(current[i])


@helper
def _lif_rate(current: float, tau_rc: float, tau_ref: float) -> float:
    return 1 / (tau_ref + tau_rc * math.log1p(1 / (current - 1))) if current > 1 else 0.0


def lif_rate(current: Array, output: Array, tau_rc: float, tau_ref: float, scale: float) -> None:
    for i in range(len(current)):
        output[i] = scale * _lif_rate(current[i], tau_rc, tau_ref)


def adaptive_lif_rate(
    current: Array,
    output: Array,
    adaptation: Array,
    tau_rc: float,
    tau_ref: float,
    amplitude: float,
    speed: float,
    inc_n: float,
) -> None:
    for i in range(len(current)):
        output[i] = amplitude * _lif_rate(current[i] - adaptation[i], tau_rc, tau_ref)
        adaptation[i] += speed * (inc_n * output[i] - adaptation[i])


def regular_spikes(
    rate: Array, output: Array, voltage: Array, lowest: float, amplitude: float, dt: float
) -> None:
    for i in range(len(rate)):
        charge = voltage[i] + max(rate[i], lowest) * dt
        count = np.floor(charge)
        output[i] = amplitude / dt * count
        voltage[i] = charge - count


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


def _register(
    kind: type,
    kernel: Any,
    parameters: Callable[[Any, float], Sequence[float]],
    most_neurons: float = math.inf,
) -> None:
    @register_kernel(kind)
    def bind(operator: Any, signals: Any, dt: float) -> Call | None:
        state = [operator.state[name] for name in operator.neurons.state]
        arrays = [signals[signal] for signal in (operator.J, operator.output, *state)]
        expected = (arrays[0].size,), signals.dtype, True
        if any((a.shape, a.dtype, a.flags.c_contiguous) != expected for a in arrays):
            return None
        if arrays[0].size > most_neurons:
            return None
        return Call(kernel, *arrays, *map(float, parameters(operator.neurons, dt)))


_register(stock.RectifiedLinear, rectified, lambda n, dt: [n.amplitude])
_register(stock.Sigmoid, sigmoid, lambda n, dt: [n.tau_ref], _NUMPY_WINS)
_register(stock.Tanh, hyperbolic_tangent, lambda n, dt: [n.tau_ref], _NUMPY_WINS)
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


def plan_neurons(operator: Any) -> Job | None:
    operands = operator.J, *operator.sets
    if operator.state_extra or any(s.is_view or s.shape != (operator.J.size,) for s in operands):
        return None
    return Job(operator, bind_neurons, operands, (operator.neurons, tuple(operator.state)))


def bind_neurons(jobs: Sequence[Job], memory: Memory, kind: Any, names: Sequence[str]) -> list[Any]:
    by_start = {memory.start(job.operands[0]): job for job in jobs}
    if len(by_start) < len(jobs):  # some share their input
        return [job.operator for job in jobs]
    merged = []
    for size, start, *_ in runs(jobs, memory):
        current, output, *state = (memory.span(s, size) for s in by_start[start].operands)
        merged.append(SimNeurons(kind, current, output, dict(zip(names, state, strict=True))))
    return merged
