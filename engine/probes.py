"""Record probed signals from inside the compiled loop."""

import threading
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np
from nengo.builder.operator import Operator

from .compiler import JIT, Call, copy_bytes

_SOURCE, _BYTES, _BUFFER, _COUNT, _CAPACITY = range(5)

#: A long run starts with this much room for each probe. Pages cost nothing until they are filled.
_FIRST_BYTES = 2**24


def record(table: np.ndarray, periods: np.ndarray, step: np.ndarray, done: np.ndarray) -> None:
    for row in range(len(table)):
        if periods[row] == 1 or step[0] % periods[row] < 1:
            if table[row, _COUNT] >= table[row, _CAPACITY]:
                raise IndexError
            size = table[row, _BYTES]
            copy_bytes(table[row, _BUFFER] + table[row, _COUNT] * size, table[row, _SOURCE], size)
            table[row, _COUNT] += 1
    done[0] = step[0]


class _Sample(Operator):
    """Records in Python what is not one block of memory, such as a sparse matrix."""

    def __init__(self, sample: Callable[[], None]) -> None:
        super().__init__()
        self.sample = sample

    def make_step(self, signals: Any, dt: float, rng: Any) -> Callable[[], None]:
        return self.sample


class Recorder:
    """One growing buffer for each probe. Rows never change once recorded, so they are shared.

    The compiled loop writes to the buffers by address, so only the thread that runs it may call
    `reserve` or `release`. Any thread may read and clear.

    Args:
        sources: For each probe, the live array and the steps between its samples.
        step: The live count of steps.

    Attributes:
        done: Holds the number of the last step that was completed.
        lists: The samples of the probes that are kept as Nengo keeps them, in lists.
    """

    def __init__(self, sources: Mapping[Hashable, tuple[Any, float]], step: np.ndarray) -> None:
        self._step, self.done = step.reshape(1), np.zeros(1, np.int64)
        blocks = {
            probe: (value, period)
            for probe, (value, period) in sources.items()
            if JIT and isinstance(value, np.ndarray) and value.flags.c_contiguous
        }
        self._others = {probe: source for probe, source in sources.items() if probe not in blocks}
        self.lists: dict[Any, list[Any]] = {probe: [] for probe in self._others}
        self._stacked: dict[Any, tuple[Any, np.ndarray]] = {}
        self._rows = {probe: row for row, probe in enumerate(blocks)}
        self._buffers = [np.empty((0, *value.shape), value.dtype) for value, _ in blocks.values()]
        self._firsts = [0] * len(blocks)  # the samples before these have been cleared or listed
        rows = [[value.ctypes.data, value.nbytes, 0, 0, 0] for value, _ in blocks.values()]
        self._table = np.array(rows, np.int64).reshape(-1, 5)
        self._periods = np.array([period for _, period in blocks.values()], np.float64)
        self._room = 0  # steps that can be recorded without looking at the buffers
        self._lock = threading.RLock()

    def steps(self) -> list[Any]:
        """What to run at the end of each step."""
        steps: list[Any] = [_Sample(self._sample_others)] if self._others or not JIT else []
        if JIT:
            steps.append(Call(record, self._table, self._periods, self._step, self.done))
        return steps

    def _sample_others(self) -> None:
        for probe, (value, period) in self._others.items():
            if self._step.item() % period < 1:
                self.lists[probe].append(value.copy())
        self.done[0] = self._step[0]

    def __contains__(self, probe: Any) -> bool:
        return probe in self._rows or probe in self._others

    def __getitem__(self, probe: Any) -> np.ndarray:
        with self._lock:
            samples = self._stack(probe) if probe in self.lists else self._held(self._rows[probe])
        samples.flags.writeable = False
        return samples

    def listed(self, probe: Any, replacement: list[Any] | None = None) -> list[Any]:
        """The probe's samples as a list that its user may change, and that keeps growing."""
        with self._lock:
            self.lists.setdefault(probe, [])
            self.flush()
            if replacement is not None:
                self.lists[probe] = replacement
            return self.lists[probe]

    def flush(self) -> None:
        """Move new samples to the lists."""
        with self._lock:
            for probe, samples in self.lists.items():
                if (row := self._rows.get(probe)) is not None:
                    new = self._held(row)
                    self._firsts[row] += len(new)
                    samples.extend(new.copy())

    def clear(self) -> None:
        """Forget the samples."""
        with self._lock:
            self._firsts = self._table[:, _COUNT].tolist()
            self.lists, self._stacked = {probe: [] for probe in self._others}, {}

    def take(self) -> dict[Any, np.ndarray]:
        """Every probe's samples, which are then forgotten. Quicker than asking for each."""
        with self._lock:
            spans = zip(self._buffers, self._firsts, self._table[:, _COUNT].tolist(), strict=True)
            held = (buffer[first:stop] for buffer, first, stop in spans)
            samples = dict(zip(self._rows, held, strict=True))
            samples |= {probe: self[probe] for probe in self.lists}
            self.clear()
        return samples

    def release(self) -> None:
        """Free what was cleared, but keep the room reserved: a node may call this during a run."""
        with self._lock:
            for row, first in enumerate(self._firsts):
                if first:
                    self._replace(row, len(self._buffers[row]) - first)

    def reserve(self, steps: int, later: int = 0) -> None:
        """Make room for the samples of `steps` more steps, in a run with `later` to follow."""
        if steps > self._room:
            with self._lock:
                # Short runs share one look at the buffers.
                room = max(steps, min(self.done.item(), 256))
                for row in range(len(self._buffers)):
                    self._grow(row, room, later)
                self._room = room
        self._room -= steps

    def _grow(self, row: int, steps: int, later: int) -> None:
        size, count = self._table[row, [_BYTES, _COUNT]].tolist()
        period, held = max(1.0, self._periods.item(row)), count - self._firsts[row]
        coming = min(steps, int(steps / period) + 2)
        if count + coming > len(self._buffers[row]):
            # Growing geometrically bounds the copying. Never reserve for all of a long run.
            ahead = min(int(later / period), max(3 * held, _FIRST_BYTES // max(size, 1)))
            self._replace(row, held + coming + max(ahead, held // 2))

    def _held(self, row: int) -> np.ndarray:
        return self._buffers[row][self._firsts[row] : self._table[row, _COUNT]]

    def _replace(self, row: int, capacity: int) -> None:
        samples = self._held(row)
        buffer = np.empty((capacity, *samples.shape[1:]), samples.dtype)
        buffer[: len(samples)] = samples
        # With no room for a moment, an interruption cannot leave the table naming a freed buffer.
        self._table[row, _CAPACITY], self._room, room = 0, 0, self._room
        self._buffers[row], self._firsts[row] = buffer, 0
        self._table[row, _BUFFER:] = buffer.ctypes.data, len(samples), capacity
        self._room = room

    def _stack(self, probe: Any) -> np.ndarray:
        samples = self.listed(probe)[:]
        if not samples and probe in self._rows:
            return self._buffers[self._rows[probe]][:0]
        last, stacked = self._stacked.get(probe, (None, np.empty(0)))
        if len(stacked) != len(samples) or (samples and samples[-1] is not last):
            stacked = np.asarray(samples)
            self._stacked[probe] = samples[-1] if samples else None, stacked
        return stacked
