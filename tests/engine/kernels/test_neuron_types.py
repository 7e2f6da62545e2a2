"""Neuron types against the reference: rates, random spikes, silence, and users' own types."""

import nengo
import numpy as np
import pytest
from nengo.exceptions import SimulationError

from spikecat.engine.simulator import Simulator

# The builder warns of the tuning curves of neurons that are given only a bias.
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore:Non-finite values")


def driven(kind, currents):
    size = len(currents)
    return nengo.Ensemble(size, 1, neuron_type=kind, gain=np.ones(size), bias=currents).neurons


@pytest.mark.parametrize(
    "kind", [nengo.LIFRate(), nengo.LIFRate(tau_ref=0), nengo.Sigmoid(), nengo.Tanh()]
)
def test_rates_are_exact_to_rounding_at_every_scale(kind, dtype):
    scales = np.geomspace(1e-6, 1e6, 500)
    currents = np.concatenate([scales, -scales, 1 + scales, [0, 1]]).astype(dtype).astype(float)
    with nengo.Network(seed=0) as network:
        probe = nengo.Probe(driven(kind, currents))
    with Simulator(network, dtype=dtype, progress_bar=False) as sim:
        assert sim.python_operators == []
        sim.step()
    expected = np.zeros_like(currents)
    kind.step(0.001, currents, expected)
    np.testing.assert_allclose(
        sim.data[probe][0], expected, rtol=6 * np.finfo(dtype).eps, atol=1e-30
    )


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("spiking", [nengo.PoissonSpiking, nengo.StochasticSpiking])
def test_random_spikes_are_those_of_the_reference(spiking, threads, agree, share_everything):
    rng = np.random.default_rng(0)
    with nengo.Network(seed=1) as network:
        for size in 1, 17, 400:
            nengo.Probe(driven(spiking(nengo.LIFRate(), amplitude=2), rng.uniform(3, 9, size)))
            nengo.Probe(driven(spiking(nengo.Tanh(tau_ref=0.0002)), rng.normal(size=size)))
        rates = np.concatenate([np.zeros(5), np.geomspace(1, 60_000, 40).round()])
        state = {"adaptation": nengo.dists.Choice([0, 1])}  # drawn from the same generator
        nengo.Probe(driven(spiking(nengo.RectifiedLinear()), rates))
        nengo.Probe(driven(spiking(nengo.AdaptiveLIFRate(initial_state=state)), rates))
    agree(network, steps=30, threads=threads)


def test_a_rate_that_cannot_be_sampled_raises():
    with nengo.Network(seed=0) as network:
        driven(nengo.PoissonSpiking(nengo.RectifiedLinear()), np.array([1e30]))
    with Simulator(network, progress_bar=False) as sim, pytest.raises(SimulationError):
        sim.step()


@pytest.mark.parametrize("min_voltage", [0, -1])
def test_silenced_neurons_wake_as_on_the_reference(min_voltage, agree, dtype):
    with nengo.Network(seed=0) as network:
        kind = nengo.LIF(min_voltage=min_voltage)
        array = nengo.networks.EnsembleArray(50, 30, neuron_type=kind, n_eval_points=50)
        brake = nengo.Node(nengo.processes.Piecewise({0.002: -40, 0.015: 0}))
        for ensemble in array.ensembles[:25]:
            nengo.Connection(brake, ensemble.neurons, transform=np.ones((50, 1)), synapse=None)
        nengo.Probe(array.output)
        for name in "voltage", "refractory_time":
            nengo.Probe(array.ensembles[3].neurons, name)
    sim = agree(network, steps=25, tolerance=2e-4 if dtype == "float32" else None)
    assert (sim.data[network.probes[1]][8:13] == min_voltage).all()


@pytest.mark.parametrize("kind", [nengo.LIF(), nengo.LIFRate()])
def test_a_large_ensemble_with_every_kind_of_input(kind, agree, dtype):
    rng, size = np.random.default_rng(0), 2500
    with nengo.Network(seed=0) as network:
        ensemble = nengo.Ensemble(size, 2, neuron_type=kind, n_eval_points=50)
        nengo.Connection(nengo.Node([0.3, -0.4]), ensemble)
        for synapse in None, None, 0.005:
            weights = rng.normal(size=(size, 1)) * 0.1
            nengo.Connection(nengo.Node(1), ensemble.neurons, transform=weights, synapse=synapse)
        nengo.Connection(nengo.Node(rng.normal(size=size) * 0.1), ensemble.neurons)
        nengo.Probe(ensemble)
    agree(network, tolerance=1e-2 if dtype == "float32" else None)


class Delayed(nengo.RectifiedLinear):
    """A user's type with a plain attribute, and two numbers of state for each neuron."""

    def __init__(self, scale):
        super().__init__()
        self.scale = scale

    def rates(self, x, gain, bias):
        return nengo.RectifiedLinear().rates(x, gain, bias)

    def make_state(self, n_neurons, rng=None, dtype=None):
        return {"past": np.zeros((n_neurons, 2))}

    def step(self, dt, J, output, past):
        output[...] = self.scale * np.maximum(past[:, 1], 0)
        past[:, 1], past[:, 0] = past[:, 0], J


class Noisy(nengo.StochasticSpiking):
    """A user's type with a random generator."""


def scattered(kinds):
    """Ensembles behind different numbers of relays."""
    with nengo.Network(seed=0) as network:
        source = nengo.Node(0.5)
        for index, kind in enumerate(kinds):
            source, previous = nengo.Node(size_in=1), source
            nengo.Connection(previous, source, synapse=None)
            ensemble = nengo.Ensemble(20 + index, 1, neuron_type=kind, n_eval_points=50)
            nengo.Connection(source, ensemble, synapse=None)
            nengo.Probe(ensemble)
    return network


def test_a_users_ensembles_share_one_call_for_each_setting(agree):
    agree(scattered([Delayed(1 + index % 2) for index in range(10)]), python_operators=2)


def test_a_users_random_ensembles_share_one_call():
    network = scattered([Noisy(nengo.LIFRate()) for _ in range(10)])
    with Simulator(network, progress_bar=False) as sim:
        assert len(sim.python_operators) == 1
        sim.run_steps(500)
    means = [sim.data[probe].mean() for probe in network.probes]
    np.testing.assert_allclose(means, 0.5, atol=0.06)
