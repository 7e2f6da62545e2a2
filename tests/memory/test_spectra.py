import nengo
import numpy as np
import pytest
from nengo.networks.circularconvolution import circconv

from spikecat.memory.spectra import SpectralProduct, fourier_matrices


@pytest.mark.parametrize("invert", [False, True])
@pytest.mark.parametrize("dimensions", [7, 8])
def test_a_product_of_spectra_is_a_circular_convolution(dimensions, invert):
    a, b = np.random.default_rng(0).normal(size=(2, dimensions))
    fourier, inverse = fourier_matrices(dimensions)
    with nengo.Network() as network:
        network.config[nengo.Ensemble].neuron_type = nengo.Direct()
        product = SpectralProduct("binding", 2, len(fourier), 0, invert=invert)
        nengo.Connection(nengo.Node(fourier @ a), product.input_a, synapse=None)
        nengo.Connection(nengo.Node(fourier @ b), product.input_b, synapse=None)
        probe = nengo.Probe(product.output)
    with nengo.Simulator(network, progress_bar=False) as sim:
        sim.step()
    assert inverse @ sim.data[probe][0] == pytest.approx(circconv(a, b, invert_a=invert))
