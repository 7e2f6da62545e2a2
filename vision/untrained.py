"""The parts of the untrained control: random layers that fire like trained ones."""

import numpy as np

from ..core.errors import SpikecatError
from .neurons import lif_rate

_SCALINGS = 12


def pink_noise(count: int, side: int, rng: np.random.Generator) -> np.ndarray:
    """Return images with the 1/f amplitude spectrum of natural scenes, but none of their edges.

    Args:
        count: The number of images.
        side: Their height and width, in pixels.
        rng: Draws the noise.
    """
    canvas = 2 * side  # cropped afterwards, so that opposite borders do not match
    frequency = np.hypot(np.fft.fftfreq(canvas)[:, None], np.fft.rfftfreq(canvas))
    frequency[0, 0] = np.inf
    spectrum = np.fft.rfft2(rng.standard_normal((count, canvas, canvas), np.float32))
    return np.fft.irfft2(spectrum / frequency.astype(np.float32))[:, :side, :side]


def random_layer(
    inputs: np.ndarray, model: np.ndarray, fields: np.ndarray | None, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return Gaussian weights, biases, and the rates that they give for `inputs`.

    Each neuron fires on the same share of the inputs as the layer whose rates are `model`, and
    the layer has the same mean rate.

    Args:
        inputs: (images, inputs): standardised pixels, or the rates of the layer before in Hz.
        model: (images, neurons): the rates, in Hz, of the trained layer to match.
        fields: The numbers of each neuron's inputs, or None if it has them all.
        rng: Draws the weights.
    """
    if not model.any():
        raise SpikecatError("A layer of this visual system is silent. Train it for longer.")
    shape = (model.shape[1], inputs.shape[1])
    matrix = weights = rng.standard_normal(shape if fields is None else fields.shape, np.float32)
    if fields is not None:
        matrix = np.zeros(shape, np.float32)
        np.put_along_axis(matrix, fields, weights, axis=1)
    drive = inputs @ matrix.T
    threshold = np.quantile(drive, float((model == 0).mean()), axis=0)
    spread = drive.std(axis=0)
    excess = (drive - threshold) / spread

    scale, firing, wanted = 1.0, excess[excess > 0], model.sum(dtype=float)
    for _ in range(_SCALINGS):  # rate grows less than in proportion to current, so this converges
        scale *= float(wanted / lif_rate(scale * firing).sum(dtype=float))
    gain = scale / spread
    return gain[:, None] * weights, 1 - gain * threshold, lif_rate(scale * excess)


def linear_decoder(rates: np.ndarray, pixels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the (pixels, neurons) matrix and the bias that best turn `rates` into `pixels`."""
    mean = rates.mean(axis=0, dtype=float)
    centred = rates - mean
    decoder = (np.linalg.pinv(centred.T @ centred, hermitian=True) @ (centred.T @ pixels)).T
    return decoder, pixels.mean(axis=0) - decoder @ mean
