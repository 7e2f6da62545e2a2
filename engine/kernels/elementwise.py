"""Reset, Copy and ElementwiseInc."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ..compiler import Call
from ..jobs import Job, is_contiguous, runs, shared_runs, starts
from ..memory import Memory
from ..simd import lanes, load, splat, store_first

_SET, _ADD, _ADD_PRODUCT, _ADD_SCALED = range(4)


def fill(memory: np.ndarray, table: np.ndarray, value: float) -> None:
    values = splat(memory, value)
    for row in range(len(table)):
        size, target = table[row, 0], table[row, 1]
        for i in range(0, size, lanes(memory)):
            store_first(memory, target + i, size - i, values)


def combine(memory: np.ndarray, table: np.ndarray, mode: int) -> None:
    """Set or add to each run of targets its sources, or their product with one or many factors."""
    for row in range(len(table)):
        size, target, source = table[row, 0], table[row, 1], table[row, 2]
        factor = table[row, -1]
        for i in range(0, size, lanes(memory)):
            value = load(memory, source + i)
            if mode == _ADD_PRODUCT:
                value *= load(memory, factor + i)
            elif mode == _ADD_SCALED:
                value *= memory[factor]
            if mode != _SET:
                value += load(memory, target + i)
            store_first(memory, target + i, size - i, value)


def scatter(memory: np.ndarray, table: np.ndarray, mode: int) -> None:
    """As `combine`, with a row of (target, source[, factor]) for each element."""
    for row in range(len(table)):
        value = memory[table[row, 1]]
        if mode == _ADD_PRODUCT:
            value *= memory[table[row, 2]]
        if mode != _SET:
            value += memory[table[row, 0]]
        memory[table[row, 0]] = value


def plan_reset(operator: Any) -> Job | None:
    if not is_contiguous(operator.dst):
        return None
    return Job(operator, bind_fill, (operator.dst,), (operator.value,))


def plan_copy(operator: Any) -> Job | None:
    operands = target, source = operator.dst, operator.src
    mode = _ADD if operator.inc else _SET
    if operator.src_slice is None and operator.dst_slice is None and _alike(target, source):
        return Job(operator, _bind_runs, operands, (mode,))
    return Job(operator, _bind_scatter, operands, (mode,))


def plan_product(operator: Any) -> Job | None:
    operands = target, source, factor = operator.Y, operator.X, operator.A
    if _alike(target, source) and _alike(target, factor):
        return Job(operator, _bind_runs, operands, (_ADD_PRODUCT,))
    if _alike(target, source) and factor.shape in ((), (1,)):
        return Job(operator, _bind_scaled, operands)
    return Job(operator, _bind_scatter, operands, (_ADD_PRODUCT,))


def _alike(first: Any, second: Any) -> bool:
    return first.shape == second.shape and is_contiguous(first) and is_contiguous(second)


def bind_fill(jobs: Sequence[Job], memory: Memory, value: float) -> list[Any]:
    return [
        shared_runs(runs(jobs, memory), memory, 0.5, lambda t: Call(fill, memory.array, t, value))
    ]


def _bind_runs(jobs: Sequence[Job], memory: Memory, mode: int) -> list[Any]:
    return _split_singles(runs(jobs, memory), memory, mode, mode)


def _bind_scaled(jobs: Sequence[Job], memory: Memory) -> list[Any]:
    return _split_singles(starts(jobs, memory), memory, _ADD_SCALED, _ADD_PRODUCT)


def _split_singles(table: np.ndarray, memory: Memory, mode: int, single_mode: int) -> list[Any]:
    """Runs of one element are faster without vectors."""
    single = table[:, 0] == 1
    calls = []
    if not single.all():
        cost = 0 if mode == _ADD_SCALED else 1  # its factor does not move along with a piece
        bind = partial(Call, combine, memory.array)
        calls.append(shared_runs(table[~single], memory, cost, lambda rows: bind(rows, mode)))
    if single.any():
        positions = np.ascontiguousarray(table[single, 1:], np.uint64)
        calls.append(Call(scatter, memory.array, positions, single_mode))
    return calls


def _bind_scatter(jobs: Sequence[Job], memory: Memory, mode: int) -> list[Any]:
    tables = []
    for job in jobs:
        job.operator.make_step(memory, 0.0, None)  # raises Nengo's errors for shapes and repeats
        target, *others = map(memory.positions, job.operands)
        if mode != _ADD_PRODUCT:
            if job.operator.dst_slice is not None:
                target = target[job.operator.dst_slice]
            if job.operator.src_slice is not None:
                others = [others[0][job.operator.src_slice]]
        columns = np.broadcast_arrays(target, *others)
        tables.append(np.stack([column.ravel() for column in columns], axis=1))
    return [Call(scatter, memory.array, np.concatenate(tables).astype(np.uint64), mode)]
