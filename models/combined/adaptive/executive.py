"""What stays symbolic in rates and in spikes alike: the rule, attention, and trust."""

from typing import NamedTuple

import numpy as np

from ....core.records import NONE, Task
from ...compiled import compiled, inlined
from ..systems import MEMORY, STRIATUM, VERBAL
from .equations import SELECT, SETTLE
from .features import Features, no_knowledge, place, rarity, take_in
from .parameters import Traits
from .rules import RULE, amend_rule, apply_rule, new_rule
from .trust import NEW_LEVEL, RECORD, clarity, mark, mastery, share_trust, start_afresh

THRESHOLD = 0.7
"""The level at which a racer wins, unless the subject has grown impatient."""
PATIENCE = 0.04
"""Seconds of racing, on average, beyond which the threshold falls."""
SPAN = 6.0
"""Past this many features, more of them make stimuli no more alike."""

TRIAL = np.dtype(
    [
        *((name, int) for name in ("response", "system", "first", "second")),
        *((name, float) for name in ("threshold", "clarity", "time", "stored", "dopamine")),
        ("guessed", bool),
        ("answers", int, 3),
        ("trusts", float, 3),
    ],
    align=True,
)
"""One trial: the response, the system that backed it most, the rule's features, the race's
threshold, the stimuli's clarity, the time in seconds, the memory's error, the dopamine, whether
the feedback left the answer to be guessed, and each system's own answer and trust."""


class Executive(NamedTuple):
    """One subject's symbolic state in one problem."""

    p: Traits
    known: Features
    rule: np.void
    """A `RULE`."""
    records: np.ndarray
    """A `RECORD` for each system."""
    racing: np.ndarray
    """One number: how long races have lasted lately, in seconds."""
    evidence: np.ndarray
    """On the latest trial, as (systems, categories)."""
    says: np.ndarray
    """On the latest trial: what multiplies each system's evidence in the race."""
    attention: np.ndarray
    """On the latest trial: to each feature, at unit length."""


def new_executive(task: Task, count: int, p: Traits) -> Executive:
    """The state of a subject who begins a problem.

    Args:
        task: None of its stimuli is read.
        count: How many features a stimulus has.
        p: The subject's parameters.
    """
    categories = len(task.categories)
    present = False, bool(p["memory_system"]), p["striatal_lesion"] < 1  # there is no rule yet
    return Executive(
        p=p,
        known=no_knowledge(count, categories, common_scale=task.common_scale),
        rule=np.array([(NONE, NONE, 0, NONE)], RULE)[0],
        records=np.array([(NEW_LEVEL, 0, 0, each, 1) for each in present], RECORD),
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
    p, rule, records = mind.p, mind.rule, mind.records
    place(mind.known, features)
    trial["answers"][VERBAL] = apply_rule(rule, mind.known, mind.evidence[VERBAL])
    trial["first"], trial["second"] = rule["first"], rule["second"]
    trial["system"], trial["stored"], trial["dopamine"] = NONE, np.nan, np.nan
    trial["clarity"] = clarity(mind.known, p)
    records[MEMORY].clarity = records[STRIATUM].clarity = trial["clarity"]
    share_trust(records, trial["trusts"], mind.says, p)
    trial["threshold"] = THRESHOLD * min(PATIENCE / mind.racing[0], 1.0)  # (14)
    attend(mind, mastery(records[VERBAL], p))


@inlined
def attend(mind: Executive, mastered: float) -> None:
    """Attend to the features that are rare, and to those of a rule that works (Equation 3).

    Args:
        mind: Its `attention` is filled in.
        mastered: The rule's `mastery`.
    """
    squares = 0.0
    for index in range(len(mind.attention)):
        feature, share = mind.known.each[index], 0.0
        if feature.high > feature.low or feature.place:
            in_rule = index in (mind.rule["first"], mind.rule["second"])
            share = rarity(mind.known, index) ** mind.p.novelty * (1 + mastered * in_rule)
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
    """Update the records, amend the rule, and drop it if it is more often wrong than right.

    Args:
        trial: A `TRIAL` that has its response.
        mind: It is updated.
        features: The stimulus's.
        category: The answer that was given. A guess at it can neither clear nor teach a rule.
        rng: Draws the next rule.
    """
    p, verbal, categories = mind.p, mind.records[VERBAL], mind.evidence.shape[1]
    told = NONE if trial["guessed"] else category
    for system, answer in enumerate(trial["answers"]):
        if answer != NONE and (told != NONE or answer == trial["response"]):
            mark(mind.records[system], answer == told, categories, p)
    mind.racing[0] += p.record_rate * (max(trial["time"] - SETTLE - SELECT, 0) - mind.racing[0])
    if not len(features):
        return
    if verbal.present and (told != NONE or trial["answers"][VERBAL] == trial["response"]):
        amend_rule(mind.rule, mind.known, told, p)
    take_in(mind.known, features, category, p.record_rate)
    half_right = (1 - 1 / (categories - 1)) / 2
    if p.verbal_system and not (verbal.present and verbal.level >= half_right):
        new_rule(mind.rule, mind.known, told, p, rng)
        start_afresh(verbal)
        verbal.present = mind.rule["first"] != NONE


@inlined
def feature_pattern(mind: Executive, pattern: np.ndarray) -> None:
    """A stimulus with no image, at unit length: its attended features, and then the context.

    Args:
        mind: After `open_trial`.
        pattern: Receives one value for each feature, and one more (Equation 2).
    """
    pattern[-1] = mind.p.context * min(max(mind.attention.sum() ** 2, 1.0), SPAN)
    squares = pattern[-1] ** 2
    for index in range(len(mind.attention)):
        pattern[index] = mind.attention[index] * mind.known.each[index].place
        squares += pattern[index] ** 2
    for index in range(len(pattern) if squares else 0):
        pattern[index] /= np.sqrt(squares)
