"""Nengo's processes are compiled, and seeded ones give the reference's numbers."""

import nengo
import numpy as np
import pytest
from nengo.dists import Exponential, Gaussian, Uniform
from nengo.processes import (
    BrownNoise,
    FilteredNoise,
    Piecewise,
    PresentInput,
    WhiteNoise,
    WhiteSignal,
)

from spikecat.engine.simulator import Simulator

pytestmark = pytest.mark.filterwarnings("ignore:'cubic' interpolation")

ROWS = np.random.default_rng(0).normal(size=(5, 7))
LEVELS = dict(zip((0.003, 0.0105, 0.02, 0.044, 0.09), ROWS, strict=True))
KINDS = "zero", "nearest", "linear", "slinear", "quadratic", "cubic"
LEAD = nengo.LinearFilter([0.002, 1], [0.01, 1])


def random_processes(seed):
    return [
        WhiteNoise(seed=seed),
        WhiteNoise(Gaussian(1, 3), scale=False, seed=seed),
        WhiteNoise(Uniform(-1, 2), seed=seed),
        FilteredNoise(seed=seed),
        FilteredNoise(nengo.Alpha(0.01), Uniform(0, 1), scale=False, seed=seed),
        FilteredNoise(LEAD, seed=seed),
        BrownNoise(seed=seed),
        WhiteSignal(0.035, high=100, seed=seed),
        WhiteSignal(1, high=20, rms=2, y0=0.1, seed=seed),
    ]


def shown(processes):
    """Each process as a node's output, and as noise that is added to a current."""
    with nengo.Network(seed=0) as network:
        for process in processes:
            nengo.Probe(nengo.Node(process, size_out=7))
            if getattr(process, "synapse", None) is not LEAD:  # which Nengo cannot add
                nengo.Probe(nengo.Ensemble(7, 1, noise=process).neurons, "input")
    return network


def samples(sim, network):
    sim.run_steps(150)
    return np.stack([sim.data[probe] for probe in network.all_probes])


def test_processes_match_the_reference(agree):
    tables = [PresentInput(ROWS, time) for time in (0.001, 0.0035, 0.01)]
    tables += [Piecewise(dict(LEVELS), kind) for kind in KINDS] + [Piecewise({0.01: ROWS[0]})]
    agree(shown(random_processes(3) + tables), steps=150)


def test_seeded_noise_has_the_same_bits():
    process = WhiteNoise(Gaussian(0.5, 2), seed=1)
    network = shown([process])
    with Simulator(network, progress_bar=False) as sim:
        assert np.array_equal(samples(sim, network)[0], process.run_steps(150, d=7))


def test_unseeded_processes_follow_the_seed_of_the_simulator():
    network = shown(random_processes(None))
    with Simulator(network, seed=1, progress_bar=False) as sim:
        first = samples(sim, network)
        sim.reset()
        assert np.array_equal(samples(sim, network), first)
        sim.reset(seed=2)
        assert (samples(sim, network) != first).any(axis=(1, 2)).all()


def test_what_has_no_kernel_runs_in_python(agree):
    class Doubled(WhiteNoise):
        def make_step(self, *arguments):
            step = super().make_step(*arguments)
            return lambda t: 2 * step(t)

    others = [Doubled(seed=0), WhiteNoise(Exponential(1), seed=0)]
    others += [WhiteNoise(Uniform(0, 5, True), seed=0), Piecewise({0: lambda t: t * ROWS[0]})]
    agree(shown(others), python_operators=8)
