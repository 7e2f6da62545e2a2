"""Circular convolution in neurons, as a product of spectra.

A spectrum is the real and the imaginary part of each of a pointer's Fourier coefficients. Nengo's
`CircularConvolution` has the same neurons, but takes and gives pointers. Passing spectra from one
stage to the next spares most of its transforms, which cost more than its neurons.
"""

# Nengo annotates no arguments, so pyright takes each one for the type of its default.
# pyright: reportArgumentType=false

from typing import Any

import nengo
import numpy as np
from nengo.solvers import LstsqL2

from .tuning import SPREAD, share_tunings


def fourier_matrices(dimensions: int) -> tuple[np.ndarray, np.ndarray]:
    """The matrix from a pointer of so many `dimensions` to its spectrum, and the one back."""
    forward = np.fft.rfft(np.eye(dimensions)).view(float)
    back = np.fft.irfft(np.eye(forward.shape[1]).view(complex), dimensions)
    return forward.T, back.T


class SpectralProduct(nengo.Network):
    """Multiplies the spectra of two pointers of about unit length, and so convolves them.

    Args:
        label: The network's name.
        neurons: For each of a coefficient's four real products.
        size: Of a spectrum.
        seed: Draws the tuning curves, together with the label.
        invert: Whether to take the first pointer's inverse, and so unbind it from the second.

    Attributes:
        input_a, input_b, output: The spectra. The output is unfiltered.
    """

    def __init__(self, label: str, neurons: int, size: int, seed: int, *, invert: bool) -> None:
        super().__init__(label=label)
        # A square's decoders are best from neurons that are silent at zero.
        self.config[nengo.Ensemble].intercepts = nengo.dists.Uniform(-0.2, 0.9)
        self.config[nengo.Connection].solver = LstsqL2(reg=0.03)
        real, imaginary = np.arange(0, size, 2), np.arange(1, size, 2)
        a = np.column_stack([real, imaginary, real, imaginary]).ravel()
        b = np.column_stack([real, imaginary, imaginary, real]).ravel()
        signs = np.tile([1, -1 if invert else 1], size)
        with self:
            self.input_a = nengo.Node(size_in=size, label="input_a")
            self.input_b = nengo.Node(size_in=size, label="input_b")
            self.output = nengo.Node(size_in=size, label="output")
            # The radius spans four standard deviations of a unit pointer's coefficients.
            products: Any = nengo.networks.Product(neurons, 2 * size, input_magnitude=SPREAD / 2)
            for source, target, transform in (
                (self.input_a[a], products.input_a, signs),
                (self.input_b[b], products.input_b, None),
                (products.output[0::4], self.output[0::2], None),
                (products.output[1::4], self.output[0::2], -1),
                (products.output[2::4], self.output[1::2], None),
                (products.output[3::4], self.output[1::2], None),
            ):
                nengo.Connection(source, target, transform=transform, synapse=None)
        share_tunings(self, seed)
