"""Products with dense constant matrices.

A matrix is repacked by columns, so that only the inputs that are not zero (the neurons that fired)
cost anything, and its product is reused for as long as its input stays the same. Rows or columns
that repeat, as those of a circular convolution's transforms do, are multiplied once.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..compiler import Call, helper
from ..jobs import Job
from ..memory import Constants, Memory, aligned_zeros, padded_rows, record_type, round_up, strips
from ..short_floats import is_short, upper_halves
from ..simd import lanes, load, splat, store
from .activity import active_list, add, clear, find_active, remember

Array = np.ndarray

#: Vectors in a panel: a strip of rows whose sums stay in registers.
_PANEL = 4
#: Repeats are sought among lines of at least this length, and used if this share is distinct.
_LONG_LINE, _DISTINCT_SHARE = 64, 0.75
#: From this many weights on, it pays to store them in two bytes, where that changes none.
LARGE = 2**16

#: Places in `memory`, then in `memo`, each with its size. Then places in `weights` and `links`.
_IN_MEMORY = "target", "rows", "source", "columns"
_IN_MEMO = "seen", "inputs", "distinct_columns", "sums", "distinct_rows", "product"
_ROW = record_type(*_IN_MEMORY, *_IN_MEMO, "panel", "fold", "spread")
_LINK = np.dtype([("line", np.uint32), ("sign", np.float32)])


@helper
def _multiply(memo: Array, job: Any, active: Array, weights: Array) -> None:
    source, sums, rows, columns = job.inputs, job.sums, job.distinct_rows, job.distinct_columns
    count, width, row, panel = find_active(memo, source, columns, active), lanes(memo), 0, job.panel
    while row < rows:
        a = b = c = d = splat(memo, 0.0)
        if rows - row > (_PANEL - 1) * width:
            for k in range(count):
                value = memo[np.uint64(source + active[k])]
                at = panel + active[k] * _PANEL * width
                a += value * load(weights, at)
                b += value * load(weights, at + width)
                c += value * load(weights, at + 2 * width)
                d += value * load(weights, at + 3 * width)
            store(memo, sums + row + width, b)
            store(memo, sums + row + 2 * width, c)
            store(memo, sums + row + 3 * width, d)
            height = _PANEL * width
        else:
            for k in range(count):
                value = memo[np.uint64(source + active[k])]
                a += value * load(weights, panel + active[k] * width)
            height = width
        store(memo, sums + row, a)
        row += height
        panel += height * columns


def dense_product(
    memory: Array, table: Any, memo: Array, active: Array, weights: Array, links: Any
) -> None:
    """Each of the `links` gives a row or column its distinct line, and the sign between them."""
    for row in range(len(table)):
        job = table[row]
        seen, inputs, sums, product = job.seen, job.inputs, job.sums, job.product
        if remember(memory, job.source, job.columns, memo, seen):
            if inputs != seen:
                clear(memo, inputs, job.distinct_columns)
                for k in range(job.columns):
                    link = links[np.uint64(job.fold + k)]
                    memo[np.uint64(inputs + link.line)] += link.sign * memo[np.uint64(seen + k)]
            _multiply(memo, job, active, weights)
            for k in range(job.rows if product != sums else 0):
                link = links[np.uint64(job.spread + k)]
                memo[np.uint64(product + k)] = link.sign * memo[np.uint64(sums + link.line)]
        add(memory, job.target, job.rows, memo, product)


class _Band(NamedTuple):
    """Neighbouring rows of a matrix's distinct columns, with the links of all its columns."""

    matrix: Array
    fold: Array
    target: int
    source: int


def bind_dense(jobs: Sequence[Job], memory: Memory, from_spikes: bool) -> list[Any]:
    bands, effort = [], 1 / 64 if from_spikes else 1 / 4
    for job in jobs:
        matrix: Any = memory[job.operator.A]
        matrix = matrix if isinstance(matrix, np.ndarray) else matrix.toarray()
        columns, fold = (matrix.T, np.zeros(0, _LINK)) if from_spikes else _distinct(matrix.T)
        count, (target, source) = (
            memory.team.count(effort * matrix.size),
            map(memory.start, job.operands),
        )
        height = round_up(-(-len(matrix) // count), _PANEL * memory.lanes)
        for first, stop in pairwise([*range(0, len(matrix), height), len(matrix)]):
            bands.append(_Band(columns.T[first:stop], fold, target + first, source))
    targets, rows, columns = np.array([(band.target, *band.matrix.shape) for band in bands]).T
    costs, writes = effort * rows * columns + rows + columns, (np.arange(len(bands)), targets, rows)
    return [memory.team.divide(costs, writes, lambda some: _call(bands[some], memory))]


def _distinct(lines: Array) -> tuple[Array, Array]:
    """The rows that differ by more than their sign, and links to them. No links if few repeat."""
    if len(lines) > 1 and lines.shape[1] >= _LONG_LINE:
        leading = lines[np.arange(len(lines)), np.argmax(lines != 0, axis=1)]
        if len(np.unique(np.abs(lines).sum(axis=1))) <= _DISTINCT_SHARE * len(
            lines
        ):  # a quick test
            links, numbers = np.zeros(len(lines), _LINK), {}
            links["sign"] = np.where(leading < 0, -1, 1)
            signed = lines * links["sign"][:, None] + 0.0  # adding 0 removes the sign of a zero
            links["line"] = [numbers.setdefault(line.tobytes(), len(numbers)) for line in signed]
            if len(numbers) <= _DISTINCT_SHARE * len(lines):
                return signed[np.unique(links["line"], return_index=True)[1]], links
    return lines, np.zeros(0, _LINK)


def _call(bands: list[_Band], memory: Memory) -> Call:
    """The memo starts as zeros, a true input and product, and so never needs resetting."""
    weights, table, links = Constants(memory.dtype), [], []
    used = linked = 0

    def room(size: int) -> int:
        nonlocal used
        used += round_up(size, memory.lanes)
        return used - round_up(size, memory.lanes)

    for whole, fold, target, source in bands:
        matrix, spread = _distinct(whole)
        rows, columns = len(whole), len(fold) or whole.shape[1]
        seen, sums = room(columns), room(len(matrix))
        inputs = room(matrix.shape[1]) if len(fold) else seen
        in_memo = (
            seen,
            inputs,
            matrix.shape[1],
            sums,
            len(matrix),
            room(rows) if len(spread) else sums,
        )
        panel = weights.add(_panels(matrix, memory))
        table.append((target, rows, source, columns, *in_memo, panel, linked, linked + len(fold)))
        links += [fold, spread]
        linked += len(fold) + len(spread)
    table = np.array(table, _ROW)
    scratch = aligned_zeros(used, memory.dtype), active_list(table["columns"].max())
    packed = weights.array()
    if packed.size >= LARGE and is_short(packed):
        halves, packed = upper_halves(packed), aligned_zeros(packed.size, np.uint16)
        packed[:] = halves
    return Call(dense_product, memory.array, table, *scratch, packed, np.concatenate(links))


def _panels(matrix: Array, memory: Memory) -> Array:
    matrix = padded_rows(matrix, memory.lanes, memory.dtype)
    tall = len(matrix) - len(matrix) % (_PANEL * memory.lanes)
    panels = strips(matrix[:tall], _PANEL * memory.lanes), strips(matrix[tall:], memory.lanes)
    return np.concatenate(panels)
