"""Equations 1 to 5 of Weichart et al. (2022), compiled. `j` counts dimensions."""

import numpy as np

from ...core.records import NONE
from ..attention import Emphasis
from ..compiled import compiled, inlined
from ..distances import add_slopes, follow_usefulness, measure
from ..probabilistic import Trace
from ..rows import decay, least_by_group, look_up, sum_by_group
from .records import EXEMPLARS, SLOTS, AttentionRule, Choice, Memory, Recall, Strengths

LEAST_LOG_ATTENTION, MOST_LOG_ATTENTION = np.log(1e-6), np.log(1e3)
LEAST_STRENGTH = 1e-100
"""Keeps Equation 3 defined where primacy, recency and the floor are all 0."""
FADED = 1e-130
"""Less than this adds nothing to a strength, and would be slow to multiply as it underflows."""


@compiled
def take_trials(
    memory: Memory,
    log_attention: np.ndarray,
    emphasis: Emphasis,
    strengths: Strengths,
    rule: AttentionRule,
    choice: Choice,
    shown: np.ndarray,
    feedback: np.ndarray,
    trace: Trace,
) -> None:
    """Respond to each stimulus, and learn from its feedback.

    Args:
        memory: The exemplars, which are added to.
        log_attention: For each dimension. It is updated in place.
        emphasis: Multiplies attention. It is updated in place.
        strengths: How exemplars fade.
        rule: How attention learns.
        choice: The metric and the response rule.
        shown: For each trial, the stimulus's row of `memory.points`.
        feedback: For each trial, the right category, or `NONE`.
        trace: Receives one row for each trial.
    """
    room, categories = len(memory.category), trace.evidence.shape[1]
    recall = Recall(
        distance=np.empty(room),
        nearest=np.empty(categories),
        activation=np.empty(room),
        summed=np.empty(categories),
        probability=np.empty(categories),
        surprise=np.empty(categories),
        spare=np.empty(room),
    )
    dimensions = len(log_attention)
    attention, slope, gain = np.empty(dimensions), np.empty(dimensions), np.empty(dimensions)
    learns = rule.learning_rate > 0 or rule.competition > 0
    for trial in range(len(shown)):
        seen, answer = shown[trial], feedback[trial]
        for j in range(len(attention)):
            gain[j] = np.exp(log_attention[j])
            attention[j] = trace.attention[trial, j] = gain[j] * emphasis.factor[j]
        _activate(recall, memory, seen, attention, choice)  # (1)
        _choose(recall, trace.evidence[trial], choice)  # (3)
        if answer == NONE:
            continue

        if learns or emphasis.selectivity:
            _find_slope(slope, recall, memory, seen, answer, rule, choice)  # (4)
        if emphasis.selectivity:
            for j in range(len(gain)):
                gain[j] *= slope[j]
            follow_usefulness(emphasis, gain, memory.counts[EXEMPLARS] + 1)
        if learns:
            trace.gradient[trial] = _shift_attention(log_attention, attention, slope, rule)  # (5)
        store(memory, seen, answer, strengths)  # (2)


@inlined
def _activate(
    recall: Recall, memory: Memory, seen: int, attention: np.ndarray, choice: Choice
) -> None:
    """Equation 1: an exemplar's activation is its similarity to the stimulus times its strength."""
    slots = memory.counts[SLOTS]
    category, activation = memory.category[:slots], recall.activation[:slots]
    distance = recall.distance[:slots]
    measure(distance, memory.positions, memory.points[seen], attention, choice.metric)
    least_by_group(recall.nearest, distance, category)
    look_up(activation, recall.nearest, category)
    for slot in range(slots):
        activation[slot] = distance[slot] - activation[slot]
    decay(activation)
    for slot in range(slots):
        activation[slot] *= memory.lasting[slot] + memory.fading[slot]
    sum_by_group(recall.summed, activation, category)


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
        for j in range(len(memory.positions)):
            memory.positions[j, new] = memory.points[stimulus, j]
        memory.category[new] = category
        memory.lasting[new] = memory.fading[new] = 0.0
        memory.counts[SLOTS] += 1
    memory.counts[EXEMPLARS] += 1
    slot, floor = memory.slot_of[stimulus, category], strengths.floor
    early = strengths.primacy ** memory.counts[EXEMPLARS]
    memory.lasting[slot] += max(floor + (1 - floor) * early, LEAST_STRENGTH)
    memory.fading[slot] += (1 - floor) * (1 - early)
    for slot in range(memory.counts[SLOTS]):
        faded = memory.fading[slot] * strengths.recency
        memory.fading[slot] = faded if faded > FADED else 0.0


@inlined
def _choose(recall: Recall, evidence: np.ndarray, choice: Choice) -> None:
    """Equation 3: a response's probability is its category's share of all activation."""
    most, total = -np.inf, 0.0
    for category in range(len(evidence)):
        log_activation = np.log(recall.summed[category]) - recall.nearest[category]
        evidence[category] = choice.scaling * log_activation + choice.log_bias[category]
        most = max(most, evidence[category])
    for category in range(len(evidence)):
        recall.probability[category] = np.exp(evidence[category] - most)
        total += recall.probability[category]
    for category in range(len(evidence)):
        recall.probability[category] /= total


@inlined
def _find_slope(
    slope: np.ndarray,
    recall: Recall,
    memory: Memory,
    seen: int,
    answer: int,
    rule: AttentionRule,
    choice: Choice,
) -> None:
    """Equation 4: the slope of log P(answer), less attention's cost, along each dimension.

    That of log P(answer) is the mean mismatch of all exemplars less that of the answer's
    exemplars, each weighted by its activation.
    """
    slots = memory.counts[SLOTS]
    category, pull = memory.category[:slots], recall.activation[:slots]
    for each in range(len(recall.surprise)):
        recall.surprise[each] = choice.scaling * (recall.probability[each] - (each == answer))
    look_up(recall.spare, recall.surprise, category)
    for slot in range(slots):
        pull[slot] *= recall.spare[slot]
    look_up(recall.spare, recall.summed, category)
    for slot in range(slots):
        pull[slot] /= recall.spare[slot]
    slope.fill(-rule.regularization)
    add_slopes(slope, pull, recall.distance, memory.positions, memory.points[seen], choice.metric)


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
