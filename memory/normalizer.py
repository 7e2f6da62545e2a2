"""Brings a pointer to unit length, in spiking neurons."""

# Nengo annotates no arguments, so pyright takes each one for the type of its default.
# pyright: reportArgumentType=false

from typing import Any

import nengo
import numpy as np
from nengo.solvers import LstsqL2

from ..core.random import inherited_seed, named_seed
from .tuning import SPREAD, share_tunings

LARGEST_CORRECTION = 0.5
"""So lengths from 2/3 to 2 become 1, and others come nearer to it."""
SYNAPSE = 0.005


class Normalizer(nengo.Network):
    """Adds `(1 / length - 1) * pointer` to a pointer.

    Neurons compute only that correction, so their errors are small where it is small.

    Args:
        dimensions: Of the pointer.
        neurons: Per dimension. More make the length more exact.
        **kwargs: `label`, `seed` and `add_to_container`, as for any network.

    Attributes:
        input, output: The pointer, already filtered, and the same at unit length.
    """

    def __init__(self, dimensions: int, neurons: int = 64, **kwargs: Any) -> None:
        kwargs.setdefault("label", "normalizer")
        super().__init__(**kwargs)
        seed = inherited_seed(kwargs.get("seed"), nengo.Network.context)
        span = 1.2 * SPREAD / dimensions**0.5  # of one element, in a pointer that is somewhat long
        everywhere = np.ones((dimensions, 1))
        with self:
            self.input = nengo.Node(size_in=dimensions, label="pointer")
            self.output = nengo.Node(size_in=dimensions, label="unit pointer")
            nengo.Connection(self.input, self.output, synapse=None)

            # Each ensemble represents one element and the correction, both scaled to about 1.
            pairs = nengo.networks.EnsembleArray(
                neurons,
                dimensions,
                ens_dimensions=2,
                label="elements",
                eval_points=nengo.dists.Gaussian(0, 0.4),
            )
            share_tunings(pairs, seed)
            solver = LstsqL2(reg=0.02)
            squares = pairs.add_output("square", _Product(0, 0), solver=solver)
            products = pairs.add_output("product", _Product(0, 1), solver=solver)
            nengo.Connection(self.input, pairs.input[::2], transform=1 / span, synapse=SYNAPSE)

            energy = nengo.Ensemble(
                320,
                1,
                radius=4,
                encoders=nengo.dists.Choice([[1]]),
                intercepts=nengo.dists.Uniform(-0.2, 0.9),
                eval_points=nengo.dists.Uniform(0, 1),
                seed=named_seed(seed, "energy"),
                label="squared length",
            )
            nengo.Connection(squares, energy, transform=span**2 * everywhere.T, synapse=SYNAPSE)
            correction = nengo.Node(size_in=1, label="correction")
            nengo.Connection(
                energy, correction, function=_correction, solver=solver, synapse=SYNAPSE
            )
            nengo.Connection(correction, pairs.input[1::2], transform=everywhere, synapse=None)
            scale = span * LARGEST_CORRECTION
            nengo.Connection(products, self.output, transform=scale, synapse=SYNAPSE)


class _Product:
    """Multiplies two dimensions of a point."""

    takes_rows = True
    """Tells the engine's builder that it may pass all the evaluation points at once."""

    def __init__(self, first: int, second: int) -> None:
        self.first, self.second = first, second

    def __call__(self, x: np.ndarray) -> np.ndarray:
        return x[..., [self.first]] * x[..., [self.second]]


def _correction(squared_length: np.ndarray) -> np.ndarray:
    return np.clip((np.maximum(squared_length, 1e-6) ** -0.5 - 1) / LARGEST_CORRECTION, -1, 1)
