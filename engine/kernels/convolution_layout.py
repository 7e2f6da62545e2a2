"""The geometry of a convolution, as the tables of positions that its kernels follow."""

from typing import Any, NamedTuple, Self

import numpy as np

from ..memory import round_up

Array = np.ndarray

#: How many pixels `convolve_values` sums at once.
TILE = 6


class Band(NamedTuple):
    """Some rows of a convolution's output. A one-dimensional convolution has a single column.

    Along each axis, tap `k` joins the output `o` to the input ``o * stride + k - shift``. In a
    transposed convolution it joins the input `i` to the output ``i * stride + k - shift``.
    """

    #: Positions in the simulator's memory, as (rows, columns, groups, channels of a group).
    sources: Array
    targets: Array
    #: As (tap rows, tap columns, channels of a group, groups, filters of a group).
    kernel: Array
    strides: tuple[int, int]
    shifts: tuple[int, int]
    transposed: bool

    @classmethod
    def whole(cls, operator: Any, kernel: Array, target: int, source: int) -> Self:
        """All rows of a ConvInc or ConvTransposeInc, given where its signals start."""
        transform = operator.conv
        groups = getattr(transform, "groups", 1)
        sources = source + _positions(transform.input_shape, groups)
        targets = target + _positions(transform.output_shape, groups)
        taps = (*transform.kernel_size, 1)[:2]
        strides: Any = (*transform.strides, 1)[:2]
        kernel = kernel.reshape(*taps, sources.shape[3], groups, targets.shape[3])
        axes = zip(sources.shape[:2], targets.shape[:2], taps, strides, strict=True)
        same = transform.padding.lower() == "same"
        down, across = (_shift(*axis, operator.is_transpose) if same else 0 for axis in axes)
        return cls(sources, targets, kernel, strides, (down, across), operator.is_transpose)

    @property
    def filters(self) -> int:
        return self.targets[0, 0].size

    def rows(self, first: int, stop: int) -> Self:
        """The rows from `first` to `stop`, with the rows of the input that reach them."""
        (stride, _), (shift, across), taps = self.strides, self.shifts, len(self.kernel)
        if self.transposed:
            low, high = (first + shift - taps) // stride + 1, (stop - 1 + shift) // stride + 1
        else:
            low, high = first * stride - shift, (stop - 1) * stride + taps - shift
        low = int(np.clip(low, 0, len(self.sources) - 1))
        shift += first - low * stride if self.transposed else low - first * stride
        sources, targets = self.sources[low : max(high, low + 1)], self.targets[first:stop]
        return self._replace(sources=sources, targets=targets, shifts=(shift, across))


def _positions(shape: Any, groups: int) -> Array:
    positions = np.arange(shape.size).reshape(shape.shape)
    if not shape.channels_last:
        positions = np.moveaxis(positions, 0, -1)
    return positions.reshape(*(*shape.spatial_shape, 1)[:2], groups, -1)


def _shift(inputs: int, outputs: int, taps: int, stride: int, transposed: bool) -> int:
    """How far Nengo's "same" padding moves one axis."""
    if not transposed:
        return max((outputs - 1) * stride + taps - inputs, 0) // 2
    padding = min(max(outputs + taps - 2 - (inputs - 1) * stride, 0), 2 * (taps - 1))
    return taps - 1 - (padding + 1) // 2


def _by_input(band: Band, values: Array, unused: Any) -> tuple[int, Array]:
    """Where the band's inputs start, and their `values` in the order of memory.

    With channels first, inputs of other bands lie among them. Those get the value `unused`.
    """
    source = int(band.sources.min())
    table = np.full((band.sources.max() + 1 - source, *np.shape(unused)), unused)
    table[band.sources - source] = values
    return source, table


def _delivery(band: Band, places: Array) -> tuple[Array, int]:
    """Rows of (target, place in the canvas), and the length of the run that starts at each."""
    order = np.argsort(band.targets, axis=None)
    moves = np.column_stack([band.targets.ravel()[order], places.ravel()[order]])
    breaks = np.flatnonzero((np.diff(moves, axis=0) != 1).any(axis=1)) + 1
    run = int(np.gcd.reduce(np.append(breaks, len(moves))))
    run = run if run >= 4 else 1
    return np.ascontiguousarray(moves[::run], np.uint32), run


class StampTables(NamedTuple):
    """The arguments of `convolve_spikes`. `canvas` is a size."""

    source: int
    stamps: Array
    weights: Array
    canvas: int
    pitch: int
    delivery: tuple[Array, int]


