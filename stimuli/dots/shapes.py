"""The four shapes, at size 1: a circle's size is its radius, and the others' is their side."""

from typing import NamedTuple

import numpy as np


class Shape(NamedTuple):
    """A convex outline round its centroid: the hull of discs of radius `rounding` at `corners`."""

    corners: np.ndarray
    rounding: float
    area: float
    """At size 1. It grows with the square of the size."""
    perimeter: float
    """At size 1."""
    axes: np.ndarray
    """For polygons, a row for each direction along which two of them can lie apart: its x and y,
    and how far the shape reaches along it and against it."""
    lattice: tuple[complex, complex]
    """The two steps, as x + iy, of its densest packing."""


def _polygon(sides: int, first_corner: float) -> Shape:
    angles = np.radians(first_corner) + 2 * np.pi * np.arange(sides) / sides
    corners = _unit(angles) / (2 * np.sin(np.pi / sides))
    normals = _unit(angles + np.pi / sides)
    normals = np.vstack([normals, -normals]) if sides % 2 else normals
    along = normals @ corners.T
    axes = np.column_stack([normals, along.max(axis=1), -along.min(axis=1)])
    area = float(sides / (4 * np.tan(np.pi / sides)))
    # Squares tile along their sides. Triangles that point one way do best with a corner of each
    # at the middle of another's side.
    step = np.exp(1j * (angles[0] + np.pi / 4)) if sides == 4 else 1j * np.sqrt(0.75)
    lattice = (step, step * np.exp(1j * np.pi / (2 if sides == 4 else 3)))
    return Shape(corners, 0.0, area, float(sides), axes, (complex(lattice[0]), complex(lattice[1])))


def _unit(angles: np.ndarray) -> np.ndarray:
    return np.column_stack([np.cos(angles), np.sin(angles)])


SHAPES = {
    "circle": Shape(
        np.zeros((1, 2)), 1.0, np.pi, 2 * np.pi, np.zeros((0, 4)), (2 + 0j, 1 + 1j * 3**0.5)
    ),
    "square": _polygon(4, 45),
    "diamond": _polygon(4, 90),
    "triangle": _polygon(3, 90),
}
