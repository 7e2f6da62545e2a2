"""Keeps a sample of each condition's stimuli with a run, small enough to store."""

from collections.abc import Sequence

import numpy as np

from ..core.records import Item, Task
from ..models.percepts import ImageModel
from ..stimuli.pixels import to_bytes
from ..storage.images import to_retina, to_square
from ..vision.eye import Eye
from ..vision.looking import pixels_of
from .plan import Plan

MAX_ITEMS = 36
MAX_SIDE = 160


def sample_stimuli(plan: Plan, conditions: Sequence[str]) -> dict[str, dict[str, np.ndarray]]:
    """For each condition: `captions`, and whichever of `images`, `retinas` and `features` exist."""
    samples = {}
    for number in plan.numbers(1, conditions):
        subject = plan.subject(number)
        items = plan.experiment.items(subject)
        spaced = np.linspace(0, len(items) - 1, min(len(items), MAX_ITEMS)).round().astype(int)
        whole = plan.task(items)
        task = Task(whole.categories, tuple(whole.stimuli[index] for index in spaced))
        samples[subject.condition] = _sample(plan, [items[index] for index in spaced], task)
    return samples


def _sample(plan: Plan, items: list[Item], task: Task) -> dict[str, np.ndarray]:
    arrays = {"captions": np.array([(i.name, i.kind, i.category or "") for i in items], dtype=str)}
    if task.has_features:
        arrays["features"] = task.features
    if task.has_images:
        eye = _eye(plan)
        colour = eye is not None and eye.sees_colour
        longest = max(max(pixels_of(each, colour=False).shape[:2]) for each in task.stimuli)
        thumbnails, retinas = [], []
        for stimulus in task.stimuli:
            image = pixels_of(stimulus, colour=colour)
            thumbnails.append(to_bytes(to_square(image, min(MAX_SIDE, longest))))
            retinas.append(eye.picture(eye.retina(image)) if eye and colour else to_retina(image))
        arrays["images"] = np.stack(thumbnails)
        if eye or "images" in plan.model.needs:
            arrays["retinas"] = np.stack(retinas)
    return arrays


def _eye(plan: Plan) -> Eye | None:
    viewer = plan.model if isinstance(plan.model, ImageModel) else plan.percepts
    return viewer.eye() if viewer else None
