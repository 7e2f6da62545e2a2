"""Gives a learner a simulation of its circuit, on the backend that the run asks for."""

import threading
from collections.abc import Callable, Hashable
from typing import Any

from ...core.progress import announce
from ...core.random import named_seed
from ..base import Context
from .circuit import Circuit, Simulation
from .nengo_dl_minibatch import join_batch
from .stepped import SteppedSimulation

_last = threading.local()


def start(context: Context, build: Callable[..., Circuit], *arguments: Hashable) -> Simulation:
    """A simulation of `build(*arguments)` at rest, for the subject of `context`.

    A network is built once and reset for each subject, so a thread runs one learner at a time.

    Args:
        context: Names the backend, and seeds the simulator's noise.
        build: Makes the circuit.
        *arguments: For `build`. While they stay the same, the network is reused.
    """
    key = (context.backend, build, arguments)
    if context.backend == "nengo-dl":
        return join_batch(key, lambda: build(*arguments))
    if getattr(_last, "key", None) != key:
        _last.key = _last.simulation = None  # free the old network before building the new
        _last.simulation = _new(context.backend, build, arguments)
        _last.key = key
    _last.simulation.reset(named_seed(context.seed, context.subject, "simulator"))
    return _last.simulation


def _new(backend: str, build: Callable[..., Circuit], arguments: tuple[Hashable, ...]) -> Any:
    if backend == "spiking":
        from .spiking import SpikingSimulation

        return SpikingSimulation(build, arguments)
    announce("building the network")
    try:
        return SteppedSimulation(build(*arguments))
    finally:
        announce("")
