"""No size, thread or runaway model corrupts memory or passes in silence."""

import os
import subprocess
import sys
import threading
import tracemalloc
from pathlib import Path

import nengo
import numpy as np
import pytest
import random_networks
from nengo.builder import Model, Signal
from nengo.builder.learning_rules import SimBCM, SimOja, SimRLS, SimVoja
from nengo.builder.processes import SimProcess
from nengo.exceptions import SimulatorClosed

from spikecat.engine.simulator import Simulator


def outcome(simulator, model):
    """Every signal after a few steps, or the type of the error."""
    try:
        with simulator(None, model=model, optimize=False, progress_bar=False) as sim:
            sim.run_steps(20)
            return [sim.signals[s].copy() for op in model.operators for s in op.all_signals]
    except Exception as error:
        return type(error)


def assert_same_outcome(model):
    found, expected = outcome(Simulator, model), outcome(nengo.Simulator, model)
    if isinstance(expected, type):
        assert found is expected
    else:
        np.testing.assert_allclose(
            np.hstack([*map(np.ravel, found)]), np.hstack([*map(np.ravel, expected)])
        )


STATEFUL = nengo.LIF, nengo.AdaptiveLIF, nengo.AdaptiveLIFRate, nengo.Izhikevich


@pytest.mark.parametrize("size", [1, 41])
@pytest.mark.parametrize(("kind", "state"), [(k, name) for k in STATEFUL for name in k.state])
def test_neuron_state_of_the_wrong_length_is_treated_as_in_nengo(kind, state, size):
    with nengo.Network(seed=0) as net:
        neurons = kind(initial_state={state: np.zeros(size)})
        nengo.Ensemble(40, 1, neuron_type=neurons, gain=np.ones(40), bias=np.full(40, 9))
    model = Model()
    model.build(net)
    assert_same_outcome(model)


def ones(*shape):
    return Signal(np.ones(shape))


def filtering(model, synapse, size, state):
    return SimProcess(synapse, ones(size), ones(40), model.time, "update", {"X": ones(*state)})


@pytest.mark.filterwarnings("ignore::ResourceWarning")  # the reference's, when it refuses to start
@pytest.mark.parametrize(
    "operator",
    [
        lambda m: SimBCM(ones(5), ones(40), ones(1), ones(40, 5), 1.0),
        lambda m: SimOja(ones(5), ones(40), ones(2, 5), ones(40, 5), 1.0, 1.0),
        lambda m: SimRLS(ones(40), ones(2), ones(2, 40), ones(3, 3)),
        lambda m: SimVoja(ones(2), ones(40), ones(40, 2), ones(40, 2), np.ones(3), ones(1), 1.0),
        lambda m: filtering(m, nengo.Lowpass(0.01), 40, (1, 3)),
        lambda m: filtering(m, nengo.Lowpass(0.01), 3, (1, 40)),
        lambda m: filtering(m, nengo.Alpha(0.01), 40, (1, 40)),
    ],
)
def test_operators_with_odd_sizes_are_treated_as_in_nengo(operator):
    model = Model()
    model.add_op(operator(model))
    assert_same_outcome(model)


CHECKED = """
import numpy as np
import random_networks as networks
from spikecat.engine.compiler import Call
from spikecat.engine.kernels.elementwise import fill
from spikecat.engine.simulator import Simulator

assert Call(fill, np.zeros(64), np.array([[16, 56]]), 1.0).runner()(), "the checks are off"
for seed in range(20):
    networks.simulate(Simulator, networks.random_network(seed), dtype="float32")
"""


@pytest.mark.slow
def test_random_networks_stay_within_bounds(tmp_path):
    folders = [str(Path(random_networks.__file__).parent), os.environ.get("PYTHONPATH", "")]
    settings = {"NUMBA_BOUNDSCHECK": "1", "PYTHONPATH": os.pathsep.join(folders)}
    (tmp_path / "nengorc").write_text("[decoder_cache]\nenabled = False\n")
    command = [sys.executable, "-c", CHECKED]
    done = subprocess.run(command, env=os.environ | settings, cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()[-2000:]


@pytest.mark.slow
def test_without_numba_everything_runs_in_python():
    code = """
import nengo, spikecat
with nengo.Network() as net:
    probe = nengo.Probe(nengo.Node(2.0), synapse=0.001)
with spikecat.Simulator(net, progress_bar=False) as sim:
    sim.run_steps(30)
print(sim.n_steps, len(sim.data[probe]), round(sim.data[probe][-1, 0], 6))
"""
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True)
    assert done.stdout.split() == [b"30", b"30", b"2.0"], done.stderr.decode()


def counter(node=False):
    with nengo.Network() as net:
        net.probe = nengo.Probe(nengo.Node(np.arange(2000.0)))
        if node:
            nengo.Node(lambda t: t)
    return net


