"""Where signals live: one array, laid out so that like operators touch neighbouring elements."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from nengo.builder.signal import Signal, SignalDict
from nengo.exceptions import SignalError

from .simd import VECTOR_BYTES
from .team import Team


def aligned_zeros(size: int, dtype: Any) -> np.ndarray:
    """Zeros that start on a vector boundary, with room to read one vector past their end."""
    itemsize = np.dtype(dtype).itemsize
    raw = np.zeros(size + 2 * VECTOR_BYTES // itemsize, dtype)
    start = -raw.ctypes.data % VECTOR_BYTES // itemsize
    return raw[start : start + size]


def padded_rows(matrix: np.ndarray, multiple: int, dtype: np.dtype) -> np.ndarray:
    """The matrix, with rows of zeros added up to a multiple of `multiple`."""
    padded = np.zeros((round_up(len(matrix), multiple), matrix.shape[1]), dtype)
    padded[: len(matrix)] = matrix
    return padded


def strips(matrix: np.ndarray, height: int) -> np.ndarray:
    """The elements of each strip of `height` rows in turn, column by column."""
    return matrix.reshape(len(matrix) // height, height, matrix.shape[1]).transpose(0, 2, 1).ravel()


def record_type(*fields: str) -> np.dtype:
    """A row of a kernel's table, with a whole number in each of these `fields`."""
    return np.dtype([(name, np.int64) for name in fields])


