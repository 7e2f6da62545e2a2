"""Synapses: Lowpass, Alpha and any other LinearFilter."""

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
from nengo.synapses import Alpha, LinearFilter, Lowpass

from ..compiler import Call, helper
from ..jobs import Job, is_contiguous, runs, shared_runs, starts
from ..memory import Memory, aligned_zeros
from ..simd import lanes, load, magnitude, splat, store, store_first, where

STOCK_FILTERS = (Lowpass, Alpha, LinearFilter)

#: A state that decays by less than this share in a step changes by too little for float32, and
#: would stall more than about 1 part in 10,000 short of where it should settle.
_SLOW = 5e-4


@helper
def _flush(memory: np.ndarray, value: Any) -> Any:
    """End a decay before it reaches the subnormal numbers, on which processors are slow."""
    return where(magnitude(value) < (1e-30 if lanes(memory) == 16 else 1e-290), 0.0, value)


def first_order(memory: np.ndarray, table: np.ndarray, decay: float, gain: float) -> None:
    for row in range(len(table)):
        size, output, source, state = table[row, 0], table[row, 1], table[row, 2], table[row, 3]
        for i in range(0, size, lanes(memory)):
            value = _flush(
                memory, decay * load(memory, state + i) + gain * load(memory, source + i)
            )
            store_first(memory, state + i, size - i, value)
            store_first(memory, output + i, size - i, value)


def state_space(memory: np.ndarray, table: np.ndarray, system: np.ndarray, old: np.ndarray) -> None:
    """`system` is [[A, B], [C, D]]. As in Nengo, the output sees the new state only if D is 0."""
    order, width = len(system) - 1, lanes(memory)
    passthrough = system[order, order]
    for row in range(len(table)):
        size, output, source, state = table[row, 0], table[row, 1], table[row, 2], table[row, 3]
        for i in range(0, size, width):
            signal = load(memory, source + i)
            for k in range(order):
                store(old, k * width, load(memory, state + k * size + i))
            result = passthrough * signal if passthrough else splat(memory, 0.0)
            for k in range(order):
                new = system[k, order] * signal
                for j in range(order):
                    new += system[k, j] * load(old, j * width)
                new = _flush(memory, new)
                store_first(memory, state + k * size + i, size - i, new)
                result += system[order, k] * (load(old, k * width) if passthrough else new)
            store_first(memory, output + i, size - i, result)


def precise(
    memory: np.ndarray, table: np.ndarray, system: np.ndarray, old: np.ndarray, lost: np.ndarray
) -> None:
    """As `state_space`, in float64. `lost` keeps what each state loses by rounding to float32."""
    order, at = len(system) - 1, 0
    passthrough = system[order, order]
    for row in range(len(table)):
        size, output, source, state = table[row, 0], table[row, 1], table[row, 2], table[row, 3]
        for i in range(size):
            signal = memory[source + i]
            for k in range(order):
                value, rest = memory[state + k * size + i], lost[at + k]
                # More than a rounding error is left from before a user wrote to the state.
                old[k] = value + (rest if abs(rest) < 2.0**-23 * abs(value) else 0.0)
            result = passthrough * signal if passthrough else 0.0
            for k in range(order):
                new = system[k, order] * signal
                for j in range(order):
                    new += system[k, j] * old[j]
                new = 0.0 if abs(new) < 1e-30 else new
                memory[state + k * size + i] = new
                lost[at + k] = new - memory[state + k * size + i]
                result += system[order, k] * (old[k] if passthrough else new)
            memory[output + i] = result
            at += order


def filter_settings(synapse: Any) -> tuple[Any, ...]:
    """What decides a LinearFilter's behaviour, in a form that is quick to hash."""
    return tuple(synapse.num.tolist()), tuple(synapse.den.tolist()), synapse.analog, synapse.method


@lru_cache(maxsize=1024)
def discretised(settings: tuple[Any, ...], dt: float) -> np.ndarray:
    """The matrix [[A, B], [C, D]] of a filter in discrete time, as Nengo computes it."""
    a, b, c, d = map(np.asarray, LinearFilter(*settings)._get_ss(dt))
    return np.block([[a, b], [c, d]]) if a.size else np.reshape(d, (1, 1))


def plan_filter(operator: Any, dt: float) -> Job | None:
    if type(operator.process) not in STOCK_FILTERS or operator.mode == "inc":
        return None
    operands = operator.output, operator.input, operator.state.get("X")
    if not all(signal is not None and is_contiguous(signal) for signal in operands):
        return None
    settings = filter_settings(operator.process)
    if operands[2].shape[0] != len(discretised(settings, dt)) - 1:
        return None
    return Job(operator, _bind, operands, (settings, dt))


def _needs_float64(system: np.ndarray, analog: bool) -> bool:
    """A discrete filter's polynomials also magnify rounding, when several poles lie near 1."""
    transition = system[:-1, :-1]
    if not np.isfinite(transition).all():
        return False
    margins = np.abs(1 - np.abs(np.linalg.eigvals(transition)))
    return bool((margins.min(initial=1) if analog else margins.prod()) < _SLOW)


def _bind(jobs: Sequence[Job], memory: Memory, settings: tuple[Any, ...], dt: float) -> list[Any]:
    system = discretised(settings, dt)
    table = starts(jobs, memory)
    if memory.dtype == np.float32 and _needs_float64(system, analog=settings[2]):
        order = len(system) - 1
        lost = memory.extra(order * table[:, 0].sum(), np.float64)
        return [Call(precise, memory.array, table, system.copy(), np.zeros(order), lost)]
    if len(system) == 2 and system[1, 1] == 0:
        decay, gain = system[0, 0], system[0, 1] * system[1, 0]
        bind = partial(Call, first_order, memory.array)
        return [shared_runs(runs(jobs, memory), memory, 1, lambda rows: bind(rows, decay, gain))]
    old = aligned_zeros(len(system) * memory.lanes, memory.dtype)
    return [Call(state_space, memory.array, table, system.astype(memory.dtype, order="C"), old)]
