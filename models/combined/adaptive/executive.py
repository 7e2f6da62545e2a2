"""What stays symbolic in rates and in spikes alike: the rule, attention, and trust."""

from typing import NamedTuple

import numpy as np

from ....core.records import NONE, Task
from ....memory.pace import INHIBITION, PACE
from ...compiled import compiled, inlined
from ..systems import MEMORY, STRIATUM, VERBAL
from .equations import SELECT, SETTLE
from .features import Features, no_knowledge, place, rarity, take_in
from .parameters import Traits
from .rules import RULE, amend_rule, apply_rule, new_rule

THRESHOLD = 0.7
"""The level at which a racer wins, unless the subject has grown impatient."""
PATIENCE = PACE / INHIBITION
"""Seconds of racing, on average, beyond which the threshold falls: the race's time constant."""

TRIAL = np.dtype(
    [
        *((name, int) for name in ("response", "system", "first", "second")),
        *((name, float) for name in ("threshold", "time", "stored", "dopamine")),
        ("answers", int, 3),
        ("trusts", float, 3),
    ],
    align=True,
)
"""One trial: the response, the system that backed it most, the rule's features, the race's
threshold, the time in seconds, the memory's error, the dopamine, and each system's own answer and
trust."""


class Executive(NamedTuple):
    """One subject's symbolic state in one problem."""

    p: Traits
    known: Features
    rule: np.void
    """A `RULE`."""
    records: np.ndarray
    """How well each system has answered lately: 0 is chance, and 1 is without fault."""
    tested: np.ndarray
    """How many answers each record holds."""
    racing: np.ndarray
    """One number: how long races have lasted lately, in seconds."""
    evidence: np.ndarray
    """On the latest trial, as (systems, categories)."""
    says: np.ndarray
    """On the latest trial: what multiplies each system's evidence in the race."""
    attention: np.ndarray
    """On the latest trial: to each feature, at unit length."""


def new_executive(task: Task, p: Traits) -> Executive:
    """The state of a subject who begins a problem.

    Args:
        task: Only its categories and the number of its features are read.
        p: The subject's parameters.
    """
    count, categories = task.features.shape[1] if task.has_features else 0, len(task.categories)
    return Executive(
        p=p,
        known=no_knowledge(count, categories, common_scale=task.common_scale),
        rule=np.array([(NONE, NONE, 0, NONE)], RULE)[0],
        records=np.full(3, p["initial_record"]),
        tested=np.zeros(3),
        racing=np.full(1, PATIENCE),
        evidence=np.zeros((3, categories)),
        says=np.zeros(3),
        attention=np.zeros(count),
    )


@compiled
def open_trial(trial: np.void, mind: Executive, features: np.ndarray) -> None:
    """Apply the rule, settle how far to trust each system, and direct attention.

    Args:
        trial: The `TRIAL` to begin.
        mind: Its `says`, its `attention` and the rule's row of `evidence` are filled in.
        features: The stimulus's. There may be none.
    """
    p, rule, trusts = mind.p, mind.rule, trial["trusts"]
    place(mind.known, features)
    trial["answers"][VERBAL] = apply_rule(rule, mind.known, mind.evidence[VERBAL])
    trial["first"], trial["second"] = rule["first"], rule["second"]
    trial["system"], trial["stored"], trial["dopamine"] = NONE, np.nan, np.nan
    for system in range(3):
        trusts[system] = max(mind.records[system], 0.0) ** p.trust_steepness  # (11)
    trusts[VERBAL] *= rule["first"] != NONE
    distinct = 1.0
    if len(features) and p.verbal_system and p.confusion_distance:
        distinct -= np.exp(-((mind.known.state["spacing"] / p.confusion_distance) ** 2))  # (12)
    mind.says[VERBAL] = p.rule_weight
    mind.says[MEMORY] = p.memory_weight * distinct * p.memory_system
    mind.says[STRIATUM] = p.striatum_weight * distinct * (p.striatal_lesion < 1)
    for system in range(3):
        mind.says[system] *= p.drive * (p.trust_floor + trusts[system])
    trial["threshold"] = THRESHOLD * min(PATIENCE / mind.racing[0], 1.0)  # (14)
    attend(mind, trusts[VERBAL])


@inlined
def attend(mind: Executive, trust: float) -> None:
    """Attend to the features that are rare, and to those of a trusted rule (Equation 3).

    Args:
        mind: Its `attention` is filled in.
        trust: In the rule.
    """
    squares = 0.0
    for index in range(len(mind.attention)):
        feature, share = mind.known.each[index], 0.0
        if feature.high > feature.low or feature.place:
            in_rule = index in (mind.rule["first"], mind.rule["second"])
            share = rarity(mind.known, index) ** mind.p.novelty * (1 + trust * in_rule)
        mind.attention[index] = share
        squares += share**2
    for index in range(len(mind.attention) if squares else 0):
        mind.attention[index] /= np.sqrt(squares)


@compiled
def give_response(trial: np.void, mind: Executive, response: int, time: float) -> None:
    """Note the response, each system's own answer, and the system that did most for the response.

    Args:
        trial: The `TRIAL` that `open_trial` began.
        mind: With every system's `evidence`.
        response: The category chosen.
        time: Seconds from the stimulus to the response.
    """
    trial["response"], trial["time"], most = response, time, -np.inf
    for system in range(3):
        evidence = mind.evidence[system]
        if system != VERBAL:
            has_view = evidence.max() - evidence.min() > 1e-6
            trial["answers"][system] = evidence.argmax() if has_view else NONE
        backing = mind.says[system] * (evidence[response] - evidence.mean())
        if backing > most and trial["answers"][system] != NONE and mind.says[system]:
            trial["system"], most = system, backing


@compiled
def close_trial(
    trial: np.void, mind: Executive, features: np.ndarray, category: int, rng: np.random.Generator
) -> None:
    """Update the records, amend the rule, and drop it if it does no better than chance.

    Args:
        trial: A `TRIAL` that has its response.
        mind: It is updated.
        features: The stimulus's.
        category: The answer that was given.
        rng: Draws the next rule.
    """
    p, categories = mind.p, mind.evidence.shape[1]
    for system in range(3):
        if trial["answers"][system] != NONE:
            score = 1.0 if trial["answers"][system] == category else -1 / (categories - 1)
            mind.tested[system] += 1
            rate = max(p.record_rate, 1 / (mind.tested[system] + 1))
            mind.records[system] += rate * (score - mind.records[system])  # (10)
    mind.racing[0] += p.record_rate * (max(trial["time"] - SETTLE - SELECT, 0) - mind.racing[0])
    if not len(features):
        return
    has_rule = mind.rule["first"] != NONE
    if has_rule:
        amend_rule(mind.rule, mind.known, category, p)
    take_in(mind.known, features, category, p.record_rate)
    if p.verbal_system and not (has_rule and mind.records[VERBAL] >= 0):
        new_rule(mind.rule, mind.known, category, p, rng)
        mind.records[VERBAL], mind.tested[VERBAL] = p.initial_record, 0


@inlined
def feature_pattern(mind: Executive, pattern: np.ndarray) -> None:
    """A stimulus with no image, at unit length: its attended features, and then the context.

    Args:
        mind: After `open_trial`.
        pattern: Receives one value for each feature, and one more (Equation 2).
    """
    pattern[-1] = mind.p.context
    squares = pattern[-1] ** 2
    for index in range(len(mind.attention)):
        pattern[index] = mind.attention[index] * mind.known.each[index].place
        squares += pattern[index] ** 2
    for index in range(len(pattern) if squares else 0):
        pattern[index] /= np.sqrt(squares)
