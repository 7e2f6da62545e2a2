"""One model's best parameters for one participant. This is all that a worker process runs."""

from typing import Any

import numpy as np

from ...core.random import stream
from ...core.records import NONE
from .candidates import Candidate
from .likelihood import Likelihood, Participant
from .optimizer import Minimum, minimize

EDGE = 1e-3
"""A parameter within this share of its range from either end is at a bound."""


def fit_participant(piece: tuple[Candidate, Participant, int, int]) -> dict[str, Any]:
    """A row of `fits.csv`, from a model, a person, the seed and the number of starts."""
    candidate, person, seed, starts = piece
    likelihood, values = Likelihood(candidate.model, person), candidate.values
    free = len(candidate.ranges)
    if free:
        # The streams ignore who the person is, so a fit depends on their trials alone.
        searches = [
            minimize(
                lambda point: likelihood.nll(values(point)), free, stream(seed, "start", start)
            )
            for start in range(starts)
        ]
    else:
        searches = [Minimum(np.empty(0), likelihood.nll({}), True, "evaluated", 1)]
    best = min(searches, key=lambda search: search.loss)
    answered = int((person.responses != NONE).sum())
    at_bound = np.array(list(candidate.ranges))[np.abs(best.point - 0.5) > 0.5 - EDGE]
    return {
        "subject": person.name,
        "model": candidate.model.name,
        "n_trials": answered,
        "n_missed": len(person.responses) - answered,
        "n_parameters": free,
        "nll": best.loss,
        "aic": 2 * best.loss + 2 * free,
        "bic": 2 * best.loss + float(np.log(answered)) * free,
        **{name: getattr(candidate.model, name) for name in candidate.model.searches()},
        **values(best.point),
        "converged": best.converged,
        "stage": best.stage,
        "evaluations": sum(search.evaluations for search in searches),
        "at_bound": " ".join(at_bound) or None,
    }
