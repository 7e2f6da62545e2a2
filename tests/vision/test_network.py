import nengo
import numpy as np
import pytest

from spikecat.core.errors import SpikecatError
from spikecat.vision.network import VisionNetwork
from spikecat.vision.system import standardize

SHOWN = 4


@pytest.fixture(scope="module")
def recording(pictures):
    """The output and each layer's spikes, as (image, millisecond, neuron)."""
    with nengo.Network(seed=0) as network:
        vision = VisionNetwork()
        retina = nengo.Node(nengo.processes.PresentInput(standardize(pictures[:SHOWN]), 0.15))
        nengo.Connection(retina, vision.input, synapse=None)
        probes = {name: nengo.Probe(layer.neurons) for name, layer in vision.layers.items()}
        probes["output"] = nengo.Probe(vision.output)
    with nengo.Simulator(network, progress_bar=False, optimize=False) as simulator:
        simulator.run(0.15 * SHOWN)
    return {name: simulator.data[probe].reshape(SHOWN, 150, -1) for name, probe in probes.items()}


@pytest.mark.parametrize(("start", "stop", "least"), [(50, 150, 0.95), (50, 80, 0.9)])
def test_spikes_carry_this_images_pointer_and_no_other(
    system, pictures, recording, start, stop, least
):
    heard = recording["output"][:, start:stop].mean(axis=1)
    cosines = heard / np.linalg.norm(heard, axis=1)[:, None] @ system.pointers(pictures[:SHOWN]).T
    assert cosines.diagonal().min() > least
    assert cosines[~np.eye(SHOWN, dtype=bool)].max() < 0.6


def test_every_layer_fires_at_its_analytic_rate(system, pictures, recording):
    for name, rates in zip(("V1", "V2", "V4", "IT"), system.rates(pictures[:SHOWN]), strict=True):
        counted = recording[name][:, 50:].mean(axis=1)
        assert counted.mean() == pytest.approx(rates.mean(), rel=0.1)
        assert np.corrcoef(counted.ravel(), rates.ravel())[0, 1] > 0.95


def test_the_output_is_unfiltered_spikes_less_the_mean(system, recording):
    np.testing.assert_allclose(recording["output"], recording["IT"] - system.mean_it)


def test_a_synapse_in_milliseconds_is_refused():
    with pytest.raises(SpikecatError, match="seconds"):
        VisionNetwork(synapse=5)
