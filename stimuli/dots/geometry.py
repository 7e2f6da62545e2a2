"""Exact measures of an array, with their gradients by the elements' centres, and its scattering.

Centres are (n, 2), from the arena's centre, with y up. All the compiled functions that call one
another are here, because Numba renews its cache only when a function's own file changes.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from .shapes import Shape

FREE, HULL, INTER_DISTANCE = range(3)


class Problem(NamedTuple):
    """Elements to place, and the conditions on them."""

    sizes: np.ndarray
    """Each element's radius, or its side if it is no circle."""
    shape: Shape
    """The shape of them all."""
    arena_radius: float
    """The arena's radius, or half its side."""
    round_arena: bool
    """Whether the arena is round, and not square."""
    gap: float
    """The least distance between two outlines."""
    spacing: int
    """Which measure is held at `target`: `HULL`, `INTER_DISTANCE`, or none (`FREE`)."""
    target: float
    """The hull's area, or the mean distance between centres."""


@njit(cache=True)
def hull(centres: np.ndarray, sizes: np.ndarray, shape: Shape) -> tuple[float, np.ndarray]:
    """The area of the convex hull round the outlines, and its gradient.

    A tangent line rolls once round the elements' discs (a polygon's corners have radius 0). The
    hull is the arcs on which it turns and the segments that it bridges; Green's theorem adds up
    the area. Moving a piece of the hull outwards adds area in proportion to its length.

    Args:
        centres: The elements' centres, as (n, 2).
        sizes: Each element's radius, or its side if it is no circle.
        shape: The shape of them all.
    """
    each = len(shape.corners)
    count = len(sizes) * each
    x, y, radius = np.empty(count), np.empty(count), np.empty(count)
    disc = 0
    for other in range(count):
        size = sizes[other // each]
        x[other] = centres[other // each, 0] + size * shape.corners[other % each, 0]
        y[other] = centres[other // each, 1] + size * shape.corners[other % each, 1]
        radius[other] = size * shape.rounding
        if x[other] + radius[other] > x[disc] + radius[disc]:
            disc = other
    first, angle, area, gradient = disc, 0.0, 0.0, np.zeros_like(centres)
    for _ in range(2 * count + 2):
        turn, following = 2 * np.pi - angle, -1
        for other in range(count):
            dx, dy, shrink = x[other] - x[disc], y[other] - y[disc], radius[disc] - radius[other]
            if dx * dx + dy * dy > shrink * shrink:
                normal = np.arctan2(dy, dx) - np.arctan2(
                    np.sqrt(dx * dx + dy * dy - shrink * shrink), shrink
                )
                ahead = (normal - angle + 1e-10) % (2 * np.pi) - 1e-10  # rounding is no full turn
                if ahead < turn:
                    turn, following = ahead, other
        cos, sin = np.cos(angle + turn), np.sin(angle + turn)
        arc_x, arc_y = radius[disc] * (sin - np.sin(angle)), radius[disc] * (np.cos(angle) - cos)
        area += (radius[disc] ** 2 * turn + x[disc] * arc_x + y[disc] * arc_y) / 2
        end = first if following < 0 else following
        from_x, from_y = x[disc] + radius[disc] * cos, y[disc] + radius[disc] * sin
        to_x, to_y = x[end] + radius[end] * cos, y[end] + radius[end] * sin
        area += (from_x * to_y - from_y * to_x) / 2
        gradient[disc // each, 0] += arc_x + (to_y - from_y) / 2
        gradient[disc // each, 1] += arc_y - (to_x - from_x) / 2
        gradient[end // each, 0] += (to_y - from_y) / 2
        gradient[end // each, 1] -= (to_x - from_x) / 2
        if following < 0:
            break
        disc, angle = following, angle + turn
    return area, gradient


@njit(cache=True)
def inter_distance(centres: np.ndarray) -> tuple[float, np.ndarray]:
    """The mean distance between all pairs of `centres`, and its gradient."""
    total, gradient = 0.0, np.zeros_like(centres)
    weight = 2 / (len(centres) * (len(centres) - 1))
    for one in range(len(centres)):
        for other in range(one):
            dx, dy = centres[one, 0] - centres[other, 0], centres[one, 1] - centres[other, 1]
            distance = max(np.sqrt(dx * dx + dy * dy), 1e-12)
            total += distance
            _push(gradient, one, other, weight * dx / distance, weight * dy / distance)
    return weight * total, gradient


@njit(cache=True)
def spacing(centres: np.ndarray, problem: Problem) -> tuple[float, np.ndarray]:
    """The measure that `problem` controls, at these `centres`, and its gradient."""
    if problem.spacing == HULL:
        return hull(centres, problem.sizes, problem.shape)
    return inter_distance(centres)


@njit(cache=True)
def crowding(centres: np.ndarray, problem: Problem, slack: float) -> tuple[float, np.ndarray]:
    """The summed squares of all overlaps and of all that leaves the arena, and its gradient.

    It is 0 just when every outline keeps its distance.

    Args:
        centres: The elements' centres, as (n, 2).
        problem: The elements, and the conditions on them.
        slack: Room to keep beyond the gap, and from the arena's edge.
    """
    sizes, shape = problem.sizes, problem.shape
    extent = shape.rounding + np.hypot(shape.corners[0, 0], shape.corners[0, 1])
    wanted, total, gradient = problem.gap + slack, 0.0, np.zeros_like(centres)
    for one in range(len(sizes)):
        for other in range(one):
            dx, dy = centres[one, 0] - centres[other, 0], centres[one, 1] - centres[other, 1]
            if dx * dx + dy * dy < (extent * (sizes[one] + sizes[other]) + wanted) ** 2:
                gap, along_x, along_y = _gap(dx, dy, sizes[one], sizes[other], shape.axes)
                overlap = max(wanted - gap, 0.0)
                total += overlap**2
                _push(gradient, one, other, -2 * overlap * along_x, -2 * overlap * along_y)
        room = problem.arena_radius - slack - sizes[one] * shape.rounding
        for corner in range(len(shape.corners)):
            x = centres[one, 0] + sizes[one] * shape.corners[corner, 0]
            y = centres[one, 1] + sizes[one] * shape.corners[corner, 1]
            out_x, out_y = _outside(x, y, room, problem.round_arena)
            total += out_x**2 + out_y**2
            gradient[one, 0] += 2 * out_x
            gradient[one, 1] += 2 * out_y
    return total, gradient


@njit(cache=True)
def scatter(problem: Problem, extent: float, draws: np.ndarray) -> np.ndarray:
    """Drop each element, largest first, on a free spot. One that finds none keeps its last.

    Args:
        problem: The elements, and the conditions on them.
        extent: The share of the arena's radius to scatter within.
        draws: Uniform numbers from 0 to 1, as (n, tries, 2).
    """
    sizes, shape = problem.sizes, problem.shape
    outer = shape.rounding + np.hypot(shape.corners[0, 0], shape.corners[0, 1])
    centres = np.zeros((len(sizes), 2))
    for one in range(len(sizes)):
        room = extent * max(problem.arena_radius - outer * sizes[one], 1e-3 * sizes[one])
        for attempt in range(draws.shape[1]):
            u, v = draws[one, attempt, 0], draws[one, attempt, 1]
            x, y = room * (2 * u - 1), room * (2 * v - 1)
            if problem.round_arena:
                distance = room * np.sqrt(u)
                x, y = distance * np.cos(2 * np.pi * v), distance * np.sin(2 * np.pi * v)
            centres[one, 0], centres[one, 1] = x, y
            for other in range(one):
                dx, dy = x - centres[other, 0], y - centres[other, 1]
                if _gap(dx, dy, sizes[one], sizes[other], shape.axes)[0] < problem.gap:
                    break
            else:
                break
    return centres


@njit(inline="always")
def _gap(
    dx: float, dy: float, size: float, other_size: float, axes: np.ndarray
) -> tuple[float, float, float]:
    """The clearance of an element at (dx, dy) from another, and the direction that widens it."""
    if len(axes) == 0:
        distance = max(np.sqrt(dx * dx + dy * dy), 1e-12)
        return distance - size - other_size, dx / distance, dy / distance
    widest, best = -np.inf, 0
    for axis in range(len(axes)):  # the separating axis theorem
        gap = dx * axes[axis, 0] + dy * axes[axis, 1]
        gap -= other_size * axes[axis, 2] + size * axes[axis, 3]
        if gap > widest:
            widest, best = gap, axis
    return widest, axes[best, 0], axes[best, 1]


@njit(inline="always")
def _outside(x: float, y: float, room: float, is_round: bool) -> tuple[float, float]:
    """The vector to a point from the nearest one within `room` of the arena's centre."""
    if not is_round:
        return x - min(max(x, -room), room), y - min(max(y, -room), room)
    distance = max(np.sqrt(x * x + y * y), 1e-12)
    share = max(distance - room, 0.0) / distance
    return share * x, share * y


@njit(inline="always")
def _push(gradient: np.ndarray, one: int, other: int, x: float, y: float) -> None:
    gradient[one, 0] += x
    gradient[one, 1] += y
    gradient[other, 0] -= x
    gradient[other, 1] -= y
