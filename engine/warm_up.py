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

from . import compiler, simd
from .builder import build_model, collector_paused
from .loop import Loop
from .memory import Memory
from .planner import plan
from .probes import Recorder


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """Run this module beside the block, if there is a second core and no kernel is on disk."""
    process = None
    with suppress(OSError, RuntimeError):  # Numba's, if there is nowhere to keep kernels
        if compiler.JIT and _cores() > 1 and not _has_kernels():
            process = _start()
    try:
        yield
    finally:
        if process:
            process.kill()  # the cache takes whole files or none
            process.wait()


def compile_loop() -> None:
    """Compile the two kernels that the script leaves out, so that no kernel waits for them."""
    memory = Memory(np.dtype(np.float32), None)
    Loop([], memory, Recorder({}, np.zeros(1, np.int64)), 0.001)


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


def _small_network() -> nengo.Network:
    with nengo.Network() as network:
        source, sink = nengo.Node(np.zeros(64)), nengo.Node(size_in=64)
        ensemble = nengo.Ensemble(64, 1, n_eval_points=100)
        for transform in np.ones((64, 64)), np.eye(64), 0.5:
            nengo.Connection(ensemble.neurons, sink, transform=transform)
        nengo.Connection(source, ensemble, transform=np.ones((1, 64)), synapse=None)
        nengo.Connection(source, ensemble.neurons, transform=np.ones((64, 64)), synapse=None)
        nengo.Probe(sink)
    return network


if __name__ == "__main__":
    with collector_paused():
        model = build_model(_small_network(), 0.001, None, None)
        plan(model, Memory(np.dtype(np.float32), model.time), optimize=True)
