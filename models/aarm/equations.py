"""Equations 1 to 5 of Weichart et al. (2022), compiled. `j` counts dimensions."""

import numpy as np

from ...core.records import NONE
from ..compiled import compiled, inlined
from ..probabilistic import Trace
from .records import EXEMPLARS, SLOTS, AttentionRule, Memory, Recall, Strengths

LEAST_LOG_ATTENTION, MOST_LOG_ATTENTION = np.log(1e-6), np.log(1e3)
LEAST_STRENGTH = 1e-100
"""Keeps Equation 3 defined where primacy, recency and the floor are all 0."""


@compiled
def take_trials(
    memory: Memory,
    log_attention: np.ndarray,
    strengths: Strengths,
    rule: AttentionRule,
    shown: np.ndarray,
    feedback: np.ndarray,
    trace: Trace,
) -> None:
    """Respond to each stimulus, and learn from its feedback.

    Args:
        memory: The exemplars, which are added to.
        log_attention: For each dimension. It is updated in place.
        strengths: How exemplars fade.
        rule: How attention learns.
        shown: For each trial, the stimulus's row of `memory.points`.
        feedback: For each trial, the right category, or `NONE`.
        trace: Receives one row for each trial.
    """
    room, categories = len(memory.stimulus), trace.evidence.shape[1]
    recall = Recall(
        distance=np.empty(room),
        nearest=np.empty(categories),
        activation=np.empty(room),
        summed=np.empty(categories),
        probability=np.empty(categories),
    )
    attention, slope = np.empty(len(log_attention)), np.empty(len(log_attention))
    for trial in range(len(shown)):
        seen, answer = shown[trial], feedback[trial]
        for j in range(len(attention)):
            attention[j] = trace.attention[trial, j] = np.exp(log_attention[j])
        _activate(recall, memory, seen, attention)  # (1)
        _choose(recall, trace.evidence[trial])  # (3)
        if answer != NONE:
            _find_slope(slope, recall, memory, seen, answer, rule)  # (4)
            trace.gradient[trial] = _shift_attention(log_attention, attention, slope, rule)  # (5)
            store(memory, seen, answer, strengths)  # (2)


@inlined
def _mismatch(memory: Memory, seen: int, slot: int, j: int) -> float:
    """How far the stimulus is from a slot's exemplars, along one dimension."""
    return abs(memory.points[seen, j] - memory.points[memory.stimulus[slot], j])


@inlined
def _activate(recall: Recall, memory: Memory, seen: int, attention: np.ndarray) -> None:
    """Equation 1: an exemplar's activation is its similarity to the stimulus times its strength."""
    slots = memory.counts[SLOTS]
    recall.nearest.fill(np.inf)
    recall.summed.fill(0.0)
    for slot in range(slots):
        category, distance = memory.category[slot], 0.0
        for j in range(len(attention)):
            distance += attention[j] * _mismatch(memory, seen, slot, j)
        recall.distance[slot] = distance
        recall.nearest[category] = min(recall.nearest[category], distance)
    for slot in range(slots):
        category = memory.category[slot]
        similarity = np.exp(recall.nearest[category] - recall.distance[slot])
        recall.activation[slot] = similarity * (memory.lasting[slot] + memory.fading[slot])
        recall.summed[category] += recall.activation[slot]


@inlined
def store(memory: Memory, stimulus: int, category: int, strengths: Strengths) -> None:
    """Equation 2: add an exemplar, and let all of them age by one trial.

    Multiplied out, a strength is floor + (1 - floor) (early + (1 - early) recency^lag).

    Args:
        memory: Where to store it.
        stimulus: Its row of `memory.points`.
        category: Its label.
        strengths: The equation's parameters.
    """
    if memory.slot_of[stimulus, category] == NONE:
        new = memory.slot_of[stimulus, category] = memory.counts[SLOTS]
        memory.stimulus[new], memory.category[new] = stimulus, category
        memory.lasting[new] = memory.fading[new] = 0.0
        memory.counts[SLOTS] += 1
    memory.counts[EXEMPLARS] += 1
    slot, floor = memory.slot_of[stimulus, category], strengths.floor
    early = strengths.primacy ** memory.counts[EXEMPLARS]
    memory.lasting[slot] += max(floor + (1 - floor) * early, LEAST_STRENGTH)
    memory.fading[slot] += (1 - floor) * (1 - early)
    for slot in range(memory.counts[SLOTS]):
        memory.fading[slot] *= strengths.recency


@inlined
def _choose(recall: Recall, evidence: np.ndarray) -> None:
    """Equation 3: a response's probability is its category's share of all activation."""
    most, total = -np.inf, 0.0
    for category in range(len(evidence)):
        evidence[category] = np.log(recall.summed[category]) - recall.nearest[category]
        most = max(most, evidence[category])
    for category in range(len(evidence)):
        recall.probability[category] = np.exp(evidence[category] - most)
        total += recall.probability[category]
    for category in range(len(evidence)):
        recall.probability[category] /= total


@inlined
def _find_slope(
    slope: np.ndarray, recall: Recall, memory: Memory, seen: int, answer: int, rule: AttentionRule
) -> None:
    """Equation 4: the slope of log P(answer), less attention's cost, along each dimension.

    That of log P(answer) is the mean mismatch of all exemplars less that of the answer's
    exemplars, each weighted by its activation.
    """
    slope.fill(-rule.regularization)
    for slot in range(memory.counts[SLOTS]):
        category = memory.category[slot]
        surprise = recall.probability[category] - (category == answer)
        weight = surprise * recall.activation[slot] / recall.summed[category]
        for j in range(len(slope)):
            slope[j] += weight * _mismatch(memory, seen, slot, j)


@inlined
def _shift_attention(
    log_attention: np.ndarray, attention: np.ndarray, slope: np.ndarray, rule: AttentionRule
) -> float:
    """Equation 5: each dimension climbs its slope against the others. Return the step's length."""
    together, squares = 0.0, 0.0
    for j in range(len(slope)):
        slope[j] *= attention[j]  # the chain rule, for the log scale
        together += slope[j]
    for j in range(len(slope)):
        update = rule.learning_rate * slope[j] - rule.competition * (together - slope[j])
        squares += update**2
        moved = log_attention[j] + update
        log_attention[j] = min(max(moved, LEAST_LOG_ATTENTION), MOST_LOG_ATTENTION)
    return np.sqrt(squares)
