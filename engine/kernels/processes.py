"""Nengo's own processes: noises, signals played from a table, and Piecewise."""

import inspect
import math
from typing import Any

import numpy as np
from nengo import dists, processes

from ..registry import Call, register_kernel
from .filters import STOCK_FILTERS, discretised, filter_settings
from .twister import GENERATOR, continue_from, make_normal, refill

Array = np.ndarray

_SPLINE_DEGREES = {"linear": 1, "slinear": 1, "quadratic": 2, "cubic": 3}


def noise(
    output: Array,
    adds: int,
    generators: Any,
    normal: int,
    offset: float,
    spread: float,
    scale: float,
    system: Array,
    state: Array,
    old: Array,
) -> None:
    """`system` is a filter's [[A, B], [C, D]]. The output sees the new state only if D is 0."""
    generator, order = generators[0], len(state)
    for i in range(len(output)):
        while generator.used == generator.count:
            refill(generator)
            if normal:
                make_normal(generator)
        sample = scale * (offset + spread * generator.draws[generator.used])
        generator.used += 1
        value = system[order, order] * sample
        for k in range(order):
            old[k] = state[k, i]
        for k in range(order):
            new = system[k, order] * sample
            for j in range(order):
                new += system[k, j] * old[j]
            state[k, i] = new
            value += system[order, k] * (old[k] if system[order, order] else new)
        output[i] = output[i] + value if adds else value


def play(
    output: Array, adds: int, time: Array, rows: Array, delay: float, period: float, nudge: float
) -> None:
    """Show each of the `rows` in turn for `period` seconds, and start again after the last."""
    row = rows[int((time[0] - delay) / period + nudge) % len(rows)]
    for i in range(len(output)):
        output[i] = output[i] + row[i] if adds else row[i]


def piecewise(
    output: Array, adds: int, time: Array, lead: float, ends: Array, centres: Array, terms: Array
) -> None:
    """A piece lasts up to its end, and is a polynomial in the time since its centre."""
    piece, last = 0, len(ends)
    while piece < last:
        middle = (piece + last) // 2
        piece, last = (middle + 1, last) if ends[middle] < time[0] + lead else (piece, middle)
    for i in range(len(output)):
        value = 0.0
        for k in range(terms.shape[1]):
            value = value * (time[0] - centres[piece]) + terms[piece, k, i]
        output[i] = output[i] + value if adds else value


def _output(operator: Any, signals: Any) -> tuple[Array, bool] | None:
    """Each kernel's first two arguments, if the process has no input and a plain output."""
    output = signals[operator.output]
    plain = output.ndim == 1 and output.dtype == signals.dtype and output.flags.c_contiguous
    return (output, operator.mode == "inc") if plain and operator.input is None else None


def _distribution(dist: Any) -> tuple[bool, float, float] | None:
    """Whether it is normal, and the offset and spread of its samples."""
    kind = type(dist)
    if kind is dists.Gaussian:
        return True, float(dist.mean), float(dist.std)
    if kind is dists.Uniform and not dist.integer:
        return False, float(dist.low), float(dist.high) - float(dist.low)
    return None


@register_kernel(processes.WhiteNoise)
@register_kernel(processes.FilteredNoise)
@register_kernel(processes.BrownNoise)
def _bind_noise(operator: Any, signals: Any, dt: float) -> Call | None:
    process = operator.process
    output, distribution = _output(operator, signals), _distribution(process.dist)
    if output is None or distribution is None:
        return None
    system, state = np.ones((1, 1)), np.zeros((0, len(output[0])), signals.dtype)
    if type(process) is not processes.WhiteNoise:
        if type(process.synapse) not in STOCK_FILTERS:
            return None
        system = np.array(discretised(filter_settings(process.synapse), dt), float, order="C")
        if len(system) == 2 and system[1, 1] == 0:  # Nengo then keeps the output as the state
            system = np.array([[system[0, 0], system[0, 1] * system[1, 0]], [1, 0]])
        state = signals[operator.state["X"]]
    if state.shape != (len(system) - 1, len(output[0])):
        return None
    generators, scale = np.zeros(1, GENERATOR), 1 / math.sqrt(dt) if process.scale else 1.0
    call = Call(
        noise, *output, generators, *distribution, scale, system, state, np.zeros(len(state))
    )
    call.restart = lambda rng: continue_from(generators[0], process.get_rng(rng))
    return call


@register_kernel(processes.WhiteSignal)
def _bind_white_signal(operator: Any, signals: Any, dt: float) -> Call | None:
    process, output = operator.process, _output(operator, signals)
    if output is None:
        return None
    shape = output[0].shape
    rows = np.zeros((2 * math.ceil(process.period / dt / 2), *shape), signals.dtype)

    def draw(rng: np.random.RandomState) -> None:
        step = process.make_step((0,), shape, dt, process.get_rng(rng), {})
        rows[...] = inspect.getclosurevars(step).nonlocals["signal"]  # one period, ready made

    call = Call(play, *output, signals[operator.t].reshape(1), rows, 0.0, dt, 0.5)
    call.restart = draw
    return call


@register_kernel(processes.PresentInput)
def _bind_inputs(operator: Any, signals: Any, dt: float) -> Call | None:
    process, output = operator.process, _output(operator, signals)
    if output is None or process.inputs[0].size != len(output[0]):
        return None
    rows = np.require(process.inputs.reshape(len(process.inputs), -1), requirements="C")
    time, period = signals[operator.t].reshape(1), float(process.presentation_time)
    return Call(play, *output, time, rows, dt, period, 1e-7)


@register_kernel(processes.Piecewise)
def _bind_piecewise(operator: Any, signals: Any, dt: float) -> Call | None:
    process, output = operator.process, _output(operator, signals)
    if output is None or any(map(callable, process.data.values())):
        return None
    operator.make_step(signals, dt, np.random.RandomState(0))  # for Nengo's errors and warnings
    times = sorted(process.data)
    values = np.array([process.data[time] for time in times], float)
    if not (np.isfinite(times).all() and np.isfinite(values).all()):
        return None
    lead, ends, centres, terms = (
        0.5 * dt,
        np.array(times, float),
        np.zeros(len(times)),
        values[:, None],
    )
    if process.interpolation != "zero":
        if len(times) == 1:
            return None
        lead, (ends, centres, terms) = 0.0, _interpolated(ends, values, process.interpolation)
    centres, terms = np.pad(centres, 1), np.pad(terms, [(1, 1), (0, 0), (0, 0)])  # zero outside
    time = signals[operator.t].reshape(1)
    return Call(piecewise, *output, time, lead, ends, centres, np.ascontiguousarray(terms))


def _interpolated(times: Array, values: Array, kind: str) -> tuple[Array, Array, Array]:
    """The edges of the pieces, their centres, and their terms from the highest power down."""
    from scipy.interpolate import make_interp_spline

    if kind == "nearest":
        edges = np.concatenate([times[:1], times[:-1] / 2 + times[1:] / 2, times[-1:]])
        centres, terms = times, values[:, None]
    else:
        degree = _SPLINE_DEGREES[kind]
        spline = make_interp_spline(times, values, degree)
        edges = np.unique(spline.t)
        centres = (edges[:-1] + edges[1:]) / 2
        powers = range(degree, -1, -1)
        terms = np.stack([spline(centres, k) / math.factorial(k) for k in powers], axis=1)
    edges[0] = np.nextafter(edges[0], -np.inf)  # the first time is inside
    return edges, centres, terms
