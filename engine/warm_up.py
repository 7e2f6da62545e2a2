"""Compiles the usual kernels on a second core, while a first run lays out and builds its network.

Run as a script, it simulates a small network, which leaves those kernels in the cache on disk.
"""

# Nengo annotates no arguments, so pyright takes each one for the type of its default.
# pyright: reportArgumentType=false

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import nengo
import numpy as np
from numba.core.caching import FunctionCache

from ..core.progress import announce
from . import compiler, simd
from .builder import build_model, collector_paused
from .loop import Loop
from .memory import Memory
from .planner import plan
from .probes import Recorder

#: How long to wait for the other core, in seconds, before compiling without it.
_PATIENCE = 60


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """Run this module beside the block, if there is a second core and no kernel is on disk.

    After the block, this process compiles the few kernels that the script leaves, and waits for it.
    """
    process = None
    with suppress(OSError, RuntimeError):  # Numba's, if there is nowhere to keep kernels
        if compiler.JIT and _cores() > 1 and not _has_kernels():
            process = _start()
    try:
        yield
        if process:
            Loop([], Memory(np.dtype(np.float32), None), Recorder({}, np.zeros(1, np.int64)), 0.001)
            _compile(_synapses())
            announce("compiling")
            with suppress(subprocess.TimeoutExpired):
                process.wait(_PATIENCE)
    finally:
        if process:
            process.kill()  # the cache takes whole files or none
            process.wait()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def _has_kernels() -> bool:
    """Whether any has been compiled since the compiler itself last changed."""
    changed = max(Path(module.__file__ or "").stat().st_mtime for module in (compiler, simd))
    folder = Path(FunctionCache(compiler.compiled.__wrapped__).cache_path)
    return any(path.stat().st_mtime > changed for path in folder.glob("compiler.*.nbc"))


def _start() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )


def _neurons() -> nengo.Network:
    with nengo.Network() as network:
        source, ensemble = nengo.Node(np.zeros(64)), nengo.Ensemble(64, 1, n_eval_points=100)
        nengo.Connection(source, ensemble, transform=np.ones((1, 64)), synapse=None)
        nengo.Connection(source, ensemble.neurons, transform=np.ones((64, 64)), synapse=None)
        sink = nengo.Node(size_in=64)
        for transform in np.eye(64), 0.5:
            nengo.Connection(ensemble.neurons, sink, transform=transform, synapse=None)
    return network


def _synapses() -> nengo.Network:
    with nengo.Network() as network:
        nengo.Probe(nengo.Node(np.zeros(64)), synapse=0.005)
    return network


def _compile(network: nengo.Network) -> None:
    model = build_model(network, 0.001, None, None)
    plan(model, Memory(np.dtype(np.float32), model.time), optimize=True)


if __name__ == "__main__":
    with collector_paused():
        _compile(_neurons())
    os._exit(0)  # the parent is waiting, and there is nothing to tidy