@pytest.mark.parametrize("node", [False, True])
def test_another_thread_may_read_clear_reset_and_close(node):
    net, whole = counter(node), []
    sim = Simulator(net, progress_bar=False)

    def interfere():
        try:
            for turn in range(12):
                while len(samples := sim.data[net.probe]) == 0:
                    pass
                whole.append((samples[[0, -1]] == np.arange(2000)).all())
                (sim.clear_probes, sim.reset, lambda: sim.data.raw[net.probe].clear())[turn % 3]()
        finally:
            sim.close()

    sim._loop._burst, thread = 1, threading.Thread(target=interfere)
    with pytest.MonkeyPatch.context() as patch, pytest.raises(SimulatorClosed):
        patch.setattr("spikecat.engine.loop._BURST_SECONDS", 0.001)
        thread.start()
        sim.run_steps(10**12)
    thread.join()
    assert whole == [True] * 12


@pytest.mark.parametrize("action", ["reset", "close"])
def test_a_node_may_reset_or_close(action):
    calls = []

    def node(t):
        calls.append(t)
        if len(calls) == 31:  # Nengo calls it once to learn its size
            getattr(sim, action)()

    with counter() as net:
        nengo.Node(node)
    with Simulator(net, progress_bar=False) as sim:
        if action == "close":
            with pytest.raises(SimulatorClosed):
                sim.run_steps(100)
        else:
            sim.run_steps(100)
    assert sim.n_steps == {"reset": 70, "close": 30}[action]
    assert (sim.data[net.probe] == np.arange(2000)).all()


def test_probes_take_memory_as_they_fill():
    with counter() as net:
        nengo.Node(lambda t: 1 / (t < 0.1), size_out=1)
    with Simulator(net, progress_bar=False) as sim:
        tracemalloc.start()
        with pytest.raises(ZeroDivisionError):
            sim.run(1e9)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
    assert len(sim.data[net.probe]) == 99 and peak < 2**25


def runaway(gain):
    with nengo.Network() as net:
        loop = nengo.Node(size_in=2)
        nengo.Connection(nengo.Node([1, 1]), loop)
        nengo.Connection(loop, loop, transform=gain, synapse=0.001)
    return net


@pytest.mark.filterwarnings("ignore:.*(overflow|diverged|invalid value)")
@pytest.mark.parametrize("stepwise", [False, True])
def test_a_nan_raises(stepwise):
    network = runaway([[90, -40], [40, 90]])
    with Simulator(network, progress_bar=False) as sim, pytest.raises(FloatingPointError):
        if stepwise:
            for _ in range(400):
                sim.step()
        else:
            sim.run_steps(400)


def test_an_overflow_warns_once():
    with Simulator(runaway(100), dtype="float32", progress_bar=False) as sim:
        sim.run_steps(10)
        with pytest.warns(RuntimeWarning, match="diverged: there is inf in") as warned:
            sim.run_steps(500)
    assert len(warned) == 1


class Sink(nengo.Process):
    """Returns None, which NumPy stores as NaN."""

    def make_step(self, shape_in, shape_out, dt, rng, state):
        return lambda t, x: None


def test_a_nan_that_a_users_process_returns_only_warns():
    with nengo.Network() as net:
        nengo.Connection(nengo.Node(1.0), nengo.Node(Sink(), size_in=1, size_out=1))
    with Simulator(net, progress_bar=False) as sim, pytest.warns(RuntimeWarning, match="nan"):
        sim.run_steps(100)


class Relay(nengo.Process):
    def make_step(self, shape_in, shape_out, dt, rng, state):
        return lambda t, x: x


@pytest.mark.filterwarnings("ignore:.*(overflow|diverged)")
def test_a_nan_that_a_users_process_passes_on_still_raises():
    with runaway([[90, -40], [40, 90]]) as net:
        relay = nengo.Node(Relay(), size_in=2, size_out=2)
        nengo.Connection(net.nodes[0], relay, synapse=None)
    with Simulator(net, progress_bar=False) as sim, pytest.raises(FloatingPointError):
        sim.run_steps(400)


def test_missing_data_passes_through_with_a_warning():
    with nengo.Network() as net:
        probe = nengo.Probe(nengo.Node(nengo.processes.PresentInput([[np.nan]], 1)), synapse=0.01)
    with Simulator(net, progress_bar=False) as sim, pytest.warns(RuntimeWarning, match="nan"):
        sim.run_steps(100)
    assert np.isnan(sim.data[probe][-1])


@pytest.mark.parametrize(
    "synapse",
    [
        nengo.Lowpass(10),
        nengo.Alpha(5),
        nengo.LinearFilter([2, 1], [10, 1]),
        nengo.LinearFilter([1], [100, 0]),
        nengo.LinearFilter([1e-6], np.poly([0.999, 0.999]), analog=False),
    ],
    ids=["lowpass", "alpha", "lead", "integrator", "discrete"],
)
def test_slow_filters_settle_in_single_precision(synapse):
    with nengo.Network() as net:
        probe = nengo.Probe(nengo.Node(1.0), synapse=synapse, sample_every=10)
    results = []
    for dtype in "float64", "float32":
        with Simulator(net, dt=1e-4, dtype=dtype, progress_bar=False) as sim:
            sim.run(100)
        results.append(sim.data[probe])
    assert results[0][-1] == pytest.approx(1, abs=1e-3)
    np.testing.assert_allclose(results[1], results[0], atol=1e-6)
