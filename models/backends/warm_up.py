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

import nengo
import numpy as np

from ...core.parallel import count_jobs
from ...engine.builder import build_model, collector_paused
from ...engine.compiler import JIT, Call
from ...engine.kernels.nodes import tick
from ...engine.memory import Memory
from ...engine.planner import plan
from .circuit import DT


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """Run this module beside the block, if not even the clock's kernel was on disk."""
    process = None
    if JIT and not Call(tick, np.zeros(1, np.int64), np.zeros(1), DT).was_on_disk:
        with suppress(OSError):
            process = _start() if count_jobs(None) > 1 else None
    try:
        yield
    finally:
        if process:
            process.kill()  # the cache takes whole files or none
            process.wait()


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
        model = build_model(_small_network(), DT, None, None)
        plan(model, Memory(np.dtype(np.float32), model.time), optimize=True)
