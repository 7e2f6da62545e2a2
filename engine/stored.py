"""A planned simulation as plain arrays and JSON, from which it starts with no Nengo model.

A kernel is stored only by its name, which must be that of one of spikecat's own functions.
"""

import json
import sys
from collections.abc import Mapping
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.format import descr_to_dtype, dtype_to_descr

from .compiler import Call
from .loop import Loop
from .memory import Memory, aligned_zeros
from .probes import Recorder
from .simd import VECTOR_BYTES
from .stages import Stage

_PACKAGE = __name__.partition(".")[0]
_KERNEL_FOLDERS = tuple(f"{_PACKAGE}.{name}." for name in ("engine.kernels", "memory", "models"))


class Ready(NamedTuple):
    """A simulation at time 0, and what its driver needs to know."""

    loop: Loop
    probed: dict[str, np.ndarray]
    """The live array behind each of the loop's probes, which sample every step."""
    signals: dict[str, np.ndarray]
    """Other live arrays, by name."""
    step: np.ndarray
    notes: dict[str, Any]
    """Anything that JSON can hold."""


class NotStorable(Exception):
    """The plan has a step in Python, a user's kernel, or state outside its arrays."""


def to_arrays(ready: Ready, dt: float) -> dict[str, np.ndarray]:
    """Everything that `from_arrays` needs. Arrays that share memory will share it again."""
    blocks, memory = _Blocks(), ready.loop.memory
    steps = [step for stage in ready.loop.stages for step in stage.steps]
    contents = {
        "calls": [[_name(s), s.when, [blocks.describe(a) for a in s.arguments]] for s in steps],
        "memory": [blocks.describe(a) for a in (memory.array, memory.countdown, ready.step)],
        "changing": [blocks.describe(array) for array in memory.changing()],
        "probed": {name: blocks.describe(array) for name, array in ready.probed.items()},
        "signals": {name: blocks.describe(array) for name, array in ready.signals.items()},
        "blocks": [[block.nbytes, block.ctypes.data % VECTOR_BYTES] for block in blocks.blocks],
        "dt": dt,
        "notes": ready.notes,
    }
    arrays = {str(number): block for number, block in enumerate(blocks.blocks) if block.any()}
    return arrays | {"contents": np.frombuffer(json.dumps(contents).encode(), np.uint8)}


def from_arrays(arrays: Mapping[str, np.ndarray]) -> Ready:
    """The inverse of `to_arrays`."""
    contents, blocks = json.loads(arrays["contents"].tobytes()), []
    for number, (size, shift) in enumerate(contents["blocks"]):
        blocks.append(aligned_zeros(shift + size, np.uint8)[shift:])
        if str(number) in arrays:
            blocks[-1][:] = arrays[str(number)]

    def rebuilt(description: Any) -> Any:
        if not isinstance(description, list):
            return np.float32(description["f4"]) if isinstance(description, dict) else description
        number, offset, dtype, shape, strides, writable = description
        array = np.ndarray(shape, descr_to_dtype(dtype), blocks[number], offset, strides)
        array.flags.writeable = writable
        return array

    def stage(name: str, when: int, arguments: list[Any]) -> Stage:
        return Stage([], lambda: [Call(_kernel(name), *map(rebuilt, arguments))], when)

    array, countdown, step = map(rebuilt, contents["memory"])
    memory = _StoredMemory(array, countdown, [*map(rebuilt, contents["changing"])])
    probed, signals = (
        {name: rebuilt(description) for name, description in contents[kind].items()}
        for kind in ("probed", "signals")
    )
    recorder = Recorder({name: (live, 1.0) for name, live in probed.items()}, step)
    loop = Loop([stage(*call) for call in contents["calls"]], memory, recorder, contents["dt"])
    return Ready(loop, probed, signals, step, contents["notes"])


class _StoredMemory(Memory):
    def __init__(self, array: np.ndarray, countdown: np.ndarray, changing: list[Any]) -> None:
        super().__init__(array.dtype, None)
        self.array, self.countdown = array, countdown
        self._changing = [(live, live.copy()) for live in changing]

    def restore(self) -> None:
        for live, initial in self._changing:
            live[...] = initial


class _Blocks:
    """The allocations that some arrays are views of, as bytes."""

    def __init__(self) -> None:
        self.blocks: list[np.ndarray] = []
        self._numbers: dict[int, int] = {}

    def describe(self, value: Any) -> Any:
        if isinstance(value, float) or type(value) is np.float32:
            return float(value) if isinstance(value, float) else {"f4": float(value)}
        if isinstance(value, int | np.integer | np.bool_):
            return int(value)
        owner: Any = value
        while isinstance(getattr(owner, "base", None), np.ndarray):
            owner = owner.base
        if not isinstance(owner, np.ndarray) or not (owner.flags.forc and owner.flags.owndata):
            raise NotStorable
        number = self._numbers.setdefault(id(owner), len(self.blocks))
        if number == len(self.blocks):
            self.blocks.append(owner.ravel("K").view(np.uint8))
        offset = value.ctypes.data - owner.ctypes.data if value.size else 0
        layout = dtype_to_descr(value.dtype), value.shape, value.strides
        return [number, offset, *layout, value.flags.writeable]


def _name(step: Any) -> str:
    if type(step) is not Call or step.restart or getattr(step, "parts", None):
        raise NotStorable
    module, name = step.function.__module__, step.function.__name__
    found = getattr(sys.modules.get(module), name, None)
    if not module.startswith(f"{_PACKAGE}.") or found is not step.function:
        raise NotStorable
    return f"{module}:{name}"


def _kernel(name: str) -> Any:
    module, _, function = name.partition(":")
    if module.startswith(_KERNEL_FOLDERS):
        kernel = getattr(import_module(module), function)
        if kernel.__module__ == module:
            return kernel
    raise ValueError(f"{name} is not a kernel")