def _reach(band: Band, axis: int) -> tuple[Array, Array, Array]:
    """Each input's first output and its phase, and the taps from each phase to those outputs."""
    stride, shift, taps = band.strides[axis], band.shifts[axis], band.kernel.shape[axis]
    inputs = np.arange(band.sources.shape[axis])
    if band.transposed:
        return inputs * stride - shift, np.zeros_like(inputs), np.arange(taps)[None]
    last, phases = np.divmod(inputs + shift, stride)
    back = np.arange(-(-taps // stride))[::-1]
    return last - back[0], phases, np.minimum(np.arange(stride)[:, None] + back * stride, taps)


def stamp_tables(band: Band, lanes: int) -> StampTables:
    (tops, row_phases, row_taps), (lefts, column_phases, column_taps) = (
        _reach(band, 0),
        _reach(band, 1),
    )
    rows, columns, groups, filters = band.targets.shape
    # The tap after the last has zero weights. Patches: (phase, phase, group, channel, row, rest).
    kernel = np.pad(band.kernel, [(0, 1), (0, 1), (0, 0), (0, 0), (0, 0)])
    patches = kernel[row_taps[:, None, :, None], column_taps[None, :, None, :]]
    patches = patches.transpose(0, 1, 5, 4, 2, 3, 6)
    patches = patches.reshape(*patches.shape[:5], -1)
    weights = np.pad(patches, [(0, 0)] * 5 + [(0, -patches.shape[5] % lanes)])
    height, width = weights.shape[4:]
    starts = np.arange(0, weights.size, height * width).reshape(weights.shape[:4])

    top, left = min(tops[0], 0), min(lefts[0], 0)
    pitch = round_up(max((columns - left) * filters, (lefts[-1] - left) * filters + width), lanes)
    plane = (max(rows, tops[-1] + height) - top) * pitch

    def places(down: Array, across: Array, channels: Array) -> Array:
        y, x, group, channel = np.ix_(down - top, across - left, np.arange(groups), channels)
        return group * plane + y * pitch + x * filters + channel

    corners = places(tops, lefts, np.zeros(band.sources.shape[3], int))
    stamps = np.stack([corners, starts[row_phases[:, None], column_phases]], axis=-1)
    source, stamps = _by_input(band, stamps, (groups * plane, 0))
    outputs = places(np.arange(rows), np.arange(columns), np.arange(filters))
    canvas = groups * plane + height * pitch
    delivery = _delivery(band, outputs)
    return StampTables(source, stamps.astype(np.int32), weights, canvas, pitch, delivery)


class WindowTables(NamedTuple):
    """The arguments of `convolve_values`. `padded` and `canvas` are sizes."""

    source: int
    places: Array
    corners: Array
    taps: Array
    strips: Array
    weights: Array
    padded: int
    canvas: int
    delivery: tuple[Array, int]


def window_tables(band: Band, lanes: int) -> WindowTables:
    rows, columns, groups, filters = band.targets.shape
    channels = band.sources.shape[3]
    inputs, origins, extents = [], [], []
    for axis in 0, 1:
        shift = band.shifts[axis]
        inputs.append(np.arange(band.sources.shape[axis]) + max(shift, 0))
        origins.append(np.arange(band.targets.shape[axis]) * band.strides[axis] + max(-shift, 0))
        extents.append(max(inputs[-1][-1] + 1, origins[-1][-1] + band.kernel.shape[axis]))
    grid = np.arange(np.prod(extents) * groups * channels, dtype=np.uint64)
    grid = grid.reshape(*extents, groups, channels)
    source, places = _by_input(band, grid[np.ix_(*inputs)], grid.size)
    corners = grid[np.ix_(*origins)][:, :, 0, 0].ravel()
    corners = np.pad(corners, (0, -len(corners) % TILE)).reshape(-1, TILE)
    taps = grid[: band.kernel.shape[0], : band.kernel.shape[1], 0].flatten()

    width = round_up(filters, lanes)
    weights = np.pad(band.kernel, [(0, 0)] * 4 + [(0, width - filters)])
    weights = weights.reshape(len(taps), -1, lanes).transpose(1, 0, 2)
    strips = np.repeat(grid[0, 0, :, 0], width // lanes)
    outputs = np.arange(rows * columns * groups * width).reshape(rows, columns, groups, width)
    sizes = grid.size + 1, corners.size * groups * width
    delivery = _delivery(band, outputs[..., :filters])
    return WindowTables(
        source, places.astype(np.uint32), corners, taps, strips, weights, *sizes, delivery
    )
