"""The search for one set of parameters that fits several studies: CMA-ES, and what it lowers."""

from collections.abc import Generator
from functools import partial

import numpy as np
from cmaes import CMA

from ...core.errors import SpikecatError
from ...core.parallel import spread
from ...core.random import named_seed
from ...experiments.base import Experiment
from ...models.base import Model
from ...storage.unfinished import Unfinished
from .region import Region
from .replay import Cohort, Scores

CLAIM_PENALTY = 0.02
"""What a claim whose effect is absent adds to an experiment's RMSD. A near miss adds half."""


def search(
    region: Region,
    cohorts: list[Cohort],
    budget: int,
    seed: int,
    jobs: int,
    unfinished: Unfinished | None,
) -> Generator[tuple[Model, float], None, None]:
    """Yield `budget` models with their losses, the preset's own first.

    Args:
        region: The parameters to move, and the model that gives the others.
        cohorts: The subjects of each experiment.
        budget: The number of models to try.
        seed: The root of the search's randomness.
        jobs: Processes to use.
        unfinished: Keeps each generation's losses. They settle the next generation, so a search
            that finds them there retraces its steps without running any subject.
    """
    loss = partial(_loss, cohorts)
    yield region.model, loss(region.model)
    left, centre = budget - 1, region.start().clip(0.02, 0.98)
    while left:  # a search that has converged starts again, from the middle of the ranges
        cube = np.tile([0.0, 1.0], (len(centre), 1))
        strategy = CMA(centre, 0.2, bounds=cube, seed=named_seed(seed, "search", left))
        while left and not strategy.should_stop():
            points = [strategy.ask() for _ in range(min(left, strategy.population_size))]
            models, losses = [region.at(point) for point in points], []
            kept = unfinished.load_piece(left) if unfinished else None
            values = kept["losses"].tolist() if kept else spread(loss, models, jobs)
            for model, value in zip(models, values, strict=True):
                losses.append(value)
                yield model, value
            if unfinished and not kept:
                unfinished.save_piece(left, {"losses": losses})
            left -= len(points)
            if left:
                strategy.tell(list(zip(points, losses, strict=True)))
        centre = np.full_like(centre, 0.5)


def _loss(cohorts: list[Cohort], model: Model) -> float:
    return float(np.mean([_misfit(c.plan.experiment, c.scores(model)) for c in cohorts]))


def _misfit(experiment: Experiment, scores: Scores) -> float:
    human = experiment.human()
    assert human is not None
    deviations = scores.means() - human.set_index(list(experiment.cells()))["human"]
    if not deviations.count():
        raise SpikecatError(f"No trial of {experiment.name} falls in a cell with a human result.")
    # Claims are judged in each half of the subjects, so that one held by luck alone still costs.
    half = len(scores.values) // 2
    halves = (scores.means(part) for part in (slice(half), slice(half, None)))
    failed = [v for means in halves for v in experiment.verdicts(means).values() if not v.holds]
    failures = sum(1 + min(verdict.shortfall, 1) for verdict in failed) / 2
    return np.sqrt((deviations**2).mean()) + CLAIM_PENALTY * failures / 2
