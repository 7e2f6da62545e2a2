"""What drivers of a simulation rely on: held inputs, resets, probes and clear refusals."""

import _thread
import pickle
import signal
import threading

import nengo
import numpy as np
import pytest
from nengo.builder import Model, Signal
from nengo.builder.operator import Copy, Reset
from nengo.exceptions import BuildError, SimulationError

from spikecat.core.errors import SpikecatError
from spikecat.engine.simulator import Simulator

both_precisions = pytest.mark.parametrize("dtype", ["float32", "float64"])


def learner(noisy=False):
    with nengo.Network(seed=3) as net:
        net.input = nengo.Node([0.5, -0.2])
        net.brake = nengo.Node(0.1)
        array = nengo.networks.EnsembleArray(40, 2)
        net.post = nengo.Ensemble(70, 2)
        net.first = array.ensembles[0]
        nengo.Connection(net.input, array.input)
        net.gate = nengo.Connection(
            net.brake, net.first.neurons, transform=-np.ones((40, 1)), synapse=None
        )
        nengo.Connection(net.input, net.post.neurons, transform=np.full((70, 2), 0.1))
        net.learned = nengo.Connection(net.first, net.post[0], learning_rule_type=nengo.PES())
        nengo.Connection(array.output[1], net.learned.learning_rule)
        net.output = nengo.Probe(net.post, synapse=0.01)
        nengo.Probe(net.post.neurons[5:20], sample_every=0.003)
        if noisy:
            net.post.noise = nengo.processes.WhiteNoise(scale=False)
            random = nengo.Ensemble(30, 1, neuron_type=nengo.PoissonSpiking(nengo.LIFRate()))
            nengo.Connection(random, net.post[1])
            random.noise = nengo.processes.WhiteNoise(nengo.dists.Exponential(0.01))  # in Python
    return net


def everything(sim):
    signals = {s.base for op in sim.model.operators for s in op.all_signals}
    arrays = {s: sim.signals[s] for s in signals} | {p: sim.data[p] for p in sim.model.probes}
    return {key: array.tobytes() for key, array in arrays.items()}


def test_writes_to_signals_between_runs_act_as_on_the_reference():
    net = learner()

    def drive(sim):
        sig = sim.model.sig
        gains = next(
            op.A for op in sim.model.operators if op.tag == f"{net.gate}.gains_elementwiseinc"
        )
        writes = [
            (sig[net.input]["out"], [-0.7, 0.3]),
            (sig[net.input]["out"], 0),
            (sig[net.brake]["out"], 0.8),
            (gains, 0.0),
            (sig[net.learned]["weights"], 1e-4),
            (sig[net.post.neurons]["voltage"], 0.9),
        ]
        with sim:
            for target, value in writes:
                sim.signals[target][...] = value
                sim.run_steps(40)
        return sim.data[net.output]

    expected = drive(nengo.Simulator(net, model=Model(), optimize=False, progress_bar=False))
    assert np.ptp(expected) > 0.1
    np.testing.assert_allclose(drive(Simulator(net, progress_bar=False)), expected, atol=1e-9)


@both_precisions
@pytest.mark.parametrize("noisy", [False, True])
def test_reset_and_the_division_of_a_run_change_no_bit(dtype, noisy):
    net = learner(noisy)
    with Simulator(net, seed=5, dtype=dtype, progress_bar=False) as sim:
        assert bool(sim.python_operators) == noisy
        initial = everything(sim)
        sim.run_steps(300)
        final = everything(sim)
        sim.signals[sim.model.sig[net.input]["out"]] = 1
        sim.run_steps(7)

        sim.reset(seed=5)
        assert everything(sim) == initial != final
        for _ in range(100):
            sim.step()
        sim.run_steps(199)
        sim.run(0.001)
        assert everything(sim) == final

        sim.reset(seed=6)
        sim.run_steps(300)
        assert (everything(sim) != final) == noisy


def test_single_precision_spikes_track_double_precision():
    net, outputs = learner(), []
    for dtype in "float32", "float64":
        with Simulator(net, dtype=dtype, progress_bar=False) as sim:
            sim.run(1)
        outputs.append(sim.data[net.output])
        assert outputs[-1].dtype == dtype
    assert np.std(outputs[0] - outputs[1]) < 0.05 * np.std(outputs[1])


@both_precisions
@pytest.mark.parametrize("tau_rc", [0.02, 0.002])
def test_spike_counts_follow_the_analytic_rate(dtype, tau_rc):
    currents = np.linspace(0.5, 20, 37)
    with nengo.Network(seed=0) as net:
        lif = nengo.LIF(tau_rc=tau_rc)
        ensemble = nengo.Ensemble(37, 1, neuron_type=lif, gain=np.ones(37), bias=currents)
        spikes = nengo.Probe(ensemble.neurons)
    with Simulator(net, dtype=dtype, progress_bar=False) as sim:
        sim.run(5)
    rates = np.append(0, 1 / (0.002 - tau_rc * np.log(1 - 1 / currents[1:])))
    assert np.abs(np.count_nonzero(sim.data[spikes], axis=0) - 5 * rates).max() < 1.1


