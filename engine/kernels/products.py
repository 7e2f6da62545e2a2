"""Matrix-vector products: DotInc and SparseDotInc.

A constant matrix is repacked by columns, so that only the inputs that are not zero (the neurons
that fired) cost anything, and its product is reused for as long as its input stays the same.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse

from ..compiler import Call, helper
from ..jobs import Job, is_contiguous
from ..memory import Constants, Memory, aligned_zeros, padded_rows, strips
from ..simd import bits, lanes, load, load_first, lowest_bit, splat, store, store_first, total

#: A matrix with at most this many rows is multiplied row by row, whatever its input.
FEW_ROWS = 4
#: Below this share of non-zero weights, visiting them one at a time beats vector arithmetic.
_SPARSE_DENSITY = 0.1
#: Vectors in a panel: a strip of rows whose sums stay in registers.
_PANEL = 4


@helper
def _find_active(memory: np.ndarray, source: int, size: int, active: np.ndarray) -> int:
    """List the inputs that are not zero in `active`, and count them."""
    count = 0
    for start in range(0, size, 64):
        word = 0
        for i in range(start, min(start + 64, size), lanes(memory)):
            word |= bits(load_first(memory, source + i, size - i) != 0.0) << (i - start)
        while word:
            active[np.uint64(count)] = start + lowest_bit(word)
            count += 1
            word &= word - 1
    return count


@helper
def _remember(memory: np.ndarray, source: int, size: int, memo: np.ndarray, seen: int) -> bool:
    """Copy the input to the memo, and tell whether it differs from the last one."""
    changed = 0
    for i in range(0, size, lanes(memory)):
        value = load_first(memory, source + i, size - i)
        changed |= bits(value != load(memo, seen + i))
        store(memo, seen + i, value)
    return changed != 0


@helper
def _add(memory: np.ndarray, target: int, size: int, memo: np.ndarray, product: int) -> None:
    for i in range(0, size, lanes(memory)):
        value = load(memory, target + i) + load(memo, product + i)
        store_first(memory, target + i, size - i, value)


def dense_product(
    memory: np.ndarray, table: np.ndarray, memo: np.ndarray, active: np.ndarray, weights: np.ndarray
) -> None:
    width = lanes(memory)
    for job in range(len(table)):
        rows, columns, target, source = table[job, 0], table[job, 1], table[job, 2], table[job, 3]
        product, seen, panel = table[job, 4], table[job, 5], table[job, 6]
        if _remember(memory, source, columns, memo, seen):
            count = _find_active(memory, source, columns, active)
            row = 0
            while row < rows:
                a = b = c = d = splat(memory, 0.0)
                if rows - row > (_PANEL - 1) * width:
                    for k in range(count):
                        value = memory[np.uint64(source + active[k])]
                        at = panel + active[k] * _PANEL * width
                        a += value * load(weights, at)
                        b += value * load(weights, at + width)
                        c += value * load(weights, at + 2 * width)
                        d += value * load(weights, at + 3 * width)
                    store(memo, product + row + width, b)
                    store(memo, product + row + 2 * width, c)
                    store(memo, product + row + 3 * width, d)
                    height = _PANEL * width
                else:
                    for k in range(count):
                        value = memory[np.uint64(source + active[k])]
                        a += value * load(weights, panel + active[k] * width)
                    height = width
                store(memo, product + row, a)
                row += height
                panel += height * columns
        _add(memory, target, rows, memo, product)


def sparse_product(
    memory: np.ndarray,
    table: np.ndarray,
    memo: np.ndarray,
    active: np.ndarray,
    weights: np.ndarray,
    weight_rows: np.ndarray,
    column_starts: np.ndarray,
) -> None:
    for job in range(len(table)):
        rows, columns, target, source = table[job, 0], table[job, 1], table[job, 2], table[job, 3]
        product, seen, first_column = table[job, 4], table[job, 5], table[job, 6]
        if _remember(memory, source, columns, memo, seen):
            for i in range(0, rows, lanes(memory)):
                store(memo, product + i, splat(memory, 0.0))
            for k in range(_find_active(memory, source, columns, active)):
                value, column = memory[source + active[k]], first_column + active[k]
                for at in range(column_starts[column], column_starts[column + 1]):
                    memo[np.uint64(product + weight_rows[at])] += value * weights[at]
        _add(memory, target, rows, memo, product)


def row_product(memory: np.ndarray, table: np.ndarray, active: np.ndarray) -> None:
    """For matrices that learn or have few rows, and so stay as Nengo stores them."""
    width = lanes(memory)
    for job in range(len(table)):
        rows, columns, target, source = table[job, 0], table[job, 1], table[job, 2], table[job, 3]
        count = _find_active(memory, source, columns, active) if rows > FEW_ROWS else columns
        for row in range(rows):
            weights = table[job, 4] + row * columns
            if rows > FEW_ROWS and count * width <= columns + 2 * width:
                result = memory.dtype.type(0)
                for k in range(count):
                    weight = memory[np.uint64(weights + active[k])]
                    result += weight * memory[np.uint64(source + active[k])]
            else:
                a = b = splat(memory, 0.0)
                paired = columns - columns % (2 * width)
                for i in range(0, paired, 2 * width):
                    a += load(memory, weights + i) * load(memory, source + i)
                    b += load(memory, weights + i + width) * load(memory, source + i + width)
                for i in range(paired, columns, width):
                    weight = load_first(memory, weights + i, columns - i)
                    a += weight * load_first(memory, source + i, columns - i)
                result = total(a + b)
            memory[target + row] += result


def is_plain_product(operator: Any) -> bool:
    """Whether a DotInc multiplies a matrix by a contiguous vector into a contiguous vector."""
    target, source = operator.Y, operator.X
    shaped = operator.A.shape == (target.size, source.size)
    return shaped and is_contiguous(target) and is_contiguous(source)


def plan_dot(operator: Any) -> Job | None:
    if not is_plain_product(operator):
        return None
    matrix, operands = operator.A, (operator.Y, operator.X)
    value = matrix.initial_value
    if value.dtype.kind not in "biuf" or 0 in matrix.shape:
        return None
    if not matrix.base.readonly or (not matrix.sparse and len(value) <= FEW_ROWS):
        usable = not matrix.sparse and is_contiguous(matrix)
        return Job(operator, _bind_rows, (*operands, matrix)) if usable else None
    stored = value.size if matrix.sparse else np.count_nonzero(value)
    sparse = stored < _SPARSE_DENSITY * operator.Y.size * operator.X.size
    return Job(operator, _bind_sparse if sparse else _bind_dense, operands)


def _layout(jobs: Sequence[Job], memory: Memory) -> tuple[np.ndarray, np.ndarray]:
    """Rows of (rows, columns, start of each operand), and room to list the active inputs."""
    table = np.array([[*job.operator.A.shape, *map(memory.start, job.operands)] for job in jobs])
    return table, np.zeros(table[:, 1].max(), np.int32)


def _with_memo(jobs: Sequence[Job], memory: Memory, starts: Any) -> tuple[np.ndarray, ...]:
    """The first arguments of the kernels for constant matrices, which begin at `starts`.

    The memo starts as zeros, a true input and product, and so never needs resetting.
    """
    table, active = _layout(jobs, memory)
    padded = (-(-table[:, :2] // memory.lanes) * memory.lanes).ravel()
    places = (np.cumsum(padded) - padded).reshape(-1, 2)
    table = np.column_stack([table, places, starts])
    return memory.array, table, aligned_zeros(padded.sum(), memory.dtype), active


def _bind_rows(jobs: Sequence[Job], memory: Memory) -> list[Any]:
    return [Call(row_product, memory.array, *_layout(jobs, memory))]


def _bind_dense(jobs: Sequence[Job], memory: Memory) -> list[Any]:
    weights, starts = Constants(memory.dtype), []
    for job in jobs:
        matrix: Any = memory[job.operator.A]
        matrix = matrix if isinstance(matrix, np.ndarray) else matrix.toarray()
        matrix = padded_rows(matrix, memory.lanes, memory.dtype)
        tall = len(matrix) - len(matrix) % (_PANEL * memory.lanes)
        panels = strips(matrix[:tall], _PANEL * memory.lanes), strips(matrix[tall:], memory.lanes)
        starts.append(weights.add(np.concatenate(panels)))
    return [Call(dense_product, *_with_memo(jobs, memory, starts), weights.array())]


def _bind_sparse(jobs: Sequence[Job], memory: Memory) -> list[Any]:
    matrices = [scipy.sparse.csc_array(memory[job.operator.A]) for job in jobs]
    counts = np.concatenate([[0], *(np.diff(matrix.indptr) for matrix in matrices)])
    call = Call(
        sparse_product,
        *_with_memo(jobs, memory, np.cumsum([0, *(job.operator.X.size for job in jobs[:-1])])),
        np.concatenate([matrix.data for matrix in matrices]).astype(memory.dtype),
        np.concatenate([matrix.indices for matrix in matrices]).astype(np.int32),
        np.cumsum(counts).astype(np.uint64),
    )
    return [call]
