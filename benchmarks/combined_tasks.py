"""Invented tasks that any person learns, with the least accuracy that a model should reach.

They hold no one's results. `combined_fit.py` uses them as bounds, since the fitting studies alone
can be fitted by a model that learns little else.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from spikecat import Context, Model, Stimulus, Task

SUBJECTS, SCORED = 100, 80
"""Accuracy is that of so many subjects, on so many last trials."""


class Lesson(NamedTuple):
    """One subject's stimuli and their best answers, and each trial's stimulus and feedback."""

    features: np.ndarray
    best: np.ndarray
    order: np.ndarray
    feedback: np.ndarray


def diagonal(rng: np.random.Generator) -> Lesson:
    """Two long clouds on either side of a diagonal, in 400 trials. One feature gives about 0.68."""
    best, order = np.arange(200) % 2, np.r_[rng.permutation(200), rng.permutation(200)]
    along, across = rng.normal(0, 0.22, 200), rng.normal(0.11 * (2 * best - 1), 0.035)
    return Lesson(np.c_[along + across, along - across], best, order, best[order])


def unreliable(rng: np.random.Generator) -> Lesson:
    """One of two features gives the feedback in 75% of 200 trials. Matching that gives 0.75."""
    best, order = np.array([0, 0, 1, 1]), rng.integers(4, size=200)
    return Lesson(np.c_[best, [0, 1, 0, 1]], best, order, best[order] ^ (rng.random(200) < 0.25))


def rote(rng: np.random.Generator) -> Lesson:
    """Six random stimuli with arbitrary labels, each shown 25 times."""
    best, order = np.arange(6) % 2, np.concatenate([rng.permutation(6) for _ in range(25)])
    return Lesson(rng.random((6, 3)), best, order, best[order])


LEAST = {diagonal: 0.72, unreliable: 0.76, rote: 0.85}


def accuracy(model: Model, draw: Callable[[np.random.Generator], Lesson], seed: int) -> float:
    """How often `model` ends by giving the best answer, in the lessons that `draw` makes."""
    hits = []
    for subject in range(SUBJECTS):
        context = Context(seed, subject)
        features, best, order, feedback = draw(context.stream("lesson"))
        task = Task(("a", "b"), tuple(Stimulus(features=row) for row in features))
        responses = model.learner(task, context).run(order, feedback, True).responses
        hits.append((responses == best[order])[-SCORED:])
    return float(np.mean(hits))
