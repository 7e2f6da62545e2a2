"""What a user reads and writes inside a simulation behaves as on the reference."""

import gc
import pickle

import nengo
import numpy as np
import pytest
from nengo.builder import Model
from random_networks import mismatches, random_network

from spikecat.engine.simulator import Simulator

pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered in exp")


def reference(network):
    return nengo.Simulator(network, model=Model(), optimize=False, progress_bar=False)


def ours(network, **options):
    return Simulator(network, progress_bar=False, **options)


def named_signals(sim, network):
    owners = network.all_objects + [ensemble.neurons for ensemble in network.all_ensembles]
    signals = [signal for owner in owners for signal in sim.model.sig[owner].values() if signal]
    states = [op.state["X"] for op in sim.model.operators if "X" in getattr(op, "state", {})]
    return signals + states


def lesion(sim, signal, factor):
    """Scale every other value, in the way that Nengo's users do. Tell whether it was allowed."""
    live = sim.signals[signal]
    values = live.data if signal.sparse else live
    was_writable = values.flags.writeable
    try:
        values.setflags(write=True)
    except ValueError:
        return False
    values.flat[::2] *= factor
    values.setflags(write=was_writable)
    return True


def meddle(make, seed, *, smooth=False, **options):
    """Change a third of all signals between runs, then reset, and return all that can be seen."""
    network, rng, seen = random_network(seed, smooth), np.random.default_rng(seed), {}
    with make(network, **options) as sim:
        signals = named_signals(sim, network)
        for turn in range(3):
            sim.run_steps(15)
            for index in np.flatnonzero(rng.random(len(signals)) < 0.3):
                allowed = lesion(sim, signals[index], rng.choice([0, 0.5]))
                seen[turn, index, "allowed"] = np.array(float(allowed))
            sim.run_steps(15)
            for index, probe in enumerate(network.all_probes):
                seen[turn, index, "probe"] = sim.data[probe]
            for index, signal in enumerate(signals):
                if not signal.sparse and signal.size:
                    seen[turn, index, "signal"] = sim.signals[signal].copy()
            for index, ensemble in enumerate(network.all_ensembles):
                seen[turn, index, "built"] = sim.data[ensemble].scaled_encoders.copy()
            if turn == 1 and smooth:  # only ours rewinds the generators of Poisson neurons
                sim.reset()
    return seen


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_random_lesions_match_the_reference(seed):
    smooth = seed >= 6
    expected = meddle(reference, seed, smooth=smooth)
    assert mismatches(meddle(ours, seed, smooth=smooth), expected, 1e-8) == []


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 103))
def test_random_lesions_match_in_single_precision(seed):
    results = meddle(ours, seed, smooth=True, dtype="float32")
    assert mismatches(results, meddle(reference, seed, smooth=True), 2e-3) == []


@pytest.mark.slow
@pytest.mark.parametrize("threads", [1, 2])
def test_a_convolution_may_be_lesioned(threads):
    def drive(make, **options):
        with nengo.Network(seed=0) as net:
            layer = nengo.Convolution(16, (12, 12, 2))
            image, output = nengo.Node(np.sin(np.arange(288))), nengo.Node(size_in=layer.size_out)
            connection = nengo.Connection(image, output, transform=layer, synapse=None)
            probe = nengo.Probe(output)
        with make(net, **options) as sim:
            sim.run_steps(2)
            assert lesion(sim, sim.model.sig[connection]["weights"], 0)
            sim.run_steps(2)
        return sim.data[probe]

    expected = drive(reference)
    assert not np.allclose(expected[1], expected[2])
    np.testing.assert_allclose(drive(ours, threads=threads), expected, atol=1e-12)


def channel(visit=lambda t: None):
    """An ensemble that is fused whole, an unused output, and a node that runs after both."""
    with nengo.Network(seed=0) as net:
        net.ensemble, net.unused = nengo.Ensemble(40, 1), nengo.Node(size_in=1)
        nengo.Connection(nengo.Node(0.5), net.ensemble)
        nengo.Connection(nengo.Node(0.3), net.ensemble.neurons, transform=-np.ones((40, 1)))
        nengo.Connection(net.ensemble, net.unused, synapse=None)
        output, relay = nengo.Node(size_in=1), nengo.Node(size_in=1)
        net.decoded = nengo.Connection(net.ensemble, output, synapse=None)
        nengo.Connection(output, relay, synapse=None)
        nengo.Connection(relay, nengo.Node(lambda t, x: visit(t), size_in=1), synapse=None)
        net.probe = nengo.Probe(output, synapse=0.01)
    return net


def both(drive):
    return drive(ours), drive(reference)


@pytest.mark.parametrize("held", [False, True])
def test_a_node_may_lesion_in_mid_run(held):
    def drive(make):
        def visit(t):
            if round(t * 1000) in (30, 60):
                encoders = kept or [sim.signals[sim.model.sig[net.ensemble]["encoders"]][:20]]
                encoders[0].setflags(write=True)
                encoders[0] *= -1

        net = channel(visit)
        with make(net) as sim:
            kept = [sim.signals[sim.model.sig[net.ensemble]["encoders"]][:20]] if held else []
            sim.run_steps(90)
        return sim.data[net.probe]

    found, expected = both(drive)
    assert abs(expected[55] - expected[28]) > 0.1
    np.testing.assert_allclose(found, expected, atol=1e-9)


def inside(sim, net):
    neurons = sim.model.sig[net.ensemble.neurons]
    return [sim.signals[neurons[name]].copy() for name in ("out", "in", "voltage")]


