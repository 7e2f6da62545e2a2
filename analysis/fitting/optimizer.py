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


class Minimum(NamedTuple):
    """Where a search ended."""

    point: np.ndarray
    loss: float
    converged: bool
    stage: str
    """The last stage that ran."""
    evaluations: int


def minimize(loss: Callable[[np.ndarray], float], size: int, rng: np.random.Generator) -> Minimum:
    """Differential evolution, then Nelder-Mead, then annealing if that has not converged."""
    bounds = [(0.0, 1.0)] * size
    stages: list[Any] = [
        optimize.differential_evolution(
            lambda points: np.array([loss(point) for point in points.T]),
            bounds,
            strategy="rand1bin",
            maxiter=GENERATIONS,
            init=rng.random((max(5, 2 * size + 1), size)),  # pyright: ignore[reportArgumentType]
            tol=0,
            polish=False,
            updating="deferred",
            vectorized=True,
            rng=rng,
        )
    ]
    evaluations = (stages[0].nit + 1) * len(stages[0].population)
    stages.append(_simplex(loss, stages[0].x, stages[0].fun))
    converged = bool(stages[1].success)
    if not converged:
        stages.append(
            optimize.dual_annealing(
                loss,
                bounds,
                x0=stages[1].x,
                maxfun=ANNEALING_EVALUATIONS,
                no_local_search=True,
                rng=rng,
            )
        )
    best = min(stages, key=lambda stage: stage.fun)
    evaluations += sum(stage.nfev for stage in stages[1:])
    stage = "nelder-mead" if converged else "annealing"
    return Minimum(best.x, float(best.fun), converged, stage, evaluations)


def _simplex(loss: Callable[[np.ndarray], float], start: np.ndarray, level: float) -> Any:
    # The cube is mirrored at its faces. Clipping would flatten the simplex against them for good.
    def folded(point: np.ndarray) -> np.ndarray:
        return 1 - np.abs(1 - point % 2)

    options = {
        "initial_simplex": start + np.vstack([np.zeros(len(start)), 0.05 * np.eye(len(start))]),
        "maxiter": SIMPLEX_ITERATIONS,
        "fatol": TOLERANCE * (abs(level) + 1),
        "xatol": np.inf,
    }
    found = optimize.minimize(
        lambda x: loss(folded(x)), start, method="Nelder-Mead", options=options
    )
    found.x = folded(found.x)
    return found
