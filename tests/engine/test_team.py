"""Threads share the work of a step and change no bit of the result."""

import nengo
import numpy as np
import pytest
import scipy.sparse

from spikecat.core.errors import SpikecatError
from spikecat.engine import team
from spikecat.engine.compiler import Call
from spikecat.engine.simulator import Simulator

SHARED = {"fill", "combine", "first_order", "lif_ensembles", "set_currents", "lif_rate"}
SHARED |= {"poisson_spikes", "dense_product", "sparse_product", "row_product"}


@pytest.fixture(autouse=True)
def share_small_work(monkeypatch):
    monkeypatch.setattr(team, "SMALLEST_SHARE", 10)


def mixed_network():
    rng = np.random.default_rng(0)
    with nengo.Network(seed=0) as network:
        network.config[nengo.Ensemble].n_eval_points = 30
        signal = nengo.Node(nengo.processes.WhiteSignal(0.1, high=50, seed=0), size_out=4)
        for kind in nengo.LIF(), nengo.PoissonSpiking(nengo.LIFRate()):
            array = nengo.networks.EnsembleArray(37, 4, neuron_type=kind)
            nengo.Connection(signal, array.input)
            nengo.Probe(array.output)
        sheet, reader = nengo.Ensemble(5000, 1), nengo.Ensemble(2100, 4)
        nengo.Connection(signal, reader)
        nengo.Connection(reader[0], sheet)
        weights = scipy.sparse.random(5000, 5000, 0.002, "csr", random_state=rng) * 1e-4
        nengo.Connection(
            sheet.neurons, sheet.neurons, transform=nengo.Sparse((5000, 5000), init=weights)
        )
        wide = nengo.Node(size_in=150)
        for _ in range(2):  # both add to the same values
            nengo.Connection(reader.neurons, wide, transform=rng.normal(size=(150, 2100)))
        relay = nengo.Node(size_in=150)
        nengo.Connection(wide, relay, synapse=None)
        nengo.Probe(relay)
        nengo.Probe(sheet.neurons, "voltage")
    return network


def simulate(network, **options):
    with Simulator(network, progress_bar=False, **options) as sim:
        sim.run_steps(60)
        sim.step()
        shared = {step.name for step in sim._loop.program.steps if step.parts}
    return np.hstack([sim.data[probe] for probe in network.all_probes]), shared


@pytest.mark.slow
@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_any_number_of_threads_gives_the_same_bits(dtype):
    network = mixed_network()
    alone, shared = simulate(network, dtype=dtype)
    assert not shared
    for threads in 2, 3:
        together, shared = simulate(network, dtype=dtype, threads=threads)
        assert shared >= SHARED
        assert np.array_equal(together, alone)


@pytest.mark.slow
def test_a_helper_that_never_gets_a_core_is_not_waited_for(monkeypatch):
    network = mixed_network()
    monkeypatch.setattr(team, "_run", lambda call: None)
    assert np.array_equal(simulate(network, threads=2)[0], simulate(network)[0])


def wait_for_the_other(flags, mine, fails):
    team._change(flags, mine, 0, 1)
    for _ in range(20_000_000_000):
        if team._read(flags, 1 - mine):
            flags[2 + mine] = 1
            break
    if fails:
        raise ValueError


@pytest.mark.parametrize("fails", [False, True])
def test_parts_run_at_the_same_time_and_a_failure_comes_back(fails):
    pair, flags = team.Team(2), np.zeros(4, np.int64)
    call = pair.together([Call(wait_for_the_other, flags, k, fails and k) for k in (0, 1)])
    with pair:
        assert call.runner()() == fails
    assert flags.all()


def test_tasks_that_write_the_same_memory_stay_together():
    def ranges(starts):
        bound = []
        writes = np.arange(4), np.array(starts), np.full(4, 10)
        flags = np.ones(4, np.int64)

        def bind(some):
            bound.append((some.start, some.stop))
            return Call(wait_for_the_other, flags, 0, False)

        team.Team(2).divide(np.full(4, 100), writes, bind)
        return bound

    assert ranges([0, 5, 20, 20]) == [(0, 2), (2, 4)]
    assert ranges([0, 10, 30, 9]) == [(0, 4)]


@pytest.mark.parametrize("threads", [0, -1, 1.5, "2", 10_000])
def test_a_wrong_number_of_threads_is_refused(threads):
    with pytest.raises(SpikecatError, match="threads"):
        Simulator(nengo.Network(), threads=threads)
