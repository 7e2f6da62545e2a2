"""One search of one model's parameters for one participant. This is all that a worker runs.

A search takes turns of a few seconds. The losses that it has met settle where it looks next, so a
later turn, in any process, retraces them at no cost and goes on as if it had never stopped.
"""

from dataclasses import dataclass, replace
from time import monotonic

import numpy as np

from ...core.random import stream
from .candidates import Candidate
from .likelihood import Likelihood, Participant
from .optimizer import Minimum, Schedule, minimize, schedule_for

TURN = 3.0
"""The seconds after which a search hands back what it has done."""


@dataclass(frozen=True, eq=False)
class Attempt:
    """One search, and how far it has got."""

    name: str
    """Tells it from the fit's other searches."""
    candidate: Candidate
    person: Participant
    seed: int
    start: int
    """Its number among the searches of this model and person, from 0."""
    losses: tuple[float, ...] = ()
    """Of each evaluation so far."""
    found: Minimum | None = None
    """Where it ended, once it has."""

    def schedule(self) -> Schedule:
        """The stages that suit this person's trials and this model."""
        work = len(self.person.responses) * self.person.stimuli
        return schedule_for(self.candidate.size, work if self.candidate.model.smooth else 0)

    def share_done(self) -> float:
        """From 0 to 1. It is an estimate, since the last stages run until they converge."""
        if self.found:
            return 1.0
        done, usual = len(self.losses), self.schedule().usual_evaluations(self.candidate.size)
        return 0.8 * min(done / usual, 1) + 0.19 * done / (done + usual)

    def arrays(self) -> dict[str, np.ndarray]:
        """How far it has got, for a file."""
        facts = self.found._asdict() if self.found else {"losses": self.losses}
        return {name: np.asarray(value) for name, value in facts.items()}

    def resumed(self, arrays: dict[str, np.ndarray]) -> "Attempt":
        """This search, as far on as these `arrays` say."""
        if "losses" in arrays:
            return replace(self, losses=tuple(arrays["losses"].tolist()))
        facts = (arrays[name].item() for name in Minimum._fields[1:])
        return replace(self, found=Minimum(arrays["point"], *facts))


class _TurnOver(Exception):
    pass


def take_turn(attempt: Attempt) -> tuple[str, dict[str, np.ndarray]]:
    """Go on with an `attempt` for a while. Return its name, and its `arrays` after that."""
    candidate, began = attempt.candidate, monotonic()
    likelihood = Likelihood(candidate.model, attempt.person)
    if not candidate.size:
        found = Minimum(np.empty(0), likelihood.nll({}), True, "evaluated", 1)
        return attempt.name, replace(attempt, found=found).arrays()

    known, fresh, until = iter(attempt.losses), [], np.inf

    def loss(point: np.ndarray) -> float:
        nonlocal until
        if (value := next(known, None)) is not None:
            return value
        if monotonic() >= until:
            raise _TurnOver
        fresh.append(likelihood.nll(candidate.values(point)))
        if len(fresh) == 1:  # a turn that was slow to get going lasts long enough to repay it
            until = monotonic() + TURN * max(1, monotonic() - began)
        return fresh[-1]

    # The streams ignore who the person is, so a fit depends on their trials alone.
    rng = stream(attempt.seed, "start", attempt.start)
    try:
        attempt = replace(attempt, found=minimize(loss, candidate.size, rng, attempt.schedule()))
    except _TurnOver:
        attempt = replace(attempt, losses=(*attempt.losses, *fresh))
    return attempt.name, attempt.arrays()
