"""The three-stage search of Weichart et al. (2022), in the unit cube."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

GENERATIONS = 100
SIMPLEX_ITERATIONS = 1000
ANNEALING_EVALUATIONS = 5000
TOLERANCE = 1e-8
"""Nelder-Mead has converged when its losses differ by this share, as in R's `optim`."""
COSTLY = 250_000
"""From this many trials x distinct stimuli, the search takes a shorter way."""


class Schedule(NamedTuple):
    """How long each stage may go on."""

    generations: int
    """Of differential evolution."""
    descends: bool
    """Whether L-BFGS-B follows it, in place of the annealing that might come last."""
    tolerance: float
    """As `TOLERANCE`."""

    def usual_evaluations(self, size: int) -> int:
        """About how many a search of `size` parameters makes."""
        return (self.generations + 1) * _particles(size) + 15 * size**2


def schedule_for(size: int, work: int) -> Schedule:
    """For `size` parameters: the paper's, unless `work`, trials x distinct stimuli, is great."""
    if work >= COSTLY:
        # With more parameters, a short evolution often ends beside a worse optimum.
        return Schedule(25 if size <= 4 else GENERATIONS, descends=True, tolerance=1e-6)
    return Schedule(GENERATIONS, descends=False, tolerance=TOLERANCE)


def _particles(size: int) -> int:
    return max(5, 2 * size + 1)


class Minimum(NamedTuple):
    """Where a search ended."""

    point: np.ndarray
    loss: float
    converged: bool
    stage: str
    """The last stage that ran."""
    evaluations: int


def minimize(
    loss: Callable[[np.ndarray], float],
    size: int,
    rng: np.random.Generator,
    schedule: Schedule | None = None,
) -> Minimum:
    """Differential evolution, then Nelder-Mead, then annealing if that has not converged.

    Args:
        loss: What to lower, at a point of the unit cube.
        size: The cube's dimensions.
        rng: Draws the particles and their moves.
        schedule: The default is the paper's.
    """
    schedule = schedule or schedule_for(size, 0)
    bounds = [(0.0, 1.0)] * size
    stages: list[Any] = [
        optimize.differential_evolution(
            lambda points: np.array([loss(point) for point in points.T]),
            bounds,
            strategy="rand1bin",
            maxiter=schedule.generations,
            init=rng.random((_particles(size), size)),  # pyright: ignore[reportArgumentType]
            tol=0,
            polish=False,
            updating="deferred",
            vectorized=True,
            rng=rng,
        )
    ]
    evaluations = (stages[0].nit + 1) * len(stages[0].population)
    if schedule.descends:
        stages.append(_descend(loss, stages[0].x))
    best = min(stages, key=lambda stage: stage.fun)
    stages.append(_simplex(loss, best.x, schedule.tolerance * (abs(best.fun) + 1)))
    converged = bool(stages[-1].success)
    anneals = not (converged or schedule.descends)
    if anneals:
        stages.append(
            optimize.dual_annealing(
                loss,
                bounds,
                x0=stages[-1].x,
                maxfun=ANNEALING_EVALUATIONS,
                no_local_search=True,
                rng=rng,
            )
        )
    best = min(stages, key=lambda stage: stage.fun)
    evaluations += sum(stage.nfev for stage in stages[1:])
    stage = "annealing" if anneals else "nelder-mead"
    return Minimum(best.x, float(best.fun), converged, stage, evaluations)


def _descend(loss: Callable[[np.ndarray], float], start: np.ndarray) -> Any:
    options = {"maxfun": 100 * len(start), "ftol": 1e-9, "maxcor": 20}
    bounds = [(0.0, 1.0)] * len(start)
    return optimize.minimize(loss, start, method="L-BFGS-B", bounds=bounds, options=options)


def _simplex(loss: Callable[[np.ndarray], float], start: np.ndarray, within: float) -> Any:
    # The cube is mirrored at its faces. Clipping would flatten the simplex against them for good.
    def folded(point: np.ndarray) -> np.ndarray:
        return 1 - np.abs(1 - point % 2)

    options = {
        "initial_simplex": start + np.vstack([np.zeros(len(start)), 0.05 * np.eye(len(start))]),
        "maxiter": SIMPLEX_ITERATIONS,
        "fatol": within,
        "xatol": np.inf,
    }
    found = optimize.minimize(
        lambda x: loss(folded(x)), start, method="Nelder-Mead", options=options
    )
    found.x = folded(found.x)
    return found
