"""Parameter recovery: twins who answer as a fitted model would, to be fitted in their turn."""

from dataclasses import replace

import numpy as np

from ...core.records import NONE
from ...models.probabilistic import Trace
from .likelihood import Participant


def simulate_responses(person: Participant, trace: Trace, rng: np.random.Generator) -> Participant:
    """A twin with the same trials and the same misses, who answers as the model would."""
    return replace(person, responses=np.where(person.responses == NONE, NONE, trace.draw(rng)))
