"""COVIS's competition by confidence and trust (its Equations 17 to 20), among three systems.

Each system backs every category with its evidence times the trust in it, and the best-backed
category is the response. For two systems and two categories that is Equation 20. The verbal system
has its trust as in COVIS; the memory and the striatum divide the rest by the same two equations.
"""

import numpy as np

from ....core.records import Stimulus, Task
from ...compiled import compiled
from ...covis.competition import Competition, Verbal, next_trust
from ...covis.parameters import Constants
from ...covis.verbal import next_rule, propose
from ..parameters import CombinedParameters
from ..systems import MEMORY, STRIATUM, SYSTEMS, VERBAL

TRIAL = np.dtype(
    [
        ("response", int),
        ("system", int),
        ("rule", int),
        ("answers", int, 3),
        ("trusts", float, 3),
        ("stored", float),
        ("dopamine", float),
    ],
    align=True,
)
"""One trial: the response, the system that backed it most, and each one's answer and trust."""

_SETTINGS = ("memory_weight", "memory_trust_gain", "memory_trust_loss", "noise")
_STATE = np.dtype([(n, float) for n in ("verbal", "memory", "striatum", "trust", *_SETTINGS)])
"""Which systems take part, the memory's share of the implicit trust, and some parameters."""

_NAMELESS = (Stimulus(features=[0]),)


@compiled
def open_trial(
    trial: Constants,
    evidence: np.ndarray,
    own: Constants,
    verbal: Verbal,
    stimulus: int,
    p: Constants,
    rng: np.random.Generator,
) -> None:
    """Fill in the trusts, and the verbal system's answer and its row of `evidence`.

    Args:
        trial: The `TRIAL` to fill in.
        evidence: (systems, categories).
        own: `Arbiter.own`: which systems take part, and the memory's share of the trust.
        verbal: The verbal system.
        stimulus: Its index in the task.
        p: The parameters, from `constants`.
        rng: Draws the noise on the rule's criterion.
    """
    state, features = verbal.state, verbal.features[stimulus if own.verbal else 0]
    answer, confidence = propose(verbal.rules[state.rule], features, p, rng)
    evidence[VERBAL] = 0.0
    evidence[VERBAL, answer] = confidence
    trial.rule, trial.answers[VERBAL] = state.rule, answer

    # A system that is absent leaves its share to its rival.
    words = memory = 0.0
    if own.verbal:
        words = state.trust if own.memory or own.striatum else 1.0
    if own.memory:
        memory = own.trust if own.striatum else 1.0
    trial.trusts[VERBAL] = words
    trial.trusts[MEMORY] = (1 - words) * memory  # (19)
    trial.trusts[STRIATUM] = (1 - words) * (1 - memory) if own.striatum else 0.0
    trial.stored = trial.dopamine = np.nan


@compiled
def best_backed(trial: Constants, evidence: np.ndarray) -> int:
    """The category with the most evidence, weighed by trust (Equation 20).

    Args:
        trial: A `TRIAL` whose trusts are filled in.
        evidence: (systems, categories).
    """
    backing = np.zeros(evidence.shape[1])
    for system in range(3):
        backing += trial.trusts[system] * evidence[system]
    return int(backing.argmax())


@compiled
def give_response(trial: Constants, evidence: np.ndarray, response: int) -> None:
    """Note the response, and the system that did most for it.

    Args:
        trial: A `TRIAL` whose trusts are filled in.
        evidence: (systems, categories).
        response: The category chosen.
    """
    trial.response, most = response, -np.inf
    for system in range(3):
        backing = trial.trusts[system] * (evidence[system, response] - evidence[system].mean())
        if backing > most:
            trial.system, most = system, backing


@compiled
def close_trial(
    trial: Constants,
    category: int,
    own: Constants,
    verbal: Verbal,
    p: Constants,
    rng: np.random.Generator,
) -> float:
    """Update the rule and the trusts, note whether to store, and return the striatum's reward.

    Args:
        trial: A `TRIAL` that has its response.
        category: The right answer.
        own: `Arbiter.own`, whose trust is updated.
        verbal: The verbal system, which is updated.
        p: The parameters, from `constants`.
        rng: Draws the next rule.
    """
    state = verbal.state
    if own.verbal:
        correct = trial.answers[VERBAL] == category
        state.rule = next_rule(verbal.saliences, state.rule, correct, p, rng)
        state.trust = next_trust(state.trust, correct, p.trust_gain, p.trust_loss)
    recalled = trial.answers[MEMORY] == category
    own.trust = next_trust(own.trust, recalled, own.memory_trust_gain, own.memory_trust_loss)
    trial.stored = own.memory != 0 and not recalled  # so it grows only while it errs
    judged = trial.answers[STRIATUM] if p.separate_feedback else trial.response
    return 1.0 if judged == category else -1.0


class Arbiter:
    """One subject's verbal system and trusts: the arguments of the functions above.

    Args:
        task: The categories, and every stimulus that the subject may meet.
        model: The parameters.
        rng: The verbal system's random numbers.
    """

    def __init__(self, task: Task, model: CombinedParameters, rng: np.random.Generator) -> None:
        speaks = model.verbal_system and task.has_features
        self.competition = Competition(
            task if speaks else Task(task.categories, _NAMELESS), model, rng
        )
        present = (speaks, model.memory_system, model.striatal_lesion < 1)
        settings = (getattr(model, name) for name in _SETTINGS)
        self.own = np.array([(*present, 0.5, *settings)], _STATE)[0]
        self.p, self.rng = self.competition.p, rng

    @property
    def verbal(self) -> Verbal:
        """The verbal system as it stands."""
        return self.competition.verbal

    def columns(self, trials: np.ndarray) -> dict[str, np.ndarray]:
        """The trial table's own columns, from `trials`, an array of `TRIAL`."""
        trusts = trials["trusts"].round(4)
        rule = {"rule": self.competition.rules.names[trials["rule"]]} if self.own["verbal"] else {}
        return {
            "system": SYSTEMS[trials["system"]],
            **rule,
            "trust": trusts[:, VERBAL],
            "memory_trust": trusts[:, MEMORY],
            "stored": trials["stored"],
            "dopamine": trials["dopamine"].round(4),
        }
