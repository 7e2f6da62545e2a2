"""EXIT (Kruschke, 2001), as docs/models/baselines.md numbers its equations.

`i` counts the cues that are on. The others get no attention, and so play no part.
"""

from typing import NamedTuple

import numpy as np

from ...core.records import NONE
from ..attention import Metric
from ..compiled import compiled, inlined
from ..distances import measure
from ..probabilistic import State, Trace
from ..rows import decay, dot
from .cues import Cues

SHIFTS = 10
"""The steps that attention takes after each feedback."""
LIMIT, MOST_LOG_GAIN, LEAST_GAIN = 1e6, 50.0, 1e-100
"""These keep the model finite at rates that are too high for the task."""


class ExitConstants(NamedTuple):
    """The paper's parameters, as `Exit` describes them."""

    specificity: float
    capacity: float
    decisiveness: float
    shift_rate: float
    weight_rate: float
    attention_rate: float
    context_salience: float


class Network(NamedTuple):
    """What has been learned. Each pattern gets a unit at its first feedback."""

    weights: np.ndarray
    """w: the associations, as (categories, cues)."""
    units: np.ndarray
    """e: each unit's pattern, as (cues, units)."""
    to_gain: np.ndarray
    """v: from each unit to each cue's gain, as (cues, units)."""
    has_unit: np.ndarray
    """For each stimulus."""


class Present(NamedTuple):
    """One trial's cues, with a place for each that is on."""

    cue: np.ndarray
    """Its number."""
    first_gain: np.ndarray
    """g0: before any shift."""
    gain: np.ndarray
    """g."""
    attention: np.ndarray
    """alpha."""
    crowding: np.ndarray
    """alpha^(P - 1): how much its gain adds to the norm that all share."""


class Gains(State):
    """One subject's associations, and the attention that each pattern calls up.

    Args:
        cues: The stimuli.
        categories: How many there are.
        constants: The model's parameters.
    """

    def __init__(self, cues: Cues, categories: int, constants: ExitConstants) -> None:
        self.cues, self.constants = cues, constants
        stimuli, count = cues.patterns.shape
        self.network = Network(
            weights=np.zeros((categories, count)),
            units=np.empty((count, stimuli)),
            to_gain=np.zeros((count, stimuli)),
            has_unit=np.zeros(stimuli, bool),
        )

    def forget(self) -> None:
        self.network.weights.fill(0)

    def advance(self, shown: np.ndarray, feedback: np.ndarray, trace: Trace) -> None:
        _take_trials(self.cues, self.network, self.constants, shown, feedback, trace)


@compiled
def _take_trials(
    cues: Cues,
    network: Network,
    p: ExitConstants,
    shown: np.ndarray,
    feedback: np.ndarray,
    trace: Trace,
) -> None:
    (categories, n), units = network.weights.shape, network.has_unit.sum()
    on = Present(np.empty(n, np.int64), np.empty(n), np.empty(n), np.empty(n), np.empty(n))
    similarity, output, first = np.empty(len(cues.patterns)), np.empty(categories), np.empty(n)
    salience = np.ones(n)
    salience[-1] = p.context_salience
    sharpness = p.specificity * salience
    for trial in range(len(shown)):
        pattern, answer = cues.patterns[shown[trial]], feedback[trial]
        if answer != NONE and not network.has_unit[shown[trial]]:  # it has no weights, so no say
            for cue in range(n):
                network.units[cue, units] = pattern[cue]
            network.has_unit[shown[trial]], units = True, units + 1
        active = similarity[:units]
        measure(active, network.units, pattern, sharpness, Metric(False, 1.0))
        decay(active)  # (1)
        count = _find_gains(on, network, pattern, salience, active)  # (2)
        norm = _respond(output, on, count, network, p)  # (3, 4)
        for category in range(categories):
            trace.evidence[trial, category] = p.decisiveness * output[category]
        trace.attention[trial].fill(0.0)
        for i in range(count):
            first[i] = on.attention[i]
            if on.cue[i] < n - 1:
                trace.attention[trial, cues.dimension[on.cue[i]]] += on.attention[i]
        if answer == NONE:
            continue

        for _ in range(SHIFTS):
            _shift(on, count, network, pattern, output, answer, norm, p)  # (5)
            norm = _respond(output, on, count, network, p)
        _learn(network, on, count, active, output, answer, p)  # (6, 7)
        squares = 0.0
        for i in range(count):
            squares += (on.attention[i] - first[i]) ** 2
        trace.gradient[trial] = np.sqrt(squares)


@inlined
def _find_gains(
    on: Present, network: Network, pattern: np.ndarray, salience: np.ndarray, active: np.ndarray
) -> int:
    """Equation 2: similar patterns call up each cue's gain. Return how many cues are on."""
    count = 0
    for cue in range(len(pattern)):
        if pattern[cue] * salience[cue] > 0:
            learned = min(dot(active, network.to_gain[cue]), MOST_LOG_GAIN)
            on.gain[count] = on.first_gain[count] = pattern[cue] * salience[cue] * np.exp(learned)
            on.cue[count] = cue
            count += 1
    return count


@inlined
def _respond(
    output: np.ndarray, on: Present, count: int, network: Network, p: ExitConstants
) -> float:
    """Equations 3 and 4: attention is gain over the P-norm of all gains. Return that norm."""
    most, summed = 0.0, 0.0
    for i in range(count):
        most = max(most, on.gain[i])
    for i in range(count):
        relative = on.gain[i] / most if most > LEAST_GAIN else 0.0  # so that no power overflows
        on.crowding[i] = relative ** (p.capacity - 1) if relative else 0.0
        summed += on.crowding[i] * relative
    root = summed ** (1 / p.capacity)
    norm = most * root if summed else np.inf  # where every gain is 0, nothing is attended
    output.fill(0.0)
    for i in range(count):
        on.attention[i] = on.gain[i] / norm
        on.crowding[i] *= root / summed if summed else 0.0
        for category in range(len(output)):
            output[category] += network.weights[category, on.cue[i]] * on.attention[i]
    return norm


@inlined
def _shift(
    on: Present,
    count: int,
    network: Network,
    pattern: np.ndarray,
    output: np.ndarray,
    answer: int,
    norm: float,
    p: ExitConstants,
) -> None:
    """Equation 5: each gain takes one step down the squared error, and stays at or above 0."""
    for i in range(count):
        cue, descent = on.cue[i], 0.0
        for category in range(len(output)):
            error = (category == answer) - output[category]
            own = network.weights[category, cue] * pattern[cue]
            descent += error * (own - on.crowding[i] * output[category])
        on.gain[i] = max(on.gain[i] + p.shift_rate * descent / norm, 0.0)


@inlined
def _learn(
    network: Network,
    on: Present,
    count: int,
    active: np.ndarray,
    output: np.ndarray,
    answer: int,
    p: ExitConstants,
) -> None:
    """Equations 6 and 7: associations learn from attended cues, and units learn the shift."""
    for i in range(count):
        cue = on.cue[i]
        for category in range(len(output)):
            error = (category == answer) - output[category]
            moved = network.weights[category, cue] + p.weight_rate * error * on.attention[i]
            network.weights[category, cue] = min(max(moved, -LIMIT), LIMIT)
        step = p.attention_rate * (on.gain[i] - on.first_gain[i]) * on.first_gain[i]
        for unit in range(len(active)):
            network.to_gain[cue, unit] += step * active[unit] * network.units[cue, unit]