def test_time_keeps_its_precision_over_millions_of_steps():
    with Simulator(nengo.Network(), dtype="float32", progress_bar=False) as sim:
        sim.run_steps(20_000_001)
    assert (sim.n_steps, sim.time) == (20_000_001, 20_000_001 * 0.001)


def test_data_taken_earlier_survives_clearing_and_closing():
    net = learner()
    with Simulator(net, progress_bar=False) as sim:
        sim.run_steps(50)
        first, copy = sim.data[net.output], sim.data[net.output].copy()
        sim.clear_probes()
        assert len(sim.data[net.output]) == 0
        sim.run_steps(20)
    assert np.array_equal(first, copy) and not first.flags.writeable
    assert sim.data[net.output].shape == (20, 2)


def test_a_node_may_clear_the_probes_during_a_run():
    def clock(t):
        if round(t, 3) == 0.101:
            sim.clear_probes()
        return t

    with nengo.Network() as net:
        probe = nengo.Probe(nengo.Node(clock))
    with Simulator(net, progress_bar=False) as sim:
        sim.run_steps(5000)
    assert np.array_equal(sim.data[probe][:, 0], sim.trange()[100:])


def test_sparse_weights_can_be_probed():
    with nengo.Network() as net:
        transform = nengo.Sparse((2, 2), indices=[[0, 1]], init=[3.0])
        connection = nengo.Connection(
            nengo.Node([1, 2]), nengo.Node(size_in=2), transform=transform
        )
        probe = nengo.Probe(connection, "weights", sample_every=0.002)
    with Simulator(net, progress_bar=False) as sim:
        sim.run_steps(4)
    assert [matrix.toarray().tolist() for matrix in sim.data[probe]] == [[[0, 3], [0, 0]]] * 2


@pytest.mark.filterwarnings("ignore:'Node.size_out' is being overwritten")  # Nengo's, on loading
def test_a_pickled_simulator_carries_on_exactly():
    with Simulator(learner(), dtype="float32", progress_bar=False) as sim:
        sim.run_steps(30)
        with pickle.loads(pickle.dumps(sim)) as twin:
            sim.run_steps(30)
            twin.run_steps(30)
    assert twin.n_steps == 60
    assert np.array_equal(
        twin.data[twin.model.toplevel.output], sim.data[sim.model.toplevel.output]
    )


def test_a_model_merged_by_nengos_optimizer_runs_the_same():
    net = learner()
    with nengo.Simulator(net, model=Model(), progress_bar=False) as reference:
        reference.run_steps(50)
    expected = reference.data[net.output]
    with Simulator(None, model=reference.model, progress_bar=False) as sim:
        sim.run_steps(50)
    np.testing.assert_allclose(sim.data[net.output], expected, atol=1e-9)


def test_step_order_respects_nengos_dependency_graph():
    with Simulator(learner(), progress_bar=False) as sim:
        position = {operator: index for index, operator in enumerate(sim.step_order)}
    graph = nengo.utils.simulator.operator_dependency_graph(sim.model.operators)
    assert position.keys() == graph.keys()
    assert all(position[first] < position[then] for first in graph for then in graph[first])


def test_a_subclass_sees_every_step():
    seen = []

    class Watched(Simulator):
        def step(self):
            super().step()
            seen.append(self.n_steps)

    with Watched(learner(), progress_bar=False) as sim:
        sim.run_steps(5)
    assert seen == [1, 2, 3, 4, 5]


def test_ctrl_c_stops_a_compiled_run(request):
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs ignore it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, usual))
    with Simulator(nengo.Network(), progress_bar=False) as sim:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.2, _thread.interrupt_main).start()
            sim.run_steps(10**9)
        stopped = sim.n_steps
        sim.step()
        assert sim.n_steps == stopped + 1


def test_a_loop_needs_a_synapse_only_if_its_slices_overlap():
    with nengo.Network() as net:
        relay = nengo.Node(size_in=3)
        nengo.Connection(nengo.Node(2.0), relay[0], synapse=None)
        nengo.Connection(relay[0], relay[1], transform=3, synapse=None)
        probe = nengo.Probe(relay)
    with Simulator(net, progress_bar=False) as sim:
        sim.step()
    assert sim.data[probe].tolist() == [[2, 6, 0]]
    with net:
        nengo.Connection(relay[1], relay[0], synapse=None)
    with pytest.raises(BuildError, match="no synapse"):
        Simulator(net, progress_bar=False)


def test_two_operators_may_not_set_one_signal():
    model, target = Model(), Signal(np.zeros(3))
    model.operators += [Reset(target), Copy(Signal(np.ones(2)), target[1:])]
    with pytest.raises(BuildError, match="more than one operator"):
        Simulator(None, model=model)


@pytest.mark.parametrize("value", [np.nan, [0, np.inf], None, "text", [1, 2, 3]])
def test_bad_output_of_a_node_is_refused(value):
    with nengo.Network() as net:
        nengo.Node(lambda t: value if t > 0 else [0, 0])
    with Simulator(net, progress_bar=False) as sim, pytest.raises(SimulationError, match="lambda"):
        sim.step()


@pytest.mark.parametrize("dtype", ["float16", "int32", "fast", 32])
def test_other_precisions_are_refused(dtype):
    with pytest.raises(SpikecatError, match="float32"):
        Simulator(nengo.Network(), dtype=dtype)
