"""Matrix-vector products: which kernel suits a DotInc or SparseDotInc, and the one for learning."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..compiler import Call
from ..jobs import Job, is_contiguous
from ..memory import Memory
from ..short_floats import is_short
from ..simd import lanes, load, load_first, splat, total
from .activity import active_list, find_active
from .dense import LARGE, bind_dense
from .sparse import bind_sparse

#: A matrix with at most this many rows is multiplied row by row, whatever its input.
FEW_ROWS = 4
#: Below this share of non-zero weights, visiting them one at a time beats vector arithmetic.
_SPARSE_DENSITY = 0.1


def row_product(memory: np.ndarray, table: np.ndarray, active: np.ndarray) -> None:
    """For matrices that learn or have few rows, and so stay as Nengo stores them."""
    width = lanes(memory)
    for job in range(len(table)):
        rows, columns, target, source = table[job, 0], table[job, 1], table[job, 2], table[job, 3]
        count = find_active(memory, source, columns, active) if rows > FEW_ROWS else columns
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


def plan_dot(operator: Any, from_spikes: bool) -> Job | None:
    if not is_plain_product(operator):
        return None
    matrix, operands = operator.A, (operator.Y, operator.X)
    value = matrix.initial_value
    if value.dtype.kind not in "biuf" or 0 in matrix.shape:
        return None
    if not matrix.base.readonly or (not matrix.sparse and len(value) <= FEW_ROWS):
        usable = not matrix.sparse and is_contiguous(matrix)
        return Job(operator, _bind_rows, (*operands, matrix)) if usable else None
    return Job(operator, _bind_constant, operands, (from_spikes,))


def _bind_constant(jobs: Sequence[Job], memory: Memory, from_spikes: bool) -> list[Any]:
    groups: dict[Any, list[Job]] = {}
    for job in jobs:
        matrix = job.operator.A
        stored = matrix.initial_value.size if matrix.sparse else np.count_nonzero(memory[matrix])
        sparse = stored < _SPARSE_DENSITY * matrix.shape[0] * matrix.shape[1]
        short = not matrix.sparse and stored >= LARGE and is_short(memory[matrix])
        groups.setdefault((bind_sparse if sparse else bind_dense, short), []).append(job)
    return [
        call for (bind, _), group in groups.items() for call in bind(group, memory, from_spikes)
    ]


def _bind_rows(jobs: Sequence[Job], memory: Memory) -> list[Any]:
    table = np.array([[*job.operator.A.shape, *map(memory.start, job.operands)] for job in jobs])
    rows, columns, targets = table[:, :3].T

    def bind(some: slice) -> Call:
        return Call(row_product, memory.array, table[some], active_list(columns.max()))

    return [memory.team.divide(rows * columns, (np.arange(len(jobs)), targets, rows), bind)]
