"""Convolution and ConvolutionTranspose, in one or two dimensions.

Both kernels paint a canvas with channels last, one for each group, and then add it to the target.
`convolve_spikes` stamps a patch of weights for each input that is not zero. `convolve_values` sums
each output's window in registers, which is quicker when most inputs count. Either keeps its canvas
for as long as the input stays the same. `convolution_layout` makes their tables.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ..compiler import Call, helper
from ..jobs import Job, is_contiguous
from ..memory import Memory, aligned_zeros, round_up
from ..simd import lanes, load, splat, store, vectors
from .activity import active_list, add, clear, find_active, remember
from .convolution_layout import TILE, Band, stamp_tables, window_tables

Array = np.ndarray


@helper
def _add_canvas(memory: Array, canvas: Array, moves: Array, run: int) -> None:
    """Each move is a place in `memory`, and the place in `canvas` of `run` values to add to it."""
    if run == 1:
        for k in range(len(moves)):
            memory[moves[k, 0]] += canvas[moves[k, 1]]
    else:
        for k in range(len(moves)):
            add(memory, np.int64(moves[k, 0]), run, canvas, np.int64(moves[k, 1]))


def convolve_spikes(
    memory: Array,
    source: int,
    seen: Array,
    active: Array,
    canvas: Array,
    weights: Array,
    stamps: Array,
    moves: Array,
    run: int,
    height: int,
    width: int,
    pitch: int,
) -> None:
    """Each input has a row in `stamps`: the place of its patch in `canvas`, and in `weights`."""
    if not len(seen) or remember(memory, source, len(stamps), seen, 0):
        clear(canvas, 0, len(canvas))
        inputs, count, k = memory[source:], find_active(memory, source, len(stamps), active), 0
        while k < count:
            a = active[np.uint64(k)]
            place, patch_a, value_a = stamps[a, 0], stamps[a, 1], inputs[a]
            if k + 1 < count and stamps[active[np.uint64(k + 1)], 0] == place:
                b = active[np.uint64(k + 1)]  # two channels of one pixel share their stores
                patch_b, value_b = stamps[b, 1], inputs[b]
                for row in range(height):
                    at, offset = place + row * pitch, row * width
                    for i in vectors(canvas, width):
                        sums = load(canvas, at + i) + value_a * load(weights, patch_a + offset + i)
                        store(canvas, at + i, sums + value_b * load(weights, patch_b + offset + i))
                k += 2
            else:
                for row in range(height):
                    at, offset = place + row * pitch, patch_a + row * width
                    for i in vectors(canvas, width):
                        term = value_a * load(weights, offset + i)
                        store(canvas, at + i, load(canvas, at + i) + term)
                k += 1
    _add_canvas(memory, canvas, moves, run)


def convolve_values(
    memory: Array,
    source: int,
    seen: Array,
    padded: Array,
    canvas: Array,
    weights: Array,
    places: Array,
    corners: Array,
    taps: Array,
    strips: Array,
    moves: Array,
    run: int,
) -> None:
    """Inputs go to their `places` in `padded`, where windows are `taps` away from their `corners`.

    A strip is one vector of filters, and `strips` has the offset of each one's group of channels.
    """
    if remember(memory, source, len(places), seen, 0):
        for k in range(len(places)):
            padded[places[k]] = seen[k]
        width = lanes(canvas)
        pitch = len(strips) * width
        for tile in range(len(corners)):
            for strip in range(len(strips)):
                at, group = corners[tile], strips[strip]
                a = b = c = d = e = f = splat(canvas, 0.0)
                first = strip * len(taps) * width
                for k in range(len(taps)):
                    tap, weight = group + taps[k], load(weights, first + k * width)
                    a += padded[at[0] + tap] * weight
                    b += padded[at[1] + tap] * weight
                    c += padded[at[2] + tap] * weight
                    d += padded[at[3] + tap] * weight
                    e += padded[at[4] + tap] * weight
                    f += padded[at[5] + tap] * weight
                place = tile * TILE * pitch + strip * width
                store(canvas, place, a)
                store(canvas, place + pitch, b)
                store(canvas, place + 2 * pitch, c)
                store(canvas, place + 3 * pitch, d)
                store(canvas, place + 4 * pitch, e)
                store(canvas, place + 5 * pitch, f)
    _add_canvas(memory, canvas, moves, run)


def plan_convolution(operator: Any, from_spikes: bool) -> Job | None:
    transform, operands = operator.conv, (operator.Y, operator.X)
    plain = operator.W.base.readonly and all(map(is_contiguous, operands))
    if transform.dimensions > 2 or not plain:
        return None
    return Job(operator, _bind, operands, (from_spikes,))


def _bind(jobs: Sequence[Job], memory: Memory, from_spikes: bool) -> list[Any]:
    calls = []
    for job in jobs:
        operator = job.operator
        bind = _bind_stamps if from_spikes or operator.is_transpose else _bind_windows
        whole = Band.whole(operator, memory[operator.W], *map(memory.start, job.operands))
        cost = operator.Y.size * (3 + operator.W.size / whole.filters / 20)
        edges = np.unique(
            np.linspace(0, len(whole.targets), memory.team.count(cost) + 1, dtype=int)
        )
        parts = [bind(whole.rows(*rows), memory, from_spikes) for rows in pairwise(edges.tolist())]
        calls.append(memory.team.together(parts))
    return calls


def _bind_stamps(band: Band, memory: Memory, from_spikes: bool) -> Call:
    tables = stamp_tables(band, memory.lanes)
    inputs = len(tables.stamps)
    return Call(
        convolve_spikes,
        memory.array,
        tables.source,
        _scratch(0 if from_spikes else inputs, memory),
        active_list(inputs),
        _scratch(tables.canvas, memory),
        _aligned(tables.weights, memory),
        tables.stamps,
        *tables.delivery,
        *tables.weights.shape[-2:],
        tables.pitch,
    )


def _bind_windows(band: Band, memory: Memory, from_spikes: bool) -> Call:
    tables = window_tables(band, memory.lanes)
    sizes = len(tables.places), tables.padded, tables.canvas
    return Call(
        convolve_values,
        memory.array,
        tables.source,
        *(_scratch(size, memory) for size in sizes),
        _aligned(tables.weights, memory),
        tables.places,
        tables.corners,
        tables.taps,
        tables.strips,
        *tables.delivery,
    )


def _scratch(size: int, memory: Memory) -> Array:
    return aligned_zeros(round_up(size, memory.lanes), memory.dtype)


def _aligned(values: Array, memory: Memory) -> Array:
    packed = aligned_zeros(values.size, memory.dtype)
    packed[:] = values.ravel()
    return packed
