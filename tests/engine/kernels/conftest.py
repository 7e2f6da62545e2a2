import nengo
import numpy as np
import pytest
from nengo.builder import Model

from spikecat.engine.simulator import Simulator


@pytest.fixture(params=["float64", "float32"])
def dtype(request):
    return request.param


@pytest.fixture
def agree(dtype):
    """Checks that a network is compiled whole, and that its probes match the reference's."""

    def check(network, steps=20, python_operators=0, tolerance=None, **options):
        with nengo.Simulator(network, model=Model(), progress_bar=False, optimize=False) as truth:
            truth.run_steps(steps)
        with Simulator(network, progress_bar=False, dtype=dtype, **options) as sim:
            assert len(sim.python_operators) == python_operators
            sim.run_steps(steps)
        tolerance = tolerance or {"float64": 1e-11, "float32": 2e-5}[dtype]
        assert np.mean([truth.data[probe].any() for probe in network.all_probes]) > 0.8
        for probe in network.all_probes:
            expected = truth.data[probe]
            scale = np.abs(expected).max()
            np.testing.assert_allclose(sim.data[probe], expected, rtol=0, atol=tolerance * scale)
        return sim

    return check


@pytest.fixture
def spike_source():
    """Makes neurons that fire at different steps, which rounding cannot move."""

    def make(size, rng):
        rates = rng.choice([0, 125, 250, 500], size, p=[0.4, 0.3, 0.2, 0.1])
        voltage = (rng.integers(8, size=size) + 0.5) / 8
        kind = nengo.SpikingRectifiedLinear(initial_state={"voltage": voltage})
        return nengo.Ensemble(size, 1, neuron_type=kind, gain=np.ones(size), bias=rates).neurons

    return make


@pytest.fixture
def share_everything(monkeypatch):
    """Threads share even the smallest work."""
    monkeypatch.setattr("spikecat.engine.team.SMALLEST_SHARE", 1)
