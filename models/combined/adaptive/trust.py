"""How much say each system has in the race, by its own record."""

import numpy as np

from ...compiled import inlined
from .features import Features
from .parameters import Traits

RECORD = np.dtype(
    [("level", float), ("answers", int), ("streak", int), ("present", bool), ("clarity", float)],
    align=True,
)
"""One system's standing: how well it has answered lately, from 0 at chance to 1; how many answers
it has given, and how many right ones in a row; whether it takes part; and how clearly it can tell
the stimuli apart."""

NEW_LEVEL = 0.75
"""The level of a system or rule that has yet to answer. It counts as one answer."""
CROWDED = 0.15
"""Stimuli are crowded if they lie nearer to one another than this share of the features' ranges."""
LOUDEST = 10.0
"""The largest say that the neurons which weigh a system's evidence can represent."""


@inlined
def start_afresh(record: np.void) -> None:
    """Make a `record` that of a system or rule which has yet to answer."""
    record["level"], record["answers"], record["streak"] = NEW_LEVEL, 0, 0


@inlined
def mark(record: np.void, right: bool, categories: int, p: Traits) -> None:
    """Add one answer to a record (Equation 10).

    Args:
        record: A `RECORD`, which is updated.
        right: Whether the system's own answer was.
        categories: How many there are.
        p: The subject's parameters.
    """
    score = 1.0 if right else -1 / (categories - 1)
    record["answers"] += 1
    record["streak"] = record["streak"] + 1 if right else 0
    record["level"] += max(p.record_rate, 1 / (record["answers"] + 1)) * (score - record["level"])


@inlined
def clarity(known: Features, p: Traits) -> float:
    """How well the memory and the striatum can tell the stimuli apart, up to 1 (Equation 11).

    Args:
        known: Gives the stimuli's spacing, and the trials of practice.
        p: The subject's parameters.
    """
    crowding = np.exp(-((known.state["spacing"] / CROWDED) ** 2))
    return 1 - crowding * p.practice_trials / (p.practice_trials + known.state["trials"] + 1)


@inlined
def mastery(record: np.void, p: Traits) -> float:
    """From 0 to 1, as a run of right answers grows past the usual length (Equation 12).

    Args:
        record: A `RECORD`.
        p: The subject's parameters.
    """
    power = (record["streak"] / p.mastery_streak) ** 4
    return power / (1 + power)


@inlined
def share_trust(records: np.ndarray, trusts: np.ndarray, says: np.ndarray, p: Traits) -> None:
    """Divide trust among the systems, and work out the say of each (Equation 12).

    Args:
        records: A `RECORD` for each system.
        trusts: Receives each one's share. They add up to 1, unless no system is present.
        says: Receives what multiplies each one's evidence.
        p: The subject's parameters.
    """
    total, present = 0.0, 0
    for system, record in enumerate(records):
        trusts[system] = record.present * np.exp(p.rivalry * record.clarity * record.level)
        total, present = total + trusts[system], present + record.present
    for system, weight in enumerate((p.rule_weight, p.memory_weight, p.striatum_weight)):
        record = records[system]
        trusts[system] /= total if present else 1.0
        assurance = p.confidence + mastery(record, p)
        says[system] = min(weight * record.clarity * present * trusts[system] * assurance, LOUDEST)
