"""The verbal system's competition with a rival, by confidence and trust."""

import numpy as np
from numba import njit

from ...core.records import Task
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


@njit(cache=True)
def next_trust(trust: float, correct: bool, gain: float, loss: float) -> float:
    """Trust in a system after it has been right (Equation 17) or wrong (Equation 18)."""
    return trust + gain * (1 - trust) if correct else trust - loss * trust


@njit(cache=True)
def wins(trust: float, confidence: float, rival_confidence: float) -> bool:
    """Whether a system beats a rival that has the rest of the trust (Equations 19 and 20)."""
    return trust * confidence > (1 - trust) * rival_confidence


@njit(cache=True)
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
    """Fill in `verdict`, given the implicit system's answer."""
    verbal, confidence = propose(rules[state.rule], features, p, rng)
    verdict.verbal_won = p.verbal_system != 0 and wins(state.trust, confidence, implicit_confidence)
    verdict.response = verbal if verdict.verbal_won else implicit
    verdict.verbal, verdict.implicit = verbal, implicit
    verdict.rule, verdict.trust = state.rule, state.trust


@njit(cache=True)
def review(
    verdict: Constants,
    state: Constants,
    saliences: np.ndarray,
    category: int,
    p: Constants,
    rng: np.random.Generator,
) -> float:
    """Update the rule and the trust from the right answer. Return the implicit system's reward."""
    correct = verdict.verbal == category
    state.rule = next_rule(saliences, state.rule, correct, p, rng)
    state.trust = next_trust(state.trust, correct, p.trust_gain, p.trust_loss)
    judged = verdict.implicit if p.separate_feedback else verdict.response
    return 1.0 if judged == category else -1.0


class Competition:
    """One subject's verbal system, and its contest with any implicit system."""

    def __init__(self, task: Task, parameters: VerbalParameters, rng: np.random.Generator) -> None:
        self.p, self.rng = constants(parameters), rng  # pyright: ignore[reportArgumentType]
        self.features = centred_features(task)
        self.rules = rules_for(task, parameters.compound_rules)
        self.verdict = np.zeros(1, VERDICT)[0]
        self.restart()

    def restart(self) -> None:
        """Forget which rules have worked, and trust the verbal system afresh."""
        self.saliences = initial_saliences(self.rules.table, self.p)
        rule = draw(self.saliences, self.p["decisiveness"], self.rng.random())
        self.state = np.array([(rule, self.p["initial_trust"])], STATE)[0]

    def decide(self, stimulus: int, implicit: int, confidence: float) -> int:
        """The response to the task's stimulus of this index, given the implicit system's."""
        rules, features = self.rules.table, self.features[stimulus]
        decide(self.verdict, self.state, rules, features, implicit, confidence, self.p, self.rng)
        return int(self.verdict["response"])

    def review(self, category: int) -> float:
        """Learn from the right answer. Return the implicit system's reward, 1 or -1."""
        return review(self.verdict, self.state, self.saliences, category, self.p, self.rng)

    def columns(self, verdicts: Constants) -> dict:
        """`system`, `rule` and `trust` for the trial table, of one verdict or an array of them."""
        return {
            "system": SYSTEMS[verdicts["verbal_won"]],
            "rule": self.rules.names[verdicts["rule"]],
            "trust": verdicts["trust"].round(4),
        }