def test_a_node_sees_present_values_from_its_first_look():
    def drive(make):
        def visit(t):
            if t > 0.0505:
                seen.append(np.concatenate([*inside(sim, net), [sim.n_steps, sim.time]]))
                unused.append(sim.signals[sim.model.sig[net.unused]["out"]].item())

        seen, unused, net = [], [], channel(visit)
        with make(net) as sim:
            sim.run_steps(80)
        return np.array(seen), unused

    (found, unused), (expected, _) = both(drive)
    assert expected[0, :40].any()
    np.testing.assert_allclose(found, expected, atol=1e-5)
    assert unused[0] != 0 and len(set(unused)) > 10


def test_after_an_exception_everything_is_where_the_reference_leaves_it():
    def drive(make):
        def visit(t):
            if round(t * 1000) == 51:
                raise KeyboardInterrupt

        net = channel(visit)
        with make(net) as sim:
            with pytest.raises(KeyboardInterrupt):
                sim.run_steps(1000)
            counts = [sim.n_steps, sim.time, len(sim.trange()), len(sim.data[net.probe])]
            state = np.concatenate(inside(sim, net))
            sim.run_steps(10)
        return [*counts, sim.n_steps, len(sim.data[net.probe])], state

    (counts, state), (expected_counts, expected_state) = both(drive)
    assert counts == expected_counts and counts[2] == counts[3] == 50
    np.testing.assert_allclose(state, expected_state, atol=1e-5)


@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_built_arrays_are_the_live_ones(dtype):
    net = channel()
    with ours(net, dtype=dtype) as sim:
        bias = sim.data[net.ensemble].bias
        sim.run_steps(50)
        bias[:] = -1000
        del bias
        sim.run_steps(100)
        assert sim.signals[sim.model.sig[net.ensemble.neurons]["bias"]].max() == -1000
    assert abs(sim.data[net.probe][49]) > 0.1 > 1e-3 > abs(sim.data[net.probe][-1])


@pytest.mark.parametrize("dtype", ["float32", "float64"])
@pytest.mark.parametrize("marked_writable", [False, True])
def test_setflags_lasts_from_one_look_to_the_next(dtype, marked_writable):
    def drive(make, **options):
        net = channel()
        with make(net, **options) as sim:
            weights = sim.model.sig[net.decoded]["weights"]
            weights.readonly = not marked_writable
            sim.signals[weights].setflags(write=True)
            for factor in 1, -1, 0:
                sim.signals[weights] *= factor
                sim.run_steps(60)
            assert not sim.data[net.decoded].weights.any()
            sim.signals[weights].setflags(write=False)
            sim.step()
            assert not sim.signals[weights].flags.writeable
        return sim.data[net.probe][:180].reshape(3, -1).mean(axis=1)

    expected = drive(reference)
    assert expected[0] > 0.2 > -0.2 > expected[1]
    np.testing.assert_allclose(drive(ours, dtype=dtype), expected, atol=0.01)


@pytest.mark.parametrize("make", [ours, reference])
def test_what_the_reference_refuses_is_refused(make):
    net = channel()
    with make(net) as sim:
        weights = sim.model.sig[net.decoded]["weights"]
        with pytest.raises(ValueError, match="read-only"):
            sim.signals[weights] = 0
        with pytest.raises(ValueError, match="read-only"):
            sim.data[net.decoded].weights[...] = 0
        with pytest.raises(KeyError):
            sim.signals[nengo.builder.Signal(np.zeros(1))]
        with pytest.raises(nengo.exceptions.SignalError):
            sim.signals.init(weights)
        used = {signal for operator in sim.model.operators for signal in operator.all_signals}
        assert used <= set(sim.signals) == dict(sim.signals).keys()
    assert sim.signals is None


def test_an_array_that_the_user_let_go_is_no_longer_compared():
    net = channel()
    with ours(net) as sim:
        row = sim.signals[sim.model.sig[net.decoded]["weights"]][0]
        sim.step()
        assert len(sim.signals.constants._loans) == 1
        del row
        gc.collect()
        sim.step()
        assert not sim.signals.constants._loans


def test_raw_samples_are_lists_that_may_be_changed():
    def drive(make):
        def visit(t):
            if held:
                lengths.append(len(held[0]))

        held, lengths = [], []
        net = channel(visit)
        with make(net) as sim:
            sim.run_steps(10)
            held.append(sim.data.raw[net.probe])
            assert held[0] is sim.model.params[net.probe] is sim._sim_data[net.probe]
            del held[0][:4]
            sim.run_steps(3)
            first = sim.data[net.probe]
            sim.data.raw[net.probe] = [np.ones(1)]
            sim.run_steps(2)
            second = sim.data[net.probe]
            sim.clear_probes()
            sim.run_steps(4)
        return np.concatenate([lengths, *first, *second, *dict(sim.data.raw.items())[net.probe]])

    np.testing.assert_allclose(*both(drive), atol=1e-9)


@pytest.mark.filterwarnings("ignore:'Node.size_out' is being overwritten")
def test_a_lesion_and_a_slow_filter_survive_pickling():
    with nengo.Network(seed=0) as net:
        ensemble = nengo.Ensemble(30, 1)
        nengo.Connection(nengo.Node(0.5), ensemble)
        nengo.Probe(ensemble, synapse=5.0)
    with ours(net, dtype="float32") as sim:
        sim.run_steps(50)
        lesion(sim, sim.model.sig[ensemble]["encoders"], 0)
        with pickle.loads(pickle.dumps(sim)) as twin:
            sim.run_steps(50)
            twin.run_steps(50)
    assert np.array_equal(twin.data[twin.model.probes[0]], sim.data[sim.model.probes[0]])
