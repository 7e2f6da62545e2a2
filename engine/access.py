"""What a user sees of a simulation: `signals`, `data` and the model's `params`.

Each notices what is asked of it, so a model that nobody looks into pays nothing.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import nengo
import numpy as np
from nengo.builder.signal import Signal, SignalDict
from nengo.simulator import SimulationData

from .constants import Lender
from .loop import Loop
from .probes import Recorder


class Signals(SignalDict):
    """`Simulator.signals`: maps each of the model's signals to its live array."""

    def __init__(self, operators: list[Any], loop: Loop) -> None:
        super().__init__()
        self._operators, self._loop = operators, loop
        self.constants = Lender(loop)

    def __getitem__(self, signal: Any) -> Any:
        live = self._loop.memory[signal]
        if signal.base in self._loop.memory.constants:
            return self.constants.lend(signal, live.dtype, urgent=True)
        program = self._loop.program
        if program.python_operators and not program.eager and signal.base in self._computed:
            program.eager = True
            with self._loop.turn() as held:
                if held:
                    program.catch_up()
        return live

    def __contains__(self, signal: object) -> bool:
        return signal in self._keys

    def __iter__(self) -> Iterator[Signal]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)

    def __repr__(self) -> str:
        return repr(dict(self.items()))

    def copy(self) -> dict[Signal, Any]:
        return dict(self.items())

    # The dict itself stays empty, so these must go through the methods above.
    get: Any = Mapping.get
    keys: Any = Mapping.keys
    items: Any = Mapping.items
    values: Any = Mapping.values

    def init(self, signal: Any) -> None:
        """Add a signal that no operator uses."""
        self._loop.memory.add(signal)
        self._keys[signal] = None

    @cached_property
    def _keys(self) -> dict[Signal, None]:
        used = (signal for operator in self._operators for signal in operator.all_signals)
        return dict.fromkeys(each for signal in used for each in (signal.base, signal))

    @cached_property
    def _computed(self) -> set[Signal]:
        return {s.base for op in self._operators for s in (*op.sets, *op.incs, *op.updates)}


class Params(dict):
    """`model.params` and `data.raw`: a list of samples for each probe, and what was built."""

    def __init__(self, model: Any, loop: Loop, constants: Lender) -> None:
        super().__init__(model.params)
        dict.update(self, {probe: [] for probe in model.probes})
        self._signals, self._recorder = model.sig, loop.recorder
        self._open: tuple[Loop, Lender] | None = loop, constants

    def close(self) -> None:
        """Let go of the simulation, but keep its samples."""
        self._open = None

    def __getitem__(self, key: Any) -> Any:
        if key in self._recorder:
            return self._listed(key)
        built = super().__getitem__(key)
        if isinstance(key, nengo.Ensemble):
            built = self._watched(built, "bias", self._signals[key.neurons].get("bias"))
            return self._watched(built, "scaled_encoders", self._signals[key].get("encoders"))
        if isinstance(key, nengo.Connection):
            return self._watched(built, "weights", self._signals[key].get("weights"))
        return built

    def __setitem__(self, key: Any, value: Any) -> None:
        if key in self._recorder:
            self._listed(key, value)
        else:
            super().__setitem__(key, value)

    get: Any = Mapping.get
    items: Any = Mapping.items
    values: Any = Mapping.values

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (), None, None, iter(dict.items(self))

    def _listed(self, probe: Any, replacement: Any = None) -> list[Any]:
        if state := self._open:
            state[0].program.before_python = self._recorder.flush
        return self._recorder.listed(probe, replacement)

    def _watched(self, built: Any, field: str, signal: Any) -> Any:
        """In Nengo this field and this signal are one array, so a change to it must be noticed."""
        state, array = self._open, getattr(built, field, None)
        if state is None or signal is None or signal.is_view or not isinstance(array, np.ndarray):
            return built
        if signal not in state[0].memory or not _is_same(array, signal.initial_value):
            return built
        lent = state[1].lend(signal, signal.dtype, urgent=False)
        if array is not signal.initial_value and array.flags.writeable:
            lent = lent.view()
            lent.flags.writeable = True
        return built._replace(**{field: lent})


def _is_same(first: np.ndarray, second: Any) -> bool:
    layouts = [(a.ctypes.data, a.shape, a.strides, a.dtype) for a in (first, second)]
    return layouts[0] == layouts[1]


class ProbedData(SimulationData):
    """`Simulator.data`: what was recorded for each probe, and built for every other object."""

    def __init__(self, params: Params, recorder: Recorder) -> None:
        super().__init__(params)
        self._recorder = recorder

    def __getitem__(self, key: Any) -> Any:
        return self._recorder[key] if key in self._recorder else self.raw[key]

    def __contains__(self, key: object) -> bool:
        return key in self.raw

    def __reduce__(self) -> tuple[Any, ...]:
        probes = {key: self[key] for key in self.raw if key in self._recorder}
        return SimulationData, (dict(dict.items(self.raw)) | probes,)
