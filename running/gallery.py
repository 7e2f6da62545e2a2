"""Keeps a sample of each condition's stimuli with a run, small enough to store."""

from collections.abc import Sequence

import numpy as np

from ..core.records import Item
from ..storage.images import to_retina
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
        samples[subject.condition] = _sample(plan, [items[index] for index in spaced])
    return samples


def _sample(plan: Plan, items: list[Item]) -> dict[str, np.ndarray]:
    task = plan.experiment.task(items)
    arrays = {"captions": np.array([(i.name, i.kind, i.category or "") for i in items], dtype=str)}
    if task.has_features:
        arrays["features"] = task.features
    if task.has_images:
        images = [np.asarray(stimulus.image) for stimulus in task.stimuli]
        side = min(MAX_SIDE, max(max(image.shape[:2]) for image in images))
        arrays["images"] = np.stack([_thumbnail(image, side) for image in images])
        if "images" in plan.model.needs:
            arrays["retinas"] = np.stack([to_retina(image) for image in images])
    return arrays


def _thumbnail(image: np.ndarray, side: int) -> np.ndarray:
    planes = [image] * 3 if image.ndim == 2 else [image[..., channel] for channel in range(3)]
    colours = np.stack([to_retina(plane, side) for plane in planes], axis=-1)
    return (255 * colours.clip(0, 1)).round().astype(np.uint8)
