"""One array: solved for its design, or refused with the constraints that conflict."""

from dataclasses import dataclass

import numpy as np

from ...core.errors import SpikecatError
from .design import SIZES, SPACINGS, Design, conflict
from .geometry import FREE, HULL, INTER_DISTANCE, Problem, hull, inter_distance, spacing
from .placing import place, place_in_order
from .shapes import SHAPES
from .sizing import draw_sizes

VARIABLES = ("total_area", "total_perimeter", "hull", "density", "inter_distance", "mean_radius")


@dataclass(frozen=True, eq=False)
class Array:
    """Elements in their arena. Lengths are in pixels.

    Args:
        design: The constraints that it meets.
        centres: As (n, 2), from the arena's centre, with y up.
        sizes: Each element's radius, or its side if it is no circle.
    """

    design: Design
    centres: np.ndarray
    sizes: np.ndarray

    def measures(self) -> dict[str, float]:
        """Every variable, measured from the elements. One element has no density or distance."""
        shape, n = SHAPES[self.design.shape], len(self.sizes)
        area = hull(self.centres, self.sizes, shape)[0]
        return {
            "n": n,
            "total_area": shape.area * float((self.sizes**2).sum()),
            "total_perimeter": shape.perimeter * float(self.sizes.sum()),
            "hull": area,
            "density": n / area if n > 1 else np.nan,
            "inter_distance": inter_distance(self.centres)[0] if n > 1 else np.nan,
            "mean_radius": float(self.sizes.mean()),
            "radius_sd": float((self.sizes - self.sizes[0]).std()),
            "min_radius": float(self.sizes.min()),
            "max_radius": float(self.sizes.max()),
        }


def solve(design: Design, rng: np.random.Generator, *, proven: bool = False) -> Array:
    """An array that meets a design, or else an error that names the constraints in conflict.

    Args:
        design: The constraints on the array.
        rng: The source of randomness.
        proven: The design is known to be possible, so make many more attempts.
    """
    attempts = [place] * max(1, min(12, 400 // design.n))
    attempts += [place_in_order] * max(1, len(attempts) // 3)
    reason = None
    for attempt in attempts * (20 if proven else 1):
        problem = _problem(design, draw_sizes(design, rng))
        reason = _beyond_bounds(design, problem)
        if reason is None:
            centres, solved = attempt(problem, rng)
            if solved:
                return Array(design, centres, problem.sizes)
    raise reason or _diagnose(design, rng)


def _problem(design: Design, sizes: np.ndarray) -> Problem:
    area = design.n / design.density if design.density else design.hull
    kind = HULL if area else INTER_DISTANCE if design.inter_distance else FREE
    return Problem(
        sizes,
        SHAPES[design.shape],
        float(design.arena_radius),
        design.arena == "round",
        float(design.gap),
        kind if design.n > 1 else FREE,
        float(area or design.inter_distance or 0),
    )


def _beyond_bounds(design: Design, problem: Problem) -> SpikecatError | None:
    """The conflict that areas and lengths alone prove, if there is one."""
    covered = problem.shape.area * (problem.sizes**2).sum()
    arena = design.arena_radius**2 * (np.pi if problem.round_arena else 4)
    widest = 2 * design.arena_radius * (1 if problem.round_arena else np.sqrt(2))
    area = problem.target if design.hull or design.density else None
    elements, room = f"the elements cover {covered:,.6g}", f"the arena's area is {arena:,.6g}"
    if covered > arena:
        return conflict(design, [*SIZES, "arena_radius"], f"{elements}, and {room}")
    if area and design.n == 1 and abs(area / covered - 1) > 1e-9:
        return conflict(design, ["hull", *SIZES], "one element's hull is its own area")
    if area and area > arena:
        return conflict(design, [*SPACINGS, "arena_radius"], f"the hull is {area:,.6g}, and {room}")
    if area and area < covered and design.n > 1:
        return conflict(design, [*SPACINGS, *SIZES], f"{elements}, more than a hull of {area:,.6g}")
    if (design.inter_distance or 0) > widest:
        return conflict(design, [*SPACINGS, "arena_radius"], f"the arena is {widest:,.6g} across")
    return None


def _diagnose(design: Design, rng: np.random.Generator) -> SpikecatError:
    """Drop the spacing. If the elements then fit, the side on which it lies names its opponent."""
    problem = _problem(design, draw_sizes(design, rng))
    if problem.spacing != FREE:
        for attempt in (place, place, place_in_order):
            centres, solved = attempt(problem._replace(spacing=FREE), rng)
            if not solved:
                continue
            if spacing(centres, problem)[0] < problem.target:
                reason = "no arrangement was found that spreads so far within the arena"
                return conflict(design, [*SPACINGS, "arena_radius"], reason)
            reason = "no arrangement was found that packs so closely without overlap"
            return conflict(design, [*SPACINGS, *SIZES, "gap"], reason)
    reason = "no arrangement was found that fits the elements into the arena"
    return conflict(design, [*SIZES, "gap", "arena_radius"], reason)
