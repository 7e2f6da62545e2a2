"""Rows of one-dimensional LIF ensembles, whose currents have a loop of their own."""

import nengo
import numpy as np
import pytest

from spikecat.engine.simulator import Simulator


@pytest.fixture
def network():
    """Ragged ensembles, in runs with and without a gate. The gate is shut, open and then 0."""
    rng = np.random.default_rng(0)
    with nengo.Network(seed=0) as network:
        gate = nengo.Node(nengo.processes.Piecewise({0: 5.0, 0.01: 0.2, 0.03: 0.0}))
        for index, size in enumerate([48, 50, 7, 33, 16, 1100, 20, 64]):
            ensemble = nengo.Ensemble(size, 2 if index == 4 else 1, n_eval_points=50)
            value = rng.uniform(-1, 1, ensemble.dimensions) * (index != 2)
            nengo.Connection(nengo.Node(value), ensemble, synapse=None)
            if index in (0, 1, 5, 6):
                weights = -rng.uniform(0.5, 1.5, (size, 1))
                nengo.Connection(gate, ensemble.neurons, transform=weights, synapse=None)
            nengo.Probe(ensemble, synapse=0.005)
    return network


@pytest.mark.parametrize("dtype", ["float64"])  # in float32 a spike can move by a step
def test_gated_and_plain_ensembles_follow_the_reference(network, agree):
    agree(network, steps=60, tolerance=1e-8)


def test_single_steps_give_the_bits_of_one_run(network, dtype):
    with Simulator(network, progress_bar=False, dtype=dtype, seed=0) as sim:
        sim.run_steps(60)
        whole = [sim.data[probe] for probe in network.probes]
        sim.reset()
        for _ in range(60):
            sim.step()
    for probe, expected in zip(network.probes, whole, strict=True):
        assert expected.any()
        np.testing.assert_array_equal(sim.data[probe], expected)
