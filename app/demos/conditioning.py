"""Takes one spiking COVIS subject through a Shepard problem, and keeps every trial's spikes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...core.records import Item
from ...models.backends.outputs import joined, rasters
from ...models.base import Context
from ...models.covis.spiking import SpikingLearner
from ...running.plan import Plan


@dataclass(frozen=True)
class Trial:
    """One trial, as seen from inside the striatum."""

    item: int
    """An index into the subject's items."""
    response: int
    """The number of the category that was chosen."""
    correct: bool
    """Whether that was the item's own."""
    spikes: dict[str, np.ndarray]
    """By population, as (steps, neurons)."""
    dopamine: np.ndarray
    """Released at each step."""
    feedback_step: int
    """The step at which feedback begins."""
    drive: np.ndarray
    """After learning: how hard each item drives each category's neurons, as (items, categories)."""


def watch_striatum(plan: Plan, condition: str) -> tuple[list[Item], list[Trial]]:
    """The items and trials of one subject: the same as a run gives them.

    Args:
        plan: Shepard's experiment on spiking COVIS.
        condition: The problem, whose first subject is watched.
    """
    subject = plan.subject(plan.numbers(1, [condition])[0])
    items = list(plan.experiment.items(subject))
    task = plan.experiment.task(items)
    learner = plan.model.learner(task, Context(plan.seed, subject.number, plan.backend))
    assert isinstance(learner, SpikingLearner)
    block = next(plan.experiment.schedule(subject, items))
    return items, list(_trials(learner, items, np.asarray(block.order).tolist()))


def _trials(learner: SpikingLearner, items: list[Item], order: list[int]) -> Iterator[Trial]:
    categories, units = learner.task.categories, len(learner.cortex.activations)
    for index in order:
        stimulus, answer = items[index].stimulus, categories.index(items[index].category)
        response = learner.respond(stimulus)
        learner.learn(stimulus, answer)
        parts = learner.driver.trial
        weights = learner.driver.weights().reshape(len(categories), units, -1).mean(axis=-1)
        yield Trial(
            index,
            response,
            response == answer,
            {name.removeprefix("spikes/"): each for name, each in rasters(parts).items()},
            joined(parts, "dopamine")[:, 0],
            sum(len(part["dopamine"]) for part in parts[:-1]),
            np.array([learner.look(item.stimulus) for item in items]) @ weights.T,
        )
