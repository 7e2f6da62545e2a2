"""Dimensions that a rule could name, from the principal components of percepts.

A principal component mixes whatever varies about as much, such as a grating's angle and its
frequency. No label is used to undo that.
"""

from weakref import WeakKeyDictionary

import numpy as np

from ....core.records import Task
from ....vision.eye import Eye
from ...percepts import HELD
from ..parameters import CombinedParameters

CLEAR = 0.5
"""Halves are clear if no stimulus is nearer to their border than this many SDs."""

_found: WeakKeyDictionary[Task, dict[Eye, np.ndarray]] = WeakKeyDictionary()


def rule_features(model: CombinedParameters, task: Task) -> np.ndarray:
    """What rules work on, for each stimulus. A study's own features stay as they are.

    Args:
        model: Gives the visual system.
        task: With `common_scale` and images, its features are components of percepts.
    """
    if not task.has_features:
        return np.zeros((len(task.stimuli), 0))
    if not (task.common_scale and task.has_images and model.verbal_system):
        return task.features
    found, eye = _found.setdefault(task, {}), model.eye()
    if eye not in found:
        places, first, rows = np.unique(
            task.features, axis=0, return_index=True, return_inverse=True
        )
        if (sides := halves(places)) is None:
            sample, view = np.sort(first)[:: len(first) // HELD + 1], model.view(task)
            seen = eye.sources(np.array([view.pointer(task.stimuli[n]) for n in sample]))
            known = task.features[sample] - task.features[sample].mean(axis=0)
            sides = places @ simplest_turn(np.linalg.lstsq(known, seen, rcond=None)[0].T)
        found[eye] = sides[rows.ravel()]
    return found[eye]


def halves(places: np.ndarray) -> np.ndarray | None:
    """Two-valued dimensions of which the stimuli are every combination, or None if there are none.

    Args:
        places: One row for each stimulus, no two alike.

    Returns:
        A column for each dimension: 0 for one half, and its distance from that for the other.
    """
    groups, columns = np.zeros(len(places), int), []
    for count in 2 ** np.arange(len(places).bit_length() - 1):
        if np.ptp(np.bincount(groups, minlength=count)):
            return None
        left = places - np.array([places[groups == n].mean(axis=0) for n in range(count)])[groups]
        axis = np.linalg.svd(left, full_matrices=False)[2][0]
        for _ in range(5):  # towards the line between the halves' means
            axis = 2 * np.sign(left @ axis) @ left / len(left)
        scores = left @ axis
        if np.abs(scores).min() <= CLEAR * scores.std():
            return None
        groups = 2 * groups + (scores > 0)
        columns.append((scores > 0) * np.linalg.norm(axis))
    return np.transpose(columns) if columns and len(set(groups)) == len(places) else None


def simplest_turn(loadings: np.ndarray) -> np.ndarray:
    """The rotation after which each component rests on the fewest sources: Kaiser's varimax.

    Args:
        loadings: (sources, components).
    """
    turn = np.eye(loadings.shape[1])
    for _ in range(100):
        turned = loadings @ turn
        slope = loadings.T @ (turned**3 - turned * (turned**2).mean(axis=0))
        left, _, right = np.linalg.svd(slope)
        turn = left @ right
    return turn
