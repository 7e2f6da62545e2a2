"""What neurons do in spikes, as equations: adaptation, the memory, the striatum and the race.

The numbers are those of docs/models/combined.md.
"""

from typing import NamedTuple

import numpy as np

from ....memory.pace import INHIBITION, PACE
from ...compiled import compiled, inlined
from ...covis.implicit import dopamine_release
from .parameters import Traits

LONGEST = 1.5
"""The length of pointer at which the cortex saturates."""
ADAPTATION = 0.4
"""The share of what it did not expect that the cortex takes up from each percept."""
VOTE = 0.2
"""Turns a system's say into the race's units. A say of 1 then gives odds of about e to 1."""
NOISE = 0.075
"""What background spikes add to a racer's evidence: the SD of its mean over one second."""
DEADLINE = 0.3
"""Seconds of racing after which the leader wins."""
SETTLE, SELECT = 0.06, 0.028
"""Seconds from the stimulus to the race, and from the threshold to the response."""
_STEP = 0.002


class Synapses(NamedTuple):
    """What one subject's neurons have learned."""

    expected: np.ndarray
    """A: from a percept to the part of it that is expected, as (coordinates, coordinates)."""
    trace: np.ndarray
    """M, the memory, as its Fourier coefficients."""
    values: np.ndarray
    """Q: from the cortex to each category's striatal neurons, as (categories, neurons)."""


@inlined
def corrected(rate: float) -> float:
    """The share of an error that one trial corrects, at this learning `rate`."""
    return -np.expm1(-rate)


@inlined
def step_size(rate: float, power: float) -> float:
    """The step of a delta rule, held back where it would overshoot.

    Args:
        rate: Eta.
        power: The squared length of the presynaptic pattern.
    """
    return min(corrected(rate), 1 / power)


@compiled(fastmath=True)
def surprise(
    expected: np.ndarray, percept: np.ndarray, residue: np.ndarray, pointer: np.ndarray, p: Traits
) -> None:
    """Take from a percept what recent ones have led the cortex to expect (Equation 1).

    Args:
        expected: A.
        percept: x, of unit length.
        residue: Receives x - A x.
        pointer: Receives y: the same, amplified up to saturation.
        p: The subject's parameters.
    """
    squares = 0.0
    for row in range(len(percept)):
        left = percept[row]
        for column in range(len(percept)):
            left -= expected[row, column] * percept[column]
        residue[row] = left
        squares += left * left
    gain = min(p.cortex_gain, LONGEST / np.sqrt(squares + 1e-12))
    for row in range(len(percept)):
        pointer[row] = gain * residue[row]


@compiled(fastmath=True)
def adapt(expected: np.ndarray, percept: np.ndarray, residue: np.ndarray, p: Traits) -> None:
    """Come to expect a percept, and forget a little of the others (Equation 1).

    Args:
        expected: A, which is updated.
        percept: x.
        residue: x - A x.
        p: The subject's parameters.
    """
    kept = np.float32(1 - ADAPTATION * p.adaptation_floor)
    for row in range(len(percept)):
        change = np.float32(ADAPTATION * residue[row])
        for column in range(len(percept)):
            expected[row, column] = kept * expected[row, column] + change * percept[column]


@compiled(fastmath=True)
def project(pointer: np.ndarray, matrix: np.ndarray, out: np.ndarray) -> None:
    """Set `out` to `pointer @ matrix`."""
    out[:] = 0
    for row in range(len(pointer)):
        value = pointer[row]
        for column in range(len(out)):
            out[column] += value * matrix[row, column]


@compiled(fastmath=True)
def recall(
    trace: np.ndarray, spectrum: np.ndarray, labels: np.ndarray, evidence: np.ndarray
) -> None:
    """Each label's match to what a pointer unbinds from the memory (Equation 4).

    Circular convolution multiplies Fourier coefficients, and (y^-1 * M) . L = M . (y * L).

    Args:
        trace: M.
        spectrum: y, scaled so that these coefficients keep dot products.
        labels: Each L: (categories, coefficients).
        evidence: Receives a value for each category.
    """
    for category in range(len(labels)):
        match = 0.0
        for k in range(len(trace)):
            match += (np.conj(trace[k]) * spectrum[k] * labels[category, k]).real
        evidence[category] = match


