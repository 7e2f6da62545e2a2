"""One way to drive a Nengo network, whichever backend simulates it."""

# Nengo annotates no arguments, so pyright takes each one for the type of its default.
# pyright: reportArgumentType=false

import threading
from collections.abc import Callable, Hashable
from typing import Any, Protocol

import nengo
import numpy as np
from nengo.builder import Model
from numpy.typing import ArrayLike

from ...core.random import named_seed
from ..base import Context

DT = 0.001
"""Seconds a step."""


class Circuit(nengo.Network):
    """A whole model's network, with named inputs to hold and named probes to read."""

    def __init__(self, label: str, seed: int) -> None:
        super().__init__(label=label, seed=seed)
        self.inputs: dict[str, nengo.Node] = {}
        self.outputs: dict[str, nengo.Probe] = {}

    def add_input(self, name: str, size: int) -> nengo.Node:
        """A node that holds whatever `Simulation.run` is given under `name`."""
        self.inputs[name] = nengo.Node(np.zeros(size), label=name)
        return self.inputs[name]

    def add_output(self, name: str, target: Any, synapse: float | None = None) -> None:
        """Return `target`'s value on every step from `Simulation.run`, under `name`."""
        self.outputs[name] = nengo.Probe(target, synapse=synapse, label=name)

    def add_raster(self, name: str, ensembles: list[nengo.Ensemble], neurons: int = 60) -> None:
        """Output `spikes/NAME`: the spikes of about `neurons` neurons from `ensembles`."""
        chosen = ensembles[:: max(1, len(ensembles) // 6)][:6]
        each = min([neurons // len(chosen), *(ensemble.n_neurons for ensemble in chosen)])
        electrode = nengo.Node(size_in=each * len(chosen), label=f"{name} electrode")
        for index, ensemble in enumerate(chosen):
            channels = electrode[index * each : (index + 1) * each]
            nengo.Connection(ensemble.neurons[:each], channels, synapse=None)
        self.add_output(f"spikes/{name}", electrode)


class Simulation(Protocol):
    """One subject's running copy of a circuit."""

    circuit: Any

    def run(self, seconds: float, **inputs: ArrayLike) -> dict[str, np.ndarray]:
        """Hold `inputs`, and zero on all others. Return each output as (steps, dimensions)."""
        ...

    def weights(self, connection: nengo.Connection) -> np.ndarray:
        """A copy of a learning connection's present weights."""
        ...


def steps_in(seconds: float) -> int:
    """The number of whole steps, at least one, nearest to a duration."""
    return max(1, round(seconds / DT))


def held_values(circuit: Circuit, inputs: dict[str, ArrayLike]) -> dict[nengo.Node, ArrayLike]:
    """The value of every input node: as given, or zero."""
    held: dict[nengo.Node, ArrayLike] = dict.fromkeys(circuit.inputs.values(), 0.0)
    return held | {circuit.inputs[name]: value for name, value in inputs.items()}


class SteppedSimulation:
    """A circuit on `nengo.Simulator` or on its drop-in, `spikecat.Simulator`."""

    def __init__(self, circuit: Circuit, backend: str) -> None:
        self.circuit = circuit
        self.simulator: Any
        if backend == "spiking":
            from ...engine.simulator import Simulator

            self.simulator = Simulator(circuit, dt=DT, progress_bar=False, dtype="float32")
        else:
            # Nengo's decoder cache is not safe between processes, so each solves its own.
            model = Model(dt=DT, label=circuit.label)
            self.simulator = nengo.Simulator(circuit, dt=DT, model=model, progress_bar=False)

    def run(self, seconds: float, **inputs: ArrayLike) -> dict[str, np.ndarray]:
        simulator = self.simulator
        for node, value in held_values(self.circuit, inputs).items():
            simulator.signals[simulator.model.sig[node]["out"]][...] = value
        simulator.run_steps(steps_in(seconds))
        outputs = {name: simulator.data[probe] for name, probe in self.circuit.outputs.items()}
        simulator.clear_probes()
        return outputs

    def weights(self, connection: nengo.Connection) -> np.ndarray:
        return np.array(self.simulator.signals[self.simulator.model.sig[connection]["weights"]])

    def __del__(self) -> None:
        if hasattr(self, "simulator"):
            self.simulator.close()


_last = threading.local()


def start(context: Context, build: Callable[..., Circuit], *arguments: Hashable) -> Simulation:
    """A simulation of `build(*arguments)` at rest, for the subject of `context`.

    A network is built once and reset for each subject, so a thread runs one learner at a time.
    """
    key = (context.backend, build, arguments)
    if context.backend == "nengo-dl":
        from .nengo_dl_minibatch import join_batch

        return join_batch(key, lambda: build(*arguments))
    if getattr(_last, "key", None) != key:
        _last.key = _last.simulation = None  # free the old network before building the new
        _last.simulation = SteppedSimulation(build(*arguments), context.backend)
        _last.key = key
    _last.simulation.simulator.reset(seed=named_seed(context.seed, context.subject, "simulator"))
    return _last.simulation
