"""Solves for the elements' centres.

A random scatter is stretched until its spacing is exact. Where that leaves elements overlapping
or outside the arena, as in crowded or far-flung arrays, they are moved by minimising the sum of
all squared violations. Work is counted in steps and not in seconds, so results are repeatable.
"""

import numpy as np
from scipy.optimize import minimize

from .geometry import FREE, Problem, crowding, scatter, spacing

PRECISION = 1e-11
"""The relative error that is left in the spacing."""
SLACK = 1e-4
"""The minimiser aims at this much more room, in arena radii, so as to land inside the bounds."""
SCATTERS, SPOTS, STEPS = 12, 24, 600


def place(problem: Problem, rng: np.random.Generator) -> tuple[np.ndarray, bool]:
    """One attempt: centres, and whether they meet every condition.

    Args:
        problem: The elements, largest first, and the conditions on them.
        rng: The source of randomness.
    """
    extent, centres = 1.0, np.empty(0)
    for _ in range(SCATTERS if len(problem.sizes) <= 100 else 3):
        centres = scatter(problem, extent, rng.random((len(problem.sizes), SPOTS, 2)))
        if problem.spacing != FREE:
            stretch = _stretch(centres, problem)
            centres, extent = stretch * centres, min(1.0, extent * stretch)
        if _solves(centres, problem):
            return centres, True
    centres = _relax(centres, problem)
    return centres, _solves(centres, problem)


def place_in_order(problem: Problem, rng: np.random.Generator) -> tuple[np.ndarray, bool]:
    """Like `place`, but from a ring and from a lattice, which reach further than random starts.

    Args:
        problem: The elements, and the conditions on them.
        rng: The source of randomness.
    """
    n, size = len(problem.sizes), float(problem.sizes.mean())
    turns = (rng.permutation(n) + rng.uniform(0, 0.5, n)) / n + rng.random()
    ring = problem.arena_radius * np.exp(2j * np.pi * turns)

    steps = np.arange(-int(np.sqrt(n)) - 2, int(np.sqrt(n)) + 3)
    first, second = problem.shape.lattice
    sites = (size + problem.gap) * (np.add.outer(steps * first, steps * second).ravel())
    sites += size * complex(*rng.uniform(-1, 1, 2))
    reach = abs(sites) if problem.round_arena else np.maximum(abs(sites.real), abs(sites.imag))
    sites = rng.permutation(sites[np.argsort(reach)[:n]])

    centres = np.empty(0)
    for start in (sites, ring) if problem.spacing != FREE else (sites,):
        centres = np.column_stack([np.real(start), np.imag(start)]) + rng.normal(
            0, size / 20, (n, 2)
        )
        centres = _relax(centres, problem)
        if _solves(centres, problem):
            return centres, True
    return centres, False


def _solves(centres: np.ndarray, problem: Problem) -> bool:
    if crowding(centres, problem, 0.0)[0] != 0:
        return False
    if problem.spacing == FREE:
        return True
    return abs(spacing(centres, problem)[0] / problem.target - 1) <= PRECISION


def _stretch(centres: np.ndarray, problem: Problem) -> float:
    """The factor by which `centres` meet the spacing, by Newton's method."""
    factor = 1.0
    for _ in range(12):
        value, gradient = spacing(factor * centres, problem)
        slope = float(np.vdot(gradient, centres))
        if abs(value / problem.target - 1) <= PRECISION or slope <= 0:
            break
        factor = min(max(factor + (problem.target - value) / slope, factor / 2), 2 * factor)
    return factor


def _relax(centres: np.ndarray, problem: Problem) -> np.ndarray:
    slack = SLACK * problem.arena_radius
    # Dividing by the gradient's length makes the spacing's error a length, like the overlaps.
    steepness = 1.0
    if problem.spacing != FREE:
        steepness = max(float(np.linalg.norm(spacing(centres, problem)[1])), 1e-9)

    def violation(flat: np.ndarray) -> tuple[float, np.ndarray]:
        total, gradient = crowding(flat.reshape(-1, 2), problem, slack)
        if problem.spacing != FREE:
            value, direction = spacing(flat.reshape(-1, 2), problem)
            error = (value - problem.target) / steepness
            total, gradient = total + error**2, gradient + 2 * error / steepness * direction
        if total < (slack / 10) ** 2:  # near enough: a flat floor stops the minimiser
            return 0.0, np.zeros_like(flat)
        return total / slack**2, gradient.ravel() / slack**2

    options = {"maxfun": STEPS, "ftol": 1e-6, "gtol": 0}
    found = minimize(violation, centres.ravel(), jac=True, method="L-BFGS-B", options=options)
    centres = found.x.reshape(-1, 2)
    if problem.spacing != FREE and found.fun == 0:
        for _ in range(4):  # Newton's method makes the spacing exact
            value, direction = spacing(centres, problem)
            centres = centres + (problem.target - value) / np.vdot(direction, direction) * direction
    return centres
