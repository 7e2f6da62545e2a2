"""The verbal system's competition with a rival, by confidence and trust."""

from typing import NamedTuple

import numpy as np

from ...core.records import Task
from ..compiled import compiled
from .parameters import Constants, VerbalParameters, constants
from .rule_system import RuleSystem, answer, foresee, new_rule_system, restart, revise
from .rules import Rules, centred_features, every_rule, rules_for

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
    system: RuleSystem,
    implicit: int,
    implicit_confidence: float,
    p: Constants,
    rng: np.random.Generator,
) -> None:
    """Fill in `verdict`, given the implicit system's answer.

    Args:
        verdict: A `VERDICT`.
        system: The verbal system, which has seen the stimulus.
        implicit: The category that the implicit system chose.
        implicit_confidence: Its confidence (Equation 16).
        p: The parameters, from `constants`.
        rng: Draws the noise on the rule's criterion.
    """
    state = system.state
    verbal, confidence = answer(system, p, rng)
    verdict.verbal_won = p.verbal_system != 0 and wins(state.trust, confidence, implicit_confidence)
    verdict.response = verbal if verdict.verbal_won else implicit
    verdict.verbal, verdict.implicit = verbal, implicit
    verdict.rule, verdict.trust = state.rule, state.trust


@compiled
def review(
    verdict: Constants, system: RuleSystem, category: int, p: Constants, rng: np.random.Generator
) -> float:
    """Update the rule and the trust from the right answer. Return the implicit system's reward.

    Args:
        verdict: As `decide` filled it in.
        system: The verbal system, which is updated.
        category: The right answer.
        p: The parameters, from `constants`.
        rng: Draws the next rule.
    """
    state, correct = system.state, verdict.verbal == category
    if revise(system, category, correct, p, rng):
        state.trust = next_trust(state.trust, correct, p.trust_gain, p.trust_loss)
    judged = verdict.implicit if p.separate_feedback else verdict.response
    return 1.0 if judged == category else -1.0


def stated_rules(task: Task, compound: bool, foreknowledge: bool) -> Rules:
    """The rules that a subject could come to state.

    Args:
        task: The categories, and every stimulus that the subject may meet.
        compound: Whether to add conjunctions and exclusive-ors of two features.
        foreknowledge: Whether the subject knows beforehand which features will vary.
    """
    if foreknowledge:
        return rules_for(task, compound)
    return every_rule(range(task.features.shape[1]), task.categories, compound)


class Competition:
    """One subject's verbal system, and its contest with any implicit system.

    Args:
        task: The categories, and every stimulus that the subject may meet.
        parameters: Those of the verbal system.
        rng: The verbal system's random numbers.
        foreknowledge: Whether each criterion is fixed at the middle of all the task's stimuli.
    """

    def __init__(
        self,
        task: Task,
        parameters: VerbalParameters,
        rng: np.random.Generator,
        foreknowledge: bool = True,
    ) -> None:
        self.p, self.rng = constants(parameters).copy(), rng  # pyright: ignore[reportArgumentType]
        self.task, self.verdict = task, np.zeros(1, VERDICT)[0]
        self.rules = stated_rules(task, parameters.compound_rules, foreknowledge)
        self.system = new_rule_system(
            self.rules, task.features.shape[1], self.p, rng, common_scale=task.common_scale
        )
        if foreknowledge:
            foresee(self.system, task)
            self.p["criterion_rate"] = 0.0

    @property
    def verbal(self) -> Verbal:
        """The verbal system, with every stimulus centred beforehand."""
        system = self.system
        return Verbal(system.state, system.saliences, system.rules, centred_features(self.task))

    def restart(self) -> None:
        """Forget which rules have worked, and trust the verbal system afresh."""
        restart(self.system, self.p, self.rng)

    def decide(self, implicit: int, confidence: float) -> int:
        """The response to the stimulus last seen: the answer of whichever system wins.

        Args:
            implicit: The category that the implicit system chose.
            confidence: The implicit system's.
        """
        decide(self.verdict, self.system, implicit, confidence, self.p, self.rng)
        return int(self.verdict["response"])

    def review(self, category: int) -> float:
        """Learn from the right `category`. Return the implicit system's reward, 1 or -1."""
        return review(self.verdict, self.system, category, self.p, self.rng)

    def columns(self, verdicts: Constants) -> dict:
        """`system`, `rule` and `trust` for the trial table. `verdicts` may be one, or an array."""
        return {
            "system": SYSTEMS[verdicts["verbal_won"]],
            "rule": self.rules.names[verdicts["rule"]],
            "trust": verdicts["trust"].round(4),
        }
