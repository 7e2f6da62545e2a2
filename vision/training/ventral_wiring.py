"""Puts `ventral` together: the chosen filters, V4's decoders, and IT's mixing."""

import numpy as np

from ...core.random import stream
from ..neurons import TAU_RC, TAU_REF, lif_rate
from ..ventral.cells import choose_filters
from ..ventral.system import VentralSystem
from .ventral_channels import channels
from .ventral_recipe import VentralRecipe

DIMENSIONS = 256
NEURONS = 40
"""In each of V4's populations."""

_TOP_RATES = (200, 300)  # Hz, at the end of a population's span
_SPIKE_NOISE = 4.0  # Hz, which the decoders are made to withstand
_IT_GAIN = 9.0


def assemble(learned: np.ndarray, recipe: VentralRecipe) -> VentralSystem:
    """Return the system that shares the best of the `learned` filters.

    Args:
        learned: V1's filters from the sparse autoencoder, as (n, 9, 9).
        recipe: Gives the channels' weights, and the seed of IT's mixing.
    """
    tuning = _tuning()
    points = np.linspace(-1.2, 1.2, 481)  # beyond its span a population holds its last value
    rates = lif_rate(points[:, None] * tuning[0] + tuning[1] - 1)
    noise = len(points) * _SPIKE_NOISE**2 * np.eye(NEURONS)
    solver = np.linalg.solve(rates.T @ rates + noise, rates.T)

    weights, offsets, decoders = [], [], []
    for channel in channels(recipe).values():
        middle, half = np.mean(channel.span), np.ptp(channel.span) / 2
        wanted = channel.weight * channel.curves(middle + half * points.clip(-1, 1))
        weights += list(channel.inputs / half)
        offsets += [-middle / half] * len(channel.inputs)
        decoders += [solver @ wanted.T] * len(channel.inputs)

    counts = np.array([each.shape[1] for each in decoders])
    used = np.arange(counts.max()) < counts[:, None]
    it_weights = np.zeros((DIMENSIONS, *used.shape))
    it_weights[:, used] = _IT_GAIN * _mixing(int(used.sum()), stream(recipe.seed, "IT"))
    return VentralSystem(
        filters=choose_filters(learned),
        v4_weights=np.array(weights),
        v4_offsets=np.array(offsets),
        tuning=tuning,
        decoders=np.array(
            [np.pad(each, [(0, 0), (0, counts.max() - each.shape[1])]) for each in decoders]
        ),
        it_weights=it_weights,
    )


def _tuning() -> np.ndarray:
    """Gains and biases of mirrored pairs of neurons, whose thresholds are evenly spread."""
    thresholds = np.linspace(-1.3, 0.9, NEURONS // 2)
    top_rates = np.resize(_TOP_RATES, len(thresholds))
    top_excess = 1 / np.expm1((1 / top_rates - TAU_REF) / TAU_RC)  # the inverse of `lif_rate`
    gains = top_excess / (1 - thresholds)
    return np.array([[*gains, *-gains], np.tile(1 - gains * thresholds, 2)])


def _mixing(outputs: int, rng: np.random.Generator) -> np.ndarray:
    """Orthonormal columns that spread each output over the whole pointer, and so keep cosines.

    Each sums to zero, because the memory's labels ignore a pointer's sum.
    """
    columns = rng.standard_normal((DIMENSIONS, outputs))
    return np.linalg.qr(columns - columns.mean(axis=0)).Q