def round_up(size: int, multiple: int) -> int:
    return -(-size // multiple) * multiple


class Constants:
    """Packs a kernel's constant blocks into one array. Equal blocks are stored once.

    The first `reserved` elements are left for the kernel to write.
    """

    def __init__(self, dtype: np.dtype, reserved: int = 0) -> None:
        self._dtype = dtype
        self._starts: dict[bytes, int] = {}
        self._size = reserved

    def add(self, block: np.ndarray) -> int:
        """Where in the array the block will start."""
        start = self._starts.setdefault(np.asarray(block, self._dtype).tobytes(), self._size)
        if start == self._size:
            self._size += block.size
        return start

    def array(self) -> np.ndarray:
        packed = aligned_zeros(self._size, self._dtype)
        for data, start in self._starts.items():
            block = np.frombuffer(data, self._dtype)
            packed[start : start + block.size] = block
        return packed


def view_of(base: np.ndarray, signal: Any) -> np.ndarray:
    """The part of its base's array that a signal is. NumPy checks that it lies inside."""
    strides = [stride * base.itemsize for stride in signal.elemstrides]
    view = np.ndarray(signal.shape, base.dtype, base, signal.elemoffset * base.itemsize, strides)
    view.flags.writeable = base.flags.writeable and not signal.readonly
    return view


class Memory(SignalDict):
    """Maps each signal to its live array.

    Signals are first given places, then allocated all at once in `array`. Those that are not
    floats (and the time, which keeps its precision) have arrays of their own.
    """

    def __init__(self, dtype: np.dtype, time: Signal | None, threads: int = 1) -> None:
        super().__init__()
        self.dtype = dtype
        self.lanes = VECTOR_BYTES // dtype.itemsize
        self.array = self._initial = np.zeros(0, dtype)
        #: Steps left in the current run. Values that no operator reads are written at the last.
        self.countdown = np.zeros(1, np.int64)
        #: Whether Python runs in mid-step, and so may look at the signals then.
        self.interruptible = np.zeros(1, np.int64)
        #: Whether anyone may look at unprobed signals after a run. If not, those that no operator
        #: reads are never written. Set it before planning.
        self.watched = True
        self.team = Team(threads)
        self._time = time
        self._starts: dict[Signal, int] = {}
        self._size = 0
        self._separate: list[Signal] = []
        #: Every signal that is not a view of another.
        self.bases: list[Signal] = []
        #: Those of them that were read-only when planned, whatever they say later.
        self.constants: set[Signal] = set()
        #: Kernels' own state, which starts as zeros.
        self.extras: list[np.ndarray] = []

    def can_hold(self, signal: Any) -> bool:
        """Whether the signal can live in `array`."""
        value = signal.initial_value
        is_float = isinstance(value, np.ndarray) and value.dtype.kind == "f"
        return is_float and signal.base is not self._time

    def place(self, signal: Any, padded: bool = False) -> None:
        """Give the signal's base the next free place. A padded one owns whole vectors."""
        base = signal.base
        if base not in self._starts:
            size = base.initial_value.size
            if padded:
                self._size, size = round_up(self._size, self.lanes), round_up(size, self.lanes)
            self._starts[base] = self._size
            self._size += size

    def allocate(self, signals: Iterable[Any]) -> None:
        """Give every signal its array and its initial value."""
        self.bases = bases = list(dict.fromkeys(signal.base for signal in signals))
        self.constants = {base for base in bases if base.readonly}
        for base in bases:
            if not base.readonly and self.can_hold(base):
                self.place(base)
        self.array = aligned_zeros(self._size, self.dtype)
        for base, start in self._starts.items():
            value: Any = base.initial_value
            live = self.array[start : start + value.size].reshape(value.shape)
            live[...] = value
            live.flags.writeable = not base.readonly
            dict.__setitem__(self, base, live)
        self._initial = self.array.copy()
        for base in bases:
            if base not in self:
                self.init(base)

    def init(self, signal: Any) -> None:
        """Add a signal that has no place in `array`."""
        if signal.is_view:
            if signal.base not in self:
                self.init(signal.base)
            dict.__setitem__(self, signal, view_of(self[signal.base], signal))
        elif signal.readonly and self.can_hold(signal) and signal not in self:
            value = signal.initial_value.astype(self.dtype, copy=False)
            value.flags.writeable = False
            dict.__setitem__(self, signal, value)
        else:
            super().init(signal)
            self._separate.append(signal)

    def __missing__(self, signal: Any) -> np.ndarray:
        if not (isinstance(signal, Signal) and signal.is_view and signal.base in self):
            raise KeyError(signal)
        self.init(signal)
        return self[signal]

    def add(self, signal: Any) -> None:
        """Add a signal after the others have been allocated."""
        if signal in self:
            raise SignalError("Cannot add signal twice")
        self.init(signal)

    def extra(self, size: int, dtype: Any) -> np.ndarray:
        """Zeros for state that a kernel keeps to itself. `restore` clears them."""
        self.extras.append(aligned_zeros(size, dtype))
        return self.extras[-1]

    def refresh(self, base: Any) -> None:
        """Take in a change to a signal's initial value, which for a constant is its value."""
        value, live = base.initial_value, self[base]
        if (start := self._starts.get(base)) is not None:
            self._initial[start : start + value.size] = value.ravel()
        if base in self.constants and not base.sparse and live is not value:
            live.flags.writeable = True
            live[...] = value
            live.flags.writeable = False

    def signals_where(self, chosen: np.ndarray) -> list[Signal]:
        """The signals that hold any of the elements of `array` where `chosen` is true."""
        return [s for s, start in self._starts.items() if chosen[start : start + s.size].any()]

    def start(self, signal: Any) -> int:
        """The position in `array` of the signal's first element."""
        start = self._starts[signal.base]
        return start + signal.elemoffset if signal.is_view else start

    def positions(self, signal: Any) -> np.ndarray:
        """The position in `array` of each of the signal's elements, in the signal's shape."""
        axes = zip(np.indices(signal.shape, sparse=True), signal.elemstrides, strict=True)
        return np.asarray(self.start(signal) + sum(index * stride for index, stride in axes))

    def span(self, first: Any, size: int) -> Signal:
        """A new signal for the `size` elements of `array` that begin with `first`."""
        start = self.start(first)
        signal = Signal(self._initial[start : start + size], name=f"{first.name} onwards")
        dict.__setitem__(self, signal, self.array[start : start + size])
        return signal

    def snapshot(self) -> dict[Signal, Any]:
        """The arrays of the model's signals that can change."""
        signals = *self._starts, *self._separate
        return {s: self[s] for s in signals if not (s.readonly or s in self.constants)}

    def changing(self) -> list[np.ndarray]:
        """Every array that `restore` refills."""
        return [self.array, *(self[s] for s in self._separate if not s.readonly), *self.extras]

    def restore(self) -> None:
        """Give every signal its initial value again."""
        self.array[...] = self._initial
        for signal in self._separate:
            if signal not in self.constants:
                self.reset(signal)
        for extra in self.extras:
            extra[...] = 0
