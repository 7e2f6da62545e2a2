"""The simple cells of V1, which share their filters, and the complex cells that pool them."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..neurons import lif_rate
from ..system import FIELD
from .retina import MAPS, SIDES, WHOLE, WINDOW

ORIENTATIONS = 8
FILTERS = 2 * ORIENTATIONS
"""Two phases of each orientation. Each filter drives one cell, and its negative drives another."""
STRIDE = 2
GRIDS = (12, 9, 7, 1, 1)
"""Each form map's complex cells lie on a square grid of this side, one for each orientation."""
COMPLEX_CELLS = ORIENTATIONS * sum(grid**2 for grid in GRIDS)

SIMPLE_GAIN = 0.25
"""A simple cell's current for each unit of its filter's output."""
SIMPLE_THRESHOLD = 0.3
"""How far below firing it rests."""
COMPLEX_GAIN = 1 / 80
"""A complex cell's current for each Hz of its simple cells at one place. It rests at threshold."""

_WAVELENGTH = 5.0  # in pixels: the commonest among the filters that the autoencoder learns
_SHORTLIST = 200


def choose_filters(learned: np.ndarray) -> np.ndarray:
    """Return the `FILTERS` that are shared, as (16, 9, 9), at zero mean and unit length.

    For each orientation these are the two that between them answer a small grating best,
    whatever its phase. A filter may be taken mirrored or turned by right angles.

    Args:
        learned: V1's filters from the sparse autoencoder, as (n, 9, 9).
    """
    turned = [np.rot90(each, turns, (1, 2)) for each in (learned, learned.mT) for turns in range(4)]
    rows = normalized(np.concatenate(turned)).reshape(-1, FIELD**2)
    y, x = np.indices((FIELD, FIELD)).reshape(2, -1) - FIELD // 2
    chosen = []
    for angle in np.arange(ORIENTATIONS) * np.pi / ORIENTATIONS:
        phase = 2 * np.pi * (x * np.cos(angle) + y * np.sin(angle)) / _WAVELENGTH
        answers = rows @ np.exp(1j * phase - 2 * (x**2 + y**2) / _WAVELENGTH**2)
        best = np.argsort(-np.abs(answers), kind="stable")[:_SHORTLIST]
        # Two answers span the largest area when both are strong and a quarter of a cycle apart.
        areas = np.imag(np.outer(answers[best], answers[best].conj()))
        chosen += [rows[best[index]] for index in divmod(int(areas.argmax()), len(best))]
    return np.reshape(chosen, (FILTERS, FIELD, FIELD))


def normalized(filters: np.ndarray) -> np.ndarray:
    """Return (n, 9, 9) `filters` at zero mean and unit length."""
    centred = filters - filters.mean(axis=(1, 2), keepdims=True)
    return centred / np.maximum(np.linalg.norm(centred, axis=(1, 2), keepdims=True), 1e-12)


def grid_places(level: int) -> np.ndarray:
    """Where the complex cells of form map `level` lie along each axis, in windows from the gaze."""
    return np.linspace(-0.5, 0.5, GRIDS[level]) if level < WHOLE else np.zeros(1)


@cache
def pooling(level: int) -> np.ndarray:
    """The (complex cells, simple cells) weights along each axis of form map `level`."""
    pixels = np.arange(1, SIDES[level], STRIDE) + (1 - SIDES[level]) / 2
    weights = np.ones((1, len(pixels)))
    if level < WHOLE:
        distances = (grid_places(level)[:, None] - pixels * 2**level / WINDOW) * (GRIDS[level] - 1)
        weights = np.exp(-0.5 * (distances / 0.45) ** 2)
        weights[weights < 0.02] = 0
    return (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)


def simple_drives(retinas: np.ndarray, filters: np.ndarray) -> np.ndarray:
    """Return each filter's current at each place of each map, as (images, places, filters).

    Args:
        retinas: (images, inputs).
        filters: (16, 9, 9).
    """
    padded = np.pad(retinas, [(0, 0), (0, 1)])
    kernels = SIMPLE_GAIN * filters.reshape(FILTERS, -1).T
    return np.array([row.take(_fields(), mode="wrap") @ kernels for row in padded])


def complex_rates(drives: np.ndarray) -> np.ndarray:
    """Return the complex cells' rates in Hz, by map, row, column and orientation.

    Args:
        drives: From `simple_drives`.
    """
    # Of a filter's two cells only one can fire, so the size of its current gives their sum.
    excess = np.abs(drives) - SIMPLE_THRESHOLD
    rates, firing = np.zeros(excess.shape, excess.dtype), np.flatnonzero(excess > 0)
    rates.reshape(-1)[firing] = lif_rate(excess.take(firing))  # most are silent
    oriented, pooled = rates[..., ::2] + rates[..., 1::2], []
    for level in range(len(MAPS)):
        weights = pooling(level)
        grid, side = weights.shape
        here, oriented = oriented[:, : side**2], oriented[:, side**2 :]
        rows = weights @ here.reshape(len(drives), side, -1)
        pooled.append(
            (weights @ rows.reshape(len(drives), grid, side, -1)).reshape(len(drives), -1)
        )
    return lif_rate(COMPLEX_GAIN * np.hstack(pooled))


@cache
def _fields() -> np.ndarray:
    """The 81 inputs of each place, with -1 beyond a map's edge, as Nengo's `same` padding has."""
    fields = []
    for part, side in zip(MAPS, SIDES, strict=True):
        numbers = np.arange(part.start, part.stop).reshape(side, side)
        padded = np.pad(numbers, (FIELD // 2 - 1, FIELD // 2), constant_values=-1)
        windows = sliding_window_view(padded, (FIELD, FIELD))[::STRIDE, ::STRIDE]
        fields.append(windows.reshape(-1, FIELD**2))
    return np.concatenate(fields)
