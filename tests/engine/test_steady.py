"""Work on inputs that are held is done once in a run, and gives the reference's results."""

import nengo
import numpy as np
import pytest
from nengo.builder import Model, Signal
from nengo.builder.operator import Copy

from spikecat.engine.compiler import FIRST_STEP
from spikecat.engine.simulator import Simulator


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("with_python", [False, True])
def test_an_image_that_changes_between_runs_drives_the_same_spikes(
    with_python, threads, monkeypatch
):
    monkeypatch.setattr("spikecat.engine.team.SMALLEST_SHARE", 1)
    rng = np.random.default_rng(0)
    with nengo.Network(seed=0) as network:
        image, cells = nengo.Node(np.zeros(36)), nengo.Ensemble(64, 1)
        filters = nengo.Convolution(2, (6, 6, 1), init=rng.normal(size=(3, 3, 1, 2)))
        for half in cells.neurons[:32], cells.neurons[32:]:
            nengo.Connection(image, half, transform=filters, synapse=None)
        nengo.Connection(image[0], cells)
        mixed = nengo.Node((lambda t, x: x) if with_python else None, size_in=1)
        nengo.Connection(image[1], mixed, transform=2, synapse=None)
        nengo.Connection(cells, mixed, synapse=None)
        layer = nengo.Ensemble(5000, 1, gain=np.ones(5000) * 2, bias=rng.uniform(-0.5, 0.9, 5000))
        patches = rng.normal(0, 0.5, (36, 1)) * rng.random(5000)
        patches *= np.arange(36)[:, None] == np.arange(5000) // 139
        nengo.Connection(image, layer.neurons, transform=patches.T, synapse=None)
        probes = nengo.Probe(cells.neurons), nengo.Probe(mixed), nengo.Probe(layer.neurons)
    truth = nengo.Simulator(network, model=Model(), progress_bar=False, optimize=False)
    with truth, Simulator(network, progress_bar=False, dtype="float64", threads=threads) as sim:
        steps = sim._open_loop().program.steps
        once = [s for s in steps if getattr(s, "when", None) == FIRST_STEP]
        names = {part.name for call in once for part in call.parts or [call]}
        assert {"convolve_values", "settle_quiet"} <= names
        for count in 30, 1, 2, 30:
            shown = rng.normal(size=36)
            for each in truth, sim:
                each.signals[each.model.sig[image]["out"]] = shown
                each.run_steps(count)
            for name in "voltage", "refractory_time":
                ours, exact = (s.signals[s.model.sig[layer.neurons][name]] for s in (sim, truth))
                np.testing.assert_allclose(ours, exact, atol=1e-8)
    for probe in probes:
        assert truth.data[probe].any()
        np.testing.assert_allclose(sim.data[probe], truth.data[probe], atol=1e-8)


@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_quiet_neurons_end_with_the_same_bits_however_a_run_is_divided(dtype):
    with nengo.Network(seed=0) as network:
        layer = nengo.Ensemble(5000, 1, gain=np.full(5000, 3), bias=np.linspace(-1, 2, 5000))
    states = []
    for counts in [60], [1] * 60:
        with Simulator(network, progress_bar=False, dtype=dtype) as sim:
            for count in counts:
                sim.run_steps(count)
            signals = sim.model.sig[layer.neurons]
            states.append([sim.signals[signals[n]].copy() for n in ("voltage", "refractory_time")])
    np.testing.assert_array_equal(*states)


def test_a_sum_that_is_not_wholly_cleared_keeps_growing():
    model, ones, total = Model(), Signal(np.ones(2)), Signal(np.zeros(2))
    model.add_op(Copy(ones, total, src_slice=[0], dst_slice=[0]))
    model.add_op(Copy(ones, total, inc=True))
    with Simulator(None, model=model, progress_bar=False) as sim:
        sim.run_steps(50)
        assert sim.signals[total].tolist() == [2, 50]
