"""One circuit, driven the same way on every backend."""

import subprocess
import sys
from functools import partial

import nengo
import numpy as np
import pytest

from spikecat.models.backends.circuit import Circuit
from spikecat.models.backends.start import start
from spikecat.models.base import Context


class Accumulator(Circuit):
    def __init__(self):
        super().__init__("accumulator", seed=1)
        with self:
            neurons = nengo.Ensemble(200, 1)
            nengo.Connection(self.add_input("push", 1), neurons, transform=0.1, synapse=0.1)
            nengo.Connection(neurons, neurons, synapse=0.1)
            self.add_output("level", neurons, synapse=0.02)
            self.add_raster("neurons", [neurons])


def subject(backend, pushes):
    simulation = start(Context(backend=backend), Accumulator)
    levels = [simulation.run(seconds, push=push)["level"] for seconds, push in pushes]
    return np.concatenate([*levels, simulation.run(0.1)["level"]])[:, 0]


PUSHES = [[(0.2, 2), (0.1, -1)], [(0.05, -4)], [(0.13, 1), (0.02, 0), (0.27, 1)]]


@pytest.mark.parametrize("backend", ["nengo", "spiking"])
def test_inputs_are_held_then_released_and_nothing_leaks(backend):
    first, _, _, again = (subject(backend, pushes) for pushes in [*PUSHES, PUSHES[0]])
    assert len(first) == 400
    assert first[-20:].mean() == pytest.approx(0.2 * 2 - 0.1, abs=0.04)
    assert (again == first).all()


def test_nengo_dl_matches_the_reference_with_subjects_of_unequal_length(run_batched):
    for order in (PUSHES, PUSHES[:0:-1]):  # the second batch reuses the simulator
        batched = run_batched([partial(subject, "nengo-dl", pushes) for pushes in order])
        for levels, pushes in zip(batched, order, strict=True):
            assert levels == pytest.approx(subject("nengo", pushes), abs=0.02)


def test_one_failing_lane_ends_the_batch(run_batched):
    with pytest.raises(ZeroDivisionError):
        run_batched([partial(subject, "nengo-dl", PUSHES[1]), lambda: 1 / 0])


def test_nengo_dl_starts_quietly(run_batched):
    code = "from spikecat.models.backends.nengo_dl_loader import load_nengo_dl; load_nengo_dl()"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
