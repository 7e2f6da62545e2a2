"""Runs one subject at a time on spikecat's engine, from a network that is built only once."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import nengo
import numpy as np
from nengo.utils.progress import Progress
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from ...core.progress import announce
from ...engine.builder import build_model, collector_paused
from ...engine.loop import Loop
from ...engine.memory import Memory
from ...engine.network_cache import NetworkCache
from ...engine.planner import plan
from ...engine.probes import Recorder
from ...engine.stored import Ready
from ...engine.warm_up import compiling_ahead
from .circuit import DT, Circuit, steps_in
from .circuit_key import circuit_key
from .shortcuts import dead_ends, settings_remembered


class SpikingSimulation:
    """The circuit `build(*arguments)` in float32, from the disk if it has been built before.

    Args:
        build: Makes the circuit.
        arguments: For `build`.
    """

    def __init__(self, build: Callable[..., Circuit], arguments: tuple[Any, ...]) -> None:
        circuit = cache(partial(_lay_out, build, arguments))
        # With one thread, the decoders have the same bits whoever builds them.
        with collector_paused(), threadpool_limits(1):
            try:
                if key := circuit_key(build, arguments):
                    ready = NetworkCache().fetch(key, DT, partial(_prepare, circuit))
                else:
                    ready = _prepare(circuit)
            finally:
                announce("")
        self.loop, self._signals = ready.loop, ready.signals
        self._inputs = {name: ready.signals[f"input {name}"] for name in ready.notes["inputs"]}
        self.circuit: Any = _LazyCircuit(circuit, ready.notes)

    def reset(self, seed: int) -> None:
        """Return to rest, with any noise drawn from `seed`."""
        self.loop.reset(np.random.RandomState(seed))

    def run(self, seconds: float, **inputs: ArrayLike) -> dict[str, np.ndarray]:
        for name, value in (dict.fromkeys(self._inputs, 0.0) | inputs).items():
            self._inputs[name][...] = value
        loop, left = self.loop, steps_in(seconds)
        while left:
            left -= loop.burst(left)
        return loop.recorder.take()

    def weights(self, connection: nengo.Connection) -> np.ndarray:
        return np.array(self._signals[f"weights {self.circuit.learning.index(connection)}"])


class _LazyCircuit:
    """Stands for a circuit, and makes it only when asked for more than its sizes."""

    def __init__(self, circuit: Callable[[], Circuit], notes: dict[str, Any]) -> None:
        self._circuit = circuit
        self.n_neurons, self.input_size = notes["neurons"], notes["inputs"].__getitem__

    def __getattr__(self, name: str) -> Any:
        return getattr(self._circuit(), name)


class _Announced(Progress):
    def step(self, n: int = 1) -> None:
        super().step(n)
        if self.n_steps % 100 == 0:
            announce(f"building the network: {self.progress:.0%}")


def _lay_out(build: Callable[..., Circuit], arguments: tuple[Any, ...]) -> Circuit:
    with collector_paused(), settings_remembered():
        return build(*arguments)


def _prepare(make: Callable[[], Circuit]) -> Ready:
    announce("laying out the network")
    with compiling_ahead():
        circuit = make()
        with settings_remembered():
            model = build_model(circuit, DT, None, _Announced(), dead_ends(circuit))
    announce("planning the network")
    memory = Memory(np.dtype(np.float32), model.time)
    memory.watched = False  # only probes and weights are read
    stages = plan(model, memory, optimize=True)

    def live(owner: Any, name: str) -> np.ndarray:
        return memory[model.sig[owner][name]]

    probed = {name: live(probe, "in") for name, probe in circuit.outputs.items()}
    signals = {f"input {name}": live(node, "out") for name, node in circuit.inputs.items()}
    signals |= {f"weights {n}": live(each, "weights") for n, each in enumerate(circuit.learning)}
    sizes = {name: circuit.input_size(name) for name in circuit.inputs}
    step = memory[model.step]
    loop = Loop(stages, memory, Recorder({n: (a, 1.0) for n, a in probed.items()}, step), DT)
    return Ready(loop, probed, signals, step, {"inputs": sizes, "neurons": int(circuit.n_neurons)})
