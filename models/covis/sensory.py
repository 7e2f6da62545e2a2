"""The sensory cortex: units that each prefer one stimulus."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ...core.records import Task
from ..compiled import compiled
from .parameters import Constants, SensoryParameters
from .rules import centred_features

FAMILIAR = 0.8
"""A stimulus that activates some unit this much, by Equation 9, is given no unit of its own."""

_STATE = np.dtype(
    [("kept", int), ("active", int), ("width", float), ("generalization", bool)], align=True
)


class Cortex(NamedTuple):
    """One subject's sensory units, as compiled code takes them."""

    state: Constants
    """How many units are `kept`, how many are `active` on this trial, and their tuning."""
    preferred: np.ndarray
    """The features that each unit prefers, in the stimuli's own units: (units, dimensions)."""
    activations: np.ndarray
    """Of each unit, on this trial."""
    foreseen: np.ndarray
    """With foreknowledge, every stimulus's activations. Otherwise it has no rows."""


def new_cortex(task: Task, p: SensoryParameters, foreknowledge: bool) -> Cortex:
    """Sensory units that are yet to be recruited, or else spread over all the stimuli.

    Args:
        task: The categories, and every stimulus that the subject may meet.
        p: The tuning and the number of the units.
        foreknowledge: Whether the units are placed beforehand.
    """
    foreseen = np.empty((0, p.sensory_units))
    if foreknowledge:
        foreseen = sensory_activations(task, p.generalization, p.tuning_width, p.sensory_units)
    units = foreseen.shape[1]
    kept = units if foreknowledge else 0
    state = np.array([(kept, kept, p.tuning_width, p.generalization)], _STATE)[0]
    return Cortex(state, np.zeros((units, task.features.shape[1])), np.zeros(units), foreseen)


@compiled
def sense(cortex: Cortex, stimulus: int, features: np.ndarray) -> None:
    """Fill in the activations. An unfamiliar stimulus borrows a spare unit, if any is left.

    Args:
        cortex: Its activations, and the number of active units, are updated.
        stimulus: Its index in the task, which only foreknowledge uses.
        features: A `FEATURE` for each, after `see`.
    """
    state, activations = cortex.state, cortex.activations
    if len(cortex.foreseen):
        for unit in range(state.kept):
            activations[unit] = cortex.foreseen[stimulus, unit]
        return
    nearest = np.inf
    for unit in range(state.kept):
        square = 0.0
        for j in range(len(features)):
            if features[j].span:
                square += ((features[j].value - cortex.preferred[unit, j]) / features[j].span) ** 2
        activations[unit], nearest = square, min(nearest, square)

    state.active = state.kept
    if state.kept < len(activations):
        activations[state.kept] = 0.0
        if nearest > (-state.width * np.log(FAMILIAR) if state.generalization else 0.0):
            for j in range(len(features)):
                cortex.preferred[state.kept, j] = features[j].value
            state.active, nearest = state.kept + 1, 0.0

    length = 0.0
    for unit in range(state.active):
        excess = activations[unit] - nearest  # cancels in the scaling, and stops underflow
        activations[unit] = np.exp(-excess / state.width) if state.generalization else excess == 0
        length += activations[unit] ** 2  # (9)
    for unit in range(state.active):
        activations[unit] /= np.sqrt(length)


@compiled
def recruit(cortex: Cortex) -> None:
    """At feedback, keep any unit of the `cortex` that the stimulus borrowed."""
    cortex.state.kept = cortex.state.active


@lru_cache(maxsize=4)
def sensory_activations(task: Task, generalization: bool, width: float, units: int) -> np.ndarray:
    """Each stimulus's activation of each unit: (stimuli, units), in rows of length 1.

    The length is fixed so that learning neither speeds up nor diverges as stimuli crowd together.

    Args:
        task: The categories, and every stimulus that the subject may meet.
        generalization: Whether a unit also responds to stimuli near the one that it prefers.
        width: Alpha of Equation 9. Wider makes stimuli more alike.
        units: The most that there may be. Below it, each distinct stimulus has one.
    """
    features = centred_features(task)
    squares = cdist(features, _preferred(features, units), "sqeuclidean")
    squares -= squares.min(axis=1, keepdims=True)  # cancels in the scaling, and stops underflow
    # Equation 9
    activations = np.exp(-squares / width) if generalization else (squares == 0).astype(float)
    return activations / np.linalg.norm(activations, axis=1, keepdims=True)


def _preferred(features: np.ndarray, limit: int) -> np.ndarray:
    """The distinct stimuli, or `limit` of them, each the farthest from those before."""
    distinct = np.unique(features, axis=0)
    if len(distinct) <= limit:
        return distinct
    chosen, gaps = [], np.full(len(distinct), np.inf)
    for _ in range(limit):
        chosen.append(gaps.argmax())
        gaps = np.minimum(gaps, ((distinct - distinct[chosen[-1]]) ** 2).sum(axis=1))
    return distinct[sorted(chosen)]
