"""What each population of `ventral`'s V4 listens to, and what it passes on to IT.

A population hears one number: a weighted sum of the complex cells' rates and the eye's readings.
Most pass it on as points on circles, so that the cosine of two percepts falls smoothly as their
numbers part, and a faster turn means a finer sense of difference.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from ..ventral.cells import COMPLEX_CELLS, GRIDS, ORIENTATIONS, grid_places
from ..ventral.retina import READING, READINGS, SHADES, WHOLE
from ..ventral.system import SOURCES
from .ventral_recipe import VentralRecipe

_ANGLES = 2 * np.pi * np.arange(ORIENTATIONS) / ORIENTATIONS  # doubled, as 180 degrees is 0
_HARMONICS = np.array([wave(n * _ANGLES) / 2 for n in (1, 2) for wave in (np.cos, np.sin)])
_ANY_ORIENTATION = np.full((1, ORIENTATIONS), 1 / ORIENTATIONS)


@dataclass(frozen=True)
class Channel:
    """Some populations of V4 that treat their numbers alike."""

    weight: float
    """Scales what they pass on. More makes it count for more in similarity."""
    inputs: np.ndarray
    """(populations, `SOURCES`): each one's weights on the complex cells and the readings."""
    span: tuple[float, float]
    """The lowest and highest number that they can tell apart."""
    curves: Callable[[np.ndarray], np.ndarray] = np.atleast_2d
    """From numbers to what a population passes on, as (outputs, numbers)."""


def channels(recipe: VentralRecipe) -> dict[str, Channel]:
    """Return every channel by name. `recipe` gives four of their weights."""
    return _form(recipe) | _whereabouts(recipe) | _surface(recipe)


def _form(recipe: VentralRecipe) -> dict[str, Channel]:
    pools = _pools(0, 4, 0.1, 0.33)
    contrasting = pools - 0.7 * pools.mean(axis=0)  # an orientation that is everywhere is damped
    layout = _cells(0, _pools(0, 9, 0.03, 0.41), _ANY_ORIENTATION)
    points = np.add.outer(1j * grid_places(0), grid_places(0)).ravel()
    stretch = points**2 / (np.abs(points) + 0.05)
    elongation = _cells(0, np.array([np.real(stretch), np.imag(stretch)]), _ANY_ORIENTATION)
    everywhere = [np.full((1, grid**2), 1 / grid**2) for grid in GRIDS]
    energy = np.vstack([_cells(n, pool, _ANY_ORIENTATION) for n, pool in enumerate(everywhere)])
    fovea = [_cells(level, everywhere[level], _HARMONICS) for level in range(WHOLE, len(GRIDS))]
    return {
        "contour": Channel(1.1, _cells(0, contrasting, _HARMONICS) / 87, (-0.55, 0.55), _sharpened),
        "coarse contour": Channel(
            0.9, _cells(2, _pools(2, 5, 0.06, 0.38), _HARMONICS[:2]) / 157, (-0.7, 0.7)
        ),
        "layout": Channel(recipe.layout_weight, (layout - layout.mean(axis=0)) / 310, (-0.6, 0.6)),
        "elongation": Channel(0.25, elongation / 315, (-4, 4)),
        "busyness": Channel(3.2, energy[:1] / 47, (0, 1.4), _above(0.45, 0.6)),
        "fine stripes": Channel(1.6, np.vstack(fovea) / 100, (-2, 2)),
        "scale": Channel(1.8, (energy[1:] - energy[:-1]) / 50, (-1.5, 1.5)),
    }


def _whereabouts(recipe: VentralRecipe) -> dict[str, Channel]:
    angles = np.pi * np.arange(3) / 3
    axes = np.column_stack([np.sin(angles), np.cos(angles)]) @ _reading("gaze")
    return {
        "place": Channel(recipe.place_weight / 3**0.5, axes, (-0.35, 0.35), _circles(8, 20)),
        "size": Channel(1.2, _reading("size"), (-3.2, -0.6), _circles(2)),
    }


def _surface(recipe: VentralRecipe) -> dict[str, Channel]:
    surface, texture = _reading("surface"), _reading("texture")
    grain = texture[1:] - texture[:1]  # roughness against spread: fine speckle, or broad patches
    shades = _circles(14, 21, 30)(np.linspace(0, 1, SHADES)) @ _reading("shades")
    return {
        "lightness": Channel(1, surface[:1], (0, 1), _circles(2.5, 6)),
        "exact shade": Channel(1, shades, (-0.6, 0.6)),
        "colour": Channel(recipe.colour_weight, surface[1:], (-3.8, 3.8), _circles(0.45, 1.2)),
        "roughness": Channel(recipe.texture_weight, texture[1:], (0, 2.5), _circles(2)),
        "grain": Channel(recipe.texture_weight / 2, grain, (-1.8, 0.8), _circles(2)),
        "shading": Channel(3, _reading("slopes"), (-0.5, 0.5)),
        "background": Channel(0.7, _reading("ground"), (-1, 1)),
    }


def _cells(level: int, pools: np.ndarray, orientations: np.ndarray) -> np.ndarray:
    """Weights on one map's complex cells, for each row of `pools` and of `orientations`."""
    weights = np.kron(pools, orientations)
    start = ORIENTATIONS * sum(grid**2 for grid in GRIDS[:level])
    return np.pad(weights, [(0, 0), (start, SOURCES - start - weights.shape[1])])


def _pools(level: int, count: int, width: float, reach: float) -> np.ndarray:
    """`count` x `count` Gaussian pools of SD `width`, centred up to `reach` from the gaze."""
    distances = np.linspace(-reach, reach, count)[:, None] - grid_places(level)
    weights = np.exp(-0.5 * (distances / width) ** 2)
    weights /= weights.sum(axis=1, keepdims=True)
    return np.kron(weights, weights)


def _reading(name: str) -> np.ndarray:
    """Weights that pick out each number of one of the eye's readings."""
    part = READING[name]
    return np.eye(part.stop - part.start, SOURCES, COMPLEX_CELLS + part.start - READINGS.start)


def _circles(*speeds: float) -> Callable[[np.ndarray], np.ndarray]:
    """Points that turn at `speeds`, in radians for each unit, and together have a length of 1."""
    return lambda numbers: (
        np.array([wave(speed * numbers) for speed in speeds for wave in (np.cos, np.sin)])
        / np.sqrt(len(speeds))
    )


def _sharpened(numbers: np.ndarray) -> np.ndarray:
    """Strong, clean contours count for up to 2.5 times as much as faint ones."""
    return np.atleast_2d(numbers * (1 + 1.5 * expit((np.abs(numbers) - 0.39) / 0.045)))


def _above(threshold: float, unit: float) -> Callable[[np.ndarray], np.ndarray]:
    """The square of the excess over `threshold`, measured in `unit`."""
    return lambda numbers: np.atleast_2d(np.maximum(numbers - threshold, 0) / unit) ** 2
