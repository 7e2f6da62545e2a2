"""Record probed signals from inside the compiled loop."""

from collections.abc import Callable
from typing import Any

import numpy as np
from nengo.builder.operator import Operator
from nengo.simulator import SimulationData

from .compiler import Call, copy_bytes
from .memory import Memory

_SOURCE, _BYTES, _BUFFER, _COUNT, _CAPACITY = range(5)


def record(table: np.ndarray, periods: np.ndarray, step: np.ndarray) -> None:
    for row in range(len(table)):
        if periods[row] == 1 or step[0] % periods[row] < 1:
            if table[row, _COUNT] >= table[row, _CAPACITY]:
                raise IndexError
            size = table[row, _BYTES]
            copy_bytes(table[row, _BUFFER] + table[row, _COUNT] * size, table[row, _SOURCE], size)
            table[row, _COUNT] += 1


class _Sample(Operator):
    """Records a signal that is not one block of memory, such as a sparse matrix, in a list."""

    def __init__(self, value: Any, step: np.ndarray, period: float) -> None:
        super().__init__()
        self.value, self.step, self.period = value, step, period
        self.samples: list[Any] = []

    def make_step(self, signals: Any, dt: float, rng: Any) -> Callable[[], None]:
        def sample() -> None:
            if self.step.item() % self.period < 1:
                self.samples.append(self.value.copy())

        return sample


class Recorder:
    """One growing buffer a probe. Rows once recorded never change, so they are shared freely."""

    def __init__(self, model: Any, memory: Memory) -> None:
        step = memory[model.step].reshape(1)
        self._rows: dict[Any, int] = {}
        self._lists: dict[Any, _Sample] = {}
        self._buffers: list[np.ndarray] = []
        self._room = 0  # steps that can be recorded without looking at the buffers
        table, periods = [], []
        for probe in model.probes:
            value = memory[model.sig[probe]["in"]]
            period = 1.0 if probe.sample_every is None else probe.sample_every / model.dt
            if isinstance(value, np.ndarray) and value.flags.c_contiguous:
                self._rows[probe] = len(table)
                self._buffers.append(np.empty((0, *value.shape), value.dtype))
                table.append([value.ctypes.data, value.nbytes, 0, 0, 0])
                periods.append(period)
            else:
                self._lists[probe] = _Sample(value, step, period)
        self._table = np.array(table, np.int64).reshape(-1, 5)
        self._periods = np.array(periods, np.float64)
        #: What to run at the end of each step.
        self.steps = [*self._lists.values(), Call(record, self._table, self._periods, step)]

    def __contains__(self, probe: Any) -> bool:
        return probe in self._rows or probe in self._lists

    def __getitem__(self, probe: Any) -> np.ndarray:
        if probe in self._lists:
            samples = np.asarray(self._lists[probe].samples)
        else:
            row = self._rows[probe]
            samples = self._buffers[row][: self._table[row, _COUNT]]
        samples.flags.writeable = False
        return samples

    def __setitem__(self, probe: Any, samples: np.ndarray) -> None:
        if probe in self._lists:
            self._lists[probe].samples = list(samples)
        else:
            self._replace(self._rows[probe], samples, len(samples))
            self._room = 0

    def reserve(self, steps: int) -> None:
        """Make room for the samples of `steps` more steps."""
        if steps > self._room:
            counts = self._table[:, _COUNT].tolist()
            # Short runs share one look at the buffers, and long recordings grow geometrically.
            room = max(steps, min(max(counts, default=0), 256))
            for row, (count, period) in enumerate(zip(counts, self._periods.tolist(), strict=True)):
                needed = count + min(room, int(room / period) + 2)
                if needed > len(self._buffers[row]):
                    self._replace(row, self._buffers[row][:count], max(needed, count * 3 // 2))
            self._room = room
        self._room -= steps

    def clear(self) -> None:
        """Forget the samples, but keep the room reserved: a node may call this during a run."""
        for row, count in enumerate(self._table[:, _COUNT].tolist()):
            if count:
                self._replace(row, self._buffers[row][:0], len(self._buffers[row]) - count)
        for sample in self._lists.values():
            sample.samples = []

    def _replace(self, row: int, samples: np.ndarray, capacity: int) -> None:
        old = self._buffers[row]
        buffer = np.empty((capacity, *old.shape[1:]), old.dtype)
        buffer[: len(samples)] = samples
        self._table[row, _BUFFER:] = buffer.ctypes.data, len(samples), capacity
        self._buffers[row] = buffer


class ProbedData(SimulationData):
    """`Simulator.data`: what was recorded for each probe, and built for every other object."""

    def __init__(self, built: dict[Any, Any], recorder: Recorder) -> None:
        super().__init__(built)
        self._recorder = recorder

    def __getitem__(self, key: Any) -> Any:
        return self._recorder[key] if key in self._recorder else self.raw[key]
