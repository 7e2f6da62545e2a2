"""How good a visual system is: its filters, its reconstructions and its spikes."""

# Nengo annotates no arguments, so pyright takes each one for the type of its default.
# pyright: reportArgumentType=false

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import nengo
import numpy as np

from ..network import VisionNetwork
from ..system import VisualSystem, standardize
from .gabor import fit_gabors

GOOD_FIT = 0.6
ORIENTATIONS = (0, 30, 60, 90, 120, 150)

SHOWN = 0.15
"""Seconds for which the spiking network sees each image."""

SETTLING = 0.05
"""Seconds after each new image in which spikes are not counted."""


@dataclass(frozen=True)
class Scores:
    """A visual system's scores on some patches. The lists run from V1 to IT."""

    gabor_r_squared: float
    """Median over all of V1."""
    orientations: list[int]
    """Well-fitted, striped filters within 15 degrees of each of `ORIENTATIONS`."""
    error: float
    """Mean squared error of the reconstructed pixels, whose variance is 1."""
    mean_rates: list[float]
    """In Hz, over all neurons and patches."""
    active: list[float]
    """Share of the neurons that fire for a patch."""
    silent: list[int]
    """Neurons that fire for no patch."""


def score(system: VisualSystem, patches: np.ndarray) -> Scores:
    """Score `system` on standardised patches, as rows, with the true LIF curve.

    Args:
        system: The visual system.
        patches: (n, 900), as `sample_patches` gives them.
    """
    fits = fit_gabors(system.filters)
    oriented = fits.orientation[fits.striped & (fits.r_squared >= GOOD_FIT)]
    bins = np.round(oriented / 180 * len(ORIENTATIONS)).astype(int) % len(ORIENTATIONS)
    rates = system.rates(patches)
    return Scores(
        gabor_r_squared=float(np.median(fits.r_squared)),
        orientations=np.bincount(bins, minlength=len(ORIENTATIONS)).tolist(),
        error=float(np.mean((system.reconstruct(patches).reshape(patches.shape) - patches) ** 2)),
        mean_rates=[float(layer.mean(dtype=float)) for layer in rates],
        active=[float((layer > 0).mean()) for layer in rates],
        silent=[int((layer.max(axis=0) == 0).sum()) for layer in rates],
    )


def pca_reconstructions(
    training: np.ndarray, patches: np.ndarray, sizes: tuple[int, ...]
) -> dict[int, np.ndarray]:
    """Project `patches` on the leading principal components of `training`, for each number.

    Args:
        training: (n, pixels), from which the components are found.
        patches: (n, pixels) to reconstruct.
        sizes: The numbers of components to keep. More reconstruct better.
    """
    mean = training.mean(axis=0)
    centred = training - mean
    components = np.linalg.eigh(centred.T @ centred).eigenvectors[:, ::-1]
    loadings = (patches - mean) @ components
    return {size: mean + loadings[:, :size] @ components[:, :size].T for size in sizes}


def spiking_cosines(system: VisualSystem, images: np.ndarray) -> np.ndarray:
    """Show images back to back in Nengo; return each spiking pointer's cosine to the rate one.

    Args:
        system: The visual system.
        images: As `standardize` takes them. Each is shown for `SHOWN` seconds.
    """
    rows = standardize(images)
    return heard_cosines(partial(VisionNetwork, system), rows, system.pointers(rows))


def heard_cosines(build: Callable[[], Any], retinas: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Show retinas back to back in Nengo; return the cosine of each output to what is `wanted`.

    Args:
        build: Makes a visual system's network.
        retinas: One row for each image, which is shown for `SHOWN` seconds.
        wanted: One pointer for each image, at unit length.
    """
    with nengo.Network(seed=0) as network:
        vision = build()
        retina = nengo.Node(nengo.processes.PresentInput(retinas, SHOWN))
        nengo.Connection(retina, vision.input, synapse=None)
        probe = nengo.Probe(vision.output)
    with nengo.Simulator(network, progress_bar=False, optimize=False) as simulator:
        simulator.run(SHOWN * len(retinas))
    spikes = simulator.data[probe].reshape(len(retinas), -1, wanted.shape[1])
    heard = spikes[:, round(SETTLING / simulator.dt) :].mean(axis=1)
    lengths = np.maximum(np.linalg.norm(heard, axis=1), 1e-12)
    return (heard * wanted).sum(axis=1) / lengths
