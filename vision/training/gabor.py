"""Least-squares fits of Gabor functions to receptive fields."""

import itertools
from dataclasses import dataclass

import numpy as np

_STEPS = 25
_NUDGE = 1e-5
_NARROWEST = np.log(0.5)  # an envelope's SD stays above half a pixel
_MIN_CYCLES = 0.1  # per SD of the envelope; with fewer, the function is a blob


@dataclass(frozen=True)
class GaborFits:
    """One value for each filter."""

    r_squared: np.ndarray
    """Share of the filter's variance that its Gabor function explains."""
    orientation: np.ndarray
    """Of the stripes, in degrees from 0 to 180: 0 is vertical and 90 horizontal."""
    frequency: np.ndarray
    """Cycles per pixel."""
    striped: np.ndarray
    """Whether the carrier changes sign under the envelope, so that orientation has a meaning."""


def fit_gabors(filters: np.ndarray) -> GaborFits:
    """Fit a Gabor function of eight parameters, with no offset, to each filter.

    Args:
        filters: Receptive fields on any scale, as (n, side, side).
    """
    side = filters.shape[-1]
    targets = filters.reshape(len(filters), -1).astype(float)
    targets /= np.maximum(np.linalg.norm(targets, axis=1, keepdims=True), 1e-30)
    shapes = _best_of_grid(targets, side)

    # Levenberg-Marquardt on all filters at once, which is far quicker than a solver for each.
    residuals = _residuals(shapes, targets, side)
    damping = np.full(len(targets), 0.01)
    identity = np.eye(shapes.shape[1])
    for _ in range(_STEPS):
        nudged = [_residuals(shapes + _NUDGE * axis, targets, side) for axis in identity]
        slopes = (np.stack(nudged, axis=1) - residuals[:, None]) / _NUDGE
        curvature = slopes @ slopes.mT + damping[:, None, None] * identity
        trial = shapes - np.linalg.solve(curvature, slopes @ residuals[..., None])[..., 0]
        trial[:, 4:] = trial[:, 4:].clip(_NARROWEST, np.log(2 * side))
        misses = _residuals(trial, targets, side)
        better = (misses**2).sum(axis=1) < (residuals**2).sum(axis=1)
        shapes[better], residuals[better] = trial[better], misses[better]
        damping *= np.where(better, 0.5, 4.0)

    frequency = np.abs(shapes[:, 3])
    variance = targets.var(axis=1)
    missed = np.divide(
        (residuals**2).mean(axis=1), variance, out=np.ones(len(targets)), where=variance > 0
    )
    return GaborFits(
        r_squared=1 - missed,
        orientation=np.degrees(shapes[:, 2]) % 180,
        frequency=frequency,
        striped=frequency * np.minimum(np.exp(shapes[:, 4]), side / 2) >= _MIN_CYCLES,
    )


def _pair(shapes: np.ndarray, side: int) -> np.ndarray:
    """Return an orthonormal basis, (n, 2, pixels), for a Gabor function's amplitude and phase."""
    rows, columns = np.indices((side, side)).reshape(2, -1)
    x, y, angle, frequency, log_width, log_length = shapes.T[..., None]
    across = (columns - x) * np.cos(angle) + (rows - y) * np.sin(angle)
    along = (rows - y) * np.cos(angle) - (columns - x) * np.sin(angle)
    envelope = np.exp(-((across / np.exp(log_width)) ** 2 + (along / np.exp(log_length)) ** 2) / 2)
    even = _unit(envelope * np.cos(2 * np.pi * frequency * across))
    odd = envelope * np.sin(2 * np.pi * frequency * across)
    return np.stack([even, _unit(odd - even * (even * odd).sum(axis=1, keepdims=True))], axis=1)


def _unit(rows: np.ndarray) -> np.ndarray:
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-12)


def _residuals(shapes: np.ndarray, targets: np.ndarray, side: int) -> np.ndarray:
    pair = _pair(shapes, side)
    return targets - (pair.mT @ (pair @ targets[..., None]))[..., 0]


def _best_of_grid(targets: np.ndarray, side: int) -> np.ndarray:
    places = np.linspace(0.5, side - 1.5, 5)
    angles = np.arange(12) * np.pi / 12
    sizes = np.log([side / 7, side / 3.5])
    frequencies = (0.06, 0.12, 0.19, 0.27, 0.37)
    grid = np.array(list(itertools.product(places, places, angles, frequencies, sizes, sizes)))
    even, odd = _pair(grid, side).transpose(1, 2, 0)
    return grid[((targets @ even) ** 2 + (targets @ odd) ** 2).argmax(axis=1)]