@compiled(fastmath=True)
def store(
    trace: np.ndarray,
    spectrum: np.ndarray,
    labels: np.ndarray,
    evidence: np.ndarray,
    category: int,
    step: float,
) -> float:
    """Bind a pointer to what was missing from its recall (Equation 5). Return that error's size.

    Args:
        trace: M, which is updated.
        spectrum: y.
        labels: Each L.
        evidence: As `recall` gave it.
        category: The answer that was given.
        step: From `step_size`.
    """
    count = len(labels)
    for each in range(count):
        missing = (each == category) - 1 / count - evidence[each]
        share = step * missing * (count - 1) / count  # labels that sum to zero help one another
        for k in range(len(trace)):
            trace[k] += share * spectrum[k] * labels[each, k]
    return 1 - evidence[category] * count / (count - 1)


@compiled(fastmath=True)
def evaluate(
    values: np.ndarray, cortex: np.ndarray, threshold: float, evidence: np.ndarray, p: Traits
) -> None:
    """Leave the most driven neurons firing, and read half of each action's value (Equation 6).

    Args:
        values: Q.
        cortex: Each neuron's drive, which becomes its activation.
        threshold: The inhibition that they all get.
        evidence: Receives a value for each category.
        p: The subject's parameters.
    """
    for neuron in range(len(cortex)):
        cortex[neuron] = max(cortex[neuron] - np.float32(threshold), np.float32(0))
    for category in range(len(values)):
        evidence[category] = dot(values[category], cortex) * (1 - p.striatal_lesion) / 2


@compiled(fastmath=True)
def dot(a: np.ndarray, b: np.ndarray) -> float:
    """The dot product of `a` and `b`, in single precision."""
    total = np.float32(0)
    for index in range(len(a)):
        total += a[index] * b[index]
    return float(total)


@inlined
def eligibility(delay: float, p: Traits) -> float:
    """The share of a striatal synapse's tag that is left when feedback comes.

    Args:
        delay: The study's own, in seconds.
        p: The subject's parameters.
    """
    return np.exp(-(delay + p.feedback_delay) / p.eligibility_time)


@compiled(fastmath=True)
def reinforce(
    values: np.ndarray, cortex: np.ndarray, trial: np.void, error: float, delay: float, p: Traits
) -> float:
    """Change the synapses onto the action that was taken (Equation 7). Return the dopamine.

    Args:
        values: Q, which is updated.
        cortex: Each neuron's activation.
        trial: Gives the `response`, which is the action, and the stimuli's `clarity`.
        error: The reward, 1 or -1, less the action's value.
        delay: Seconds from the response to the feedback.
        p: The subject's parameters.
    """
    spared, dopamine = 1 - p.dopamine_depletion, dopamine_release(error, p)
    signal = spared * (dopamine - p.dopamine_base) / p.dopamine_slope if p.dopamine_slope else 0.0
    rate = p.learning_rate * trial["clarity"] * eligibility(delay, p)
    step = step_size(rate, dot(cortex, cortex))
    kept = np.float32(1 - p.forgetting * trial["clarity"])
    for category in range(len(values)):
        change = np.float32(step * signal * (category == trial["response"]))
        for neuron in range(len(cortex)):
            value = kept * values[category, neuron] + change * cortex[neuron]
            values[category, neuron] = value if abs(value) > 1e-20 else 0  # tiny floats are slow
    return spared * dopamine


@compiled
def race(
    evidence: np.ndarray, says: np.ndarray, threshold: float, rng: np.random.Generator
) -> tuple[int, float]:
    """The first category to reach the threshold, and the response time in seconds (Equation 13).

    Args:
        evidence: (systems, categories).
        says: What multiplies each system's.
        threshold: The level that wins.
        rng: Stands for the background spikes.
    """
    count = evidence.shape[1]
    votes, levels, pushes = np.zeros(count), np.zeros(count), np.zeros(count)
    for category in range(count):
        for system in range(len(says)):
            votes[category] += VOTE * says[system] * evidence[system, category]
    steps, total = 0, 0.0
    while levels.max() < threshold and steps * _STEP < DEADLINE:
        for category in range(count):
            pushes[category] = votes[category] + NOISE / np.sqrt(_STEP) * rng.standard_normal()
        mean = pushes.mean()
        for category in range(count):
            slope = 1 + pushes[category] - mean - INHIBITION * (total - levels[category])
            levels[category] = max(levels[category] + slope * _STEP / PACE, 0.0)
        steps, total = steps + 1, levels.sum()
    return int(levels.argmax()), SETTLE + steps * _STEP + SELECT
