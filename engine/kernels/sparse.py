"""Products with sparse constant matrices. Only the synapses of active inputs are read."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from ..compiler import Call, helper
from ..jobs import Job
from ..memory import Memory, aligned_zeros, record_type, round_up
from ..simd import lanes, prefetch, vectors
from .activity import active_list, add, clear, find_active, remember

Array = np.ndarray

#: A band of this many rows can number them in two bytes, and keeps their sums in the cache.
_BAND = 2**16
#: Bands repay the visits to each column only if it has this many synapses in each.
_LONG_COLUMN = 16
#: Columns lie far apart, so each is fetched from memory this many turns before it is needed.
_AHEAD = 6
#: As many synapses are fetched as a usual column has, up to this many.
_MOST_FETCHED = 1024

_FIELDS = "rows", "columns", "target", "source", "first_column", "product", "seen"
_ROW = record_type(*_FIELDS)


@helper
def _deliver(
    sums: Array, inputs: Array, active: Array, starts: Array, rows: Array, weights: Array, one: int
) -> None:
    """Add each active input's column to `sums`. With `one`, a column has one weight for all."""
    count, columns = len(active), len(starts) - 1
    usual = min(np.int64(starts[columns] - starts[0]) // columns, _MOST_FETCHED)
    for k in range(-2 * _AHEAD, count):
        if k + 2 * _AHEAD < count:
            prefetch(starts, active[np.uint64(k + 2 * _AHEAD)])
        if 0 <= k + _AHEAD < count:
            first = np.int64(starts[active[np.uint64(k + _AHEAD)]])
            for at in vectors(rows, usual + lanes(rows)):
                prefetch(rows, first + at)
            for at in vectors(weights, 0 if one else usual + lanes(weights)):
                prefetch(weights, first + at)
        if k >= 0:
            column = active[np.uint64(k)]
            value, synapses = inputs[column], range(starts[column], starts[column + np.uint32(1)])
            if one:
                value *= weights[column]
                for at in synapses:
                    sums[rows[at]] += value
            else:
                for at in synapses:
                    sums[rows[at]] += value * weights[at]


def sparse_product(
    memory: Array,
    table: Any,
    memo: Array,
    active: Array,
    starts: Array,
    rows: Array,
    weights: Array,
    one_weight: int,
    reuses: int,
) -> None:
    """Unless the product is kept for reuse, `memo` is `memory` and each product is its target."""
    count, listed = 0, (-1, 0)
    for row in range(len(table)):
        job = table[row]
        if not reuses or remember(memory, job.source, job.columns, memo, job.seen):
            clear(memo, job.product, job.rows if reuses else 0)
            if listed != (job.source, job.columns):
                listed = job.source, job.columns
                count = find_active(memory, job.source, job.columns, active)
            _deliver(
                memo[job.product :],
                memory[job.source :],
                active[:count],
                starts[job.first_column : job.first_column + job.columns + 1],
                rows,
                weights[job.first_column * one_weight :],
                one_weight,
            )
        add(memory, job.target, job.rows if reuses else 0, memo, job.product)


class _Band(NamedTuple):
    """Some neighbouring rows of a matrix, and where their result goes and their input is."""

    matrix: Any
    target: int
    source: int


def bind_sparse(jobs: Sequence[Job], memory: Memory, from_spikes: bool) -> list[Any]:
    bands = [band for job in jobs for band in _bands(job, memory)]
    costs = np.array([band.matrix.nnz / 4 + sum(band.matrix.shape) for band in bands])
    targets, heights = np.array([(band.target, band.matrix.shape[0]) for band in bands]).T
    writes = np.arange(len(bands)), targets, heights
    # This choice changes the rounding, so it must not depend on how the bands are shared out.
    one_weight = all(_column_weights(band.matrix) is not None for band in bands)
    return [
        memory.team.divide(
            costs, writes, lambda some: _call(bands[some], memory, one_weight, not from_spikes)
        )
    ]


def _bands(job: Job, memory: Memory) -> list[_Band]:
    matrix: Any = scipy.sparse.csr_array(memory[job.operator.A], copy=True)
    matrix.sum_duplicates()
    (rows, columns), threads = matrix.shape, memory.team.count(matrix.nnz / 4)
    count = round_up(-(-rows // _BAND), threads)
    if matrix.nnz < _LONG_COLUMN * columns * count:
        count = threads
    edges = np.unique(np.linspace(0, rows, count + 1).astype(int)).tolist()
    target, source = map(memory.start, job.operands)
    return [_Band(matrix[a:b].tocsc(), target + a, source) for a, b in pairwise(edges)]


def _column_weights(matrix: Any) -> Array | None:
    """The weight of each column, if no column has two different ones."""
    counts = np.diff(matrix.indptr)
    firsts = np.append(matrix.data, 0)[matrix.indptr[:-1]]
    return firsts if np.array_equal(np.repeat(firsts, counts), matrix.data) else None


def _call(bands: list[_Band], memory: Memory, one_weight: bool, reuses: bool) -> Call:
    matrices = [band.matrix for band in bands]
    table, first_column, used = np.zeros(len(bands), _ROW), 0, 0
    for row, (matrix, target, source) in enumerate(bands):
        rows, columns = matrix.shape
        seen = used + round_up(rows, memory.lanes)
        table[row] = rows, columns, target, source, first_column, used if reuses else target, seen
        first_column, used = first_column + columns, seen + round_up(columns, memory.lanes)
    counts = np.concatenate([[0], *(np.diff(matrix.indptr) for matrix in matrices)])
    weights: Any = [_column_weights(m) if one_weight else m.data for m in matrices]
    index = np.uint16 if table["rows"].max() <= _BAND else np.uint32
    return Call(
        sparse_product,
        memory.array,
        table,
        aligned_zeros(used, memory.dtype) if reuses else memory.array,
        active_list(table["columns"].max()),
        np.cumsum(counts).astype(np.uint64),
        np.concatenate([matrix.indices for matrix in matrices], dtype=index, casting="unsafe"),
        np.concatenate(weights, dtype=memory.dtype),
        one_weight,
        reuses,
    )
