"""The verbal system's competition with a rival, by confidence and trust."""

from typing import NamedTuple

import numpy as np

from ...core.records import Task
from ..compiled import compiled
from .parameters import Constants, VerbalParameters, constants
from .rules import centred_features, rules_for
from .verbal import draw, initial_saliences, next_rule, propose

STATE = np.dtype([("rule", int), ("trust", float)], align=True)
"""What lasts from trial to trial, beside the saliences."""

VERDICT = np.dtype(
    [
        *((name, int) for name in ("response", "verbal", "implicit", "rule", "verbal_won")),
        ("trust", float),
    ],
    align=True,
)
"""One trial: the response, each system's answer, and the rule and the trust that decided it."""

SYSTEMS = np.array(["implicit", "verbal"], dtype=object)


class Verbal(NamedTuple):
    """The verbal system of one subject on one task, as compiled code takes it."""

    state: Constants
    """A `STATE`: the rule in use, and the trust in the verbal system."""
    saliences: np.ndarray
    """Of each rule."""
    rules: np.ndarray
    """A table of `RULE`."""
    features: np.ndarray
    """Of each stimulus, centred on the rules' criteria."""


@compiled
def next_trust(trust: float, correct: bool, gain: float, loss: float) -> float:
    """Trust in a system after it has been right (Equation 17) or wrong (Equation 18).

    Args:
        trust: Before the trial, from 0 to 1.
        correct: Whether the system's own answer was right.
        gain: Delta OC: the share of the missing trust that a right answer wins.
        loss: Delta OE: the share of the trust that a wrong answer loses.
    """
    return trust + gain * (1 - trust) if correct else trust - loss * trust


@compiled
def wins(trust: float, confidence: float, rival_confidence: float) -> bool:
    """Whether a system beats a rival that has the rest of the trust (Equations 19 and 20).

    Args:
        trust: In the system, from 0 to 1.
        confidence: The system's, in its answer.
        rival_confidence: The rival's, in its own.
    """
    return trust * confidence > (1 - trust) * rival_confidence


@compiled
def decide(
    verdict: Constants,
    state: Constants,
    rules: Constants,
    features: np.ndarray,
    implicit: int,
    implicit_confidence: float,
    p: Constants,
    rng: np.random.Generator,
) -> None:
    """Fill in `verdict`, given the implicit system's answer.

    Args:
        verdict: A `VERDICT`.
        state: A `STATE`.
        rules: A table of `RULE`.
        features: The stimulus's, centred.
        implicit: The category that the implicit system chose.
        implicit_confidence: Its confidence (Equation 16).
        p: The parameters, from `constants`.
        rng: Draws the noise on the rule's criterion.
    """
    verbal, confidence = propose(rules[state.rule], features, p, rng)
    verdict.verbal_won = p.verbal_system != 0 and wins(state.trust, confidence, implicit_confidence)
    verdict.response = verbal if verdict.verbal_won else implicit
    verdict.verbal, verdict.implicit = verbal, implicit
    verdict.rule, verdict.trust = state.rule, state.trust


@compiled
def review(
    verdict: Constants,
    state: Constants,
    saliences: np.ndarray,
    category: int,
    p: Constants,
    rng: np.random.Generator,
) -> float:
    """Update the rule and the trust from the right answer. Return the implicit system's reward.

    Args:
        verdict: As `decide` filled it in.
        state: A `STATE`, which is updated.
        saliences: Of each rule, which are updated.
        category: The right answer.
        p: The parameters, from `constants`.
        rng: Draws the next rule.
    """
    correct = verdict.verbal == category
    state.rule = next_rule(saliences, state.rule, correct, p, rng)
    state.trust = next_trust(state.trust, correct, p.trust_gain, p.trust_loss)
    judged = verdict.implicit if p.separate_feedback else verdict.response
    return 1.0 if judged == category else -1.0


class Competition:
    """One subject's verbal system, and its contest with any implicit system.

    Args:
        task: The categories, and every stimulus that the subject may meet.
        parameters: Those of the verbal system.
        rng: The verbal system's random numbers.
    """

    def __init__(self, task: Task, parameters: VerbalParameters, rng: np.random.Generator) -> None:
        self.p, self.rng = constants(parameters), rng  # pyright: ignore[reportArgumentType]
        self.features = centred_features(task)
        self.rules = rules_for(task, parameters.compound_rules)
        self.verdict = np.zeros(1, VERDICT)[0]
        self.restart()

    @property
    def verbal(self) -> Verbal:
        """The verbal system as it stands. A `restart` makes a new one."""
        return Verbal(self.state, self.saliences, self.rules.table, self.features)

    def restart(self) -> None:
        """Forget which rules have worked, and trust the verbal system afresh."""
        self.saliences = initial_saliences(self.rules.table, self.p)
        rule = draw(self.saliences, self.p["decisiveness"], self.rng.random())
        self.state = np.array([(rule, self.p["initial_trust"])], STATE)[0]

    def decide(self, stimulus: int, implicit: int, confidence: float) -> int:
        """The response: the answer of whichever system wins.

        Args:
            stimulus: Its index in the task.
            implicit: The category that the implicit system chose.
            confidence: The implicit system's.
        """
        rules, features = self.rules.table, self.features[stimulus]
        decide(self.verdict, self.state, rules, features, implicit, confidence, self.p, self.rng)
        return int(self.verdict["response"])

    def review(self, category: int) -> float:
        """Learn from the right `category`. Return the implicit system's reward, 1 or -1."""
        return review(self.verdict, self.state, self.saliences, category, self.p, self.rng)

    def columns(self, verdicts: Constants) -> dict:
        """`system`, `rule` and `trust` for the trial table. `verdicts` may be one, or an array."""
        return {
            "system": SYSTEMS[verdicts["verbal_won"]],
            "rule": self.rules.names[verdicts["rule"]],
            "trust": verdicts["trust"].round(4),
        }
