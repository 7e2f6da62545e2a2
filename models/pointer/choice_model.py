"""The image model as a fit to one person's trials needs it: with response probabilities."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field

from ...core.errors import SpikecatError
from ...core.params import Search
from ...core.records import Stimulus
from ...storage.shelf import SHELF, Shelf
from ...vision.eye import Eye
from ...vision.looking import batches, look
from ..probabilistic import ChoiceModel, State, Trace
from .chances import assignments, chances, recollections
from .model import Pointer
from .parameters import shared_labels

MAX_MATCHES = 50_000_000
"""Of one participant: trials x assignments of labels x categories squared."""


@dataclass(frozen=True, eq=False)
class _History:
    """What one person was shown and told."""

    stimuli: tuple[Stimulus, ...]
    feedback: np.ndarray
    shelf: Shelf = SHELF


class PointerChoices(Pointer, ChoiceModel):  # pyright: ignore[reportIncompatibleMethodOverride]
    """`pointer` on one person's trials. Their one feature is the trial's number, from 0."""

    needs: ClassVar[tuple[str, ...]] = ("images",)

    # Matches grow with the memory, so long training needs wider ranges than a study's fit does.
    noise: Annotated[float, Search(0.001, 100, log=True)] = Field(default=0.0, ge=0, le=100)
    lapse: Annotated[float, Search(0, 1)] = Field(default=0.0, ge=0, le=1)
    averaging: Annotated[float, Search(0, 1)] = Field(default=0.0, ge=0, le=1)
    at_switch: Literal["keep"] = "keep"  # pyright: ignore[reportIncompatibleVariableOverride]
    rescale: bool = Field(default=False, exclude=True)
    history: Any = Field(default=None, exclude=True, repr=False)

    def shown(self, stimuli: tuple[Stimulus, ...], feedback: np.ndarray, categories: int) -> Self:
        """A copy for one person.

        Args:
            stimuli: One for each of their trials.
            feedback: For each, the category that they were told, or `NONE`.
            categories: How many there are.
        """
        if self.memory == "lasting":
            raise SpikecatError(
                "pointer is fitted to trials with memory=sum only. For long training, its "
                "parameter averaging keeps the matches on one scale."
            )
        if len(stimuli) * len(assignments(categories)) * categories**2 > MAX_MATCHES:
            raise SpikecatError(
                f"{len(stimuli):,} trials of one participant with {categories:,} categories are "
                "too many to fit pointer to. Check --subject, or fit fewer trials."
            )
        return self.replace(history=_History(stimuli, feedback))

    def encode(self, features: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return features, features[:, 0].astype(np.int64)

    def start(self, stimuli: np.ndarray, categories: int) -> State:
        recalled = _recalled(self.history, self.eye(), self.network_seed, categories)
        return _Known(np.log(chances(*recalled, self.noise, self.lapse, self.averaging)))

    def columns(self, trace: Trace, dimensions: Iterable[object]) -> dict[str, np.ndarray]:
        return {}


class _Known(State):
    """Every trial's log probabilities, which do not depend on the responses."""

    def __init__(self, evidence: np.ndarray) -> None:
        self._evidence = evidence

    def forget(self) -> None:
        """The image model keeps its memory."""

    def advance(self, shown: np.ndarray, feedback: np.ndarray, trace: Trace) -> None:
        trace.evidence[:] = self._evidence[shown]


@lru_cache(maxsize=1)  # no free parameter changes it, and one person is fitted at a time
def _recalled(
    history: _History, eye: Eye, seed: int, categories: int
) -> tuple[np.ndarray, np.ndarray]:
    pointers = (eye.unit(look(eye, stimuli)) for stimuli in batches(history.stimuli))
    trials = zip(pointers, map(np.asarray, batches(history.feedback.tolist())), strict=True)
    return recollections(trials, shared_labels(categories, eye, seed))
