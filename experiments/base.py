"""What every experiment is."""

from abc import abstractmethod
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from ..core.params import Parameters
from ..core.random import stream
from ..core.records import Block, Item, Task

Schedule = Generator[Block, np.ndarray, None]
"""Yields blocks. Each `yield` returns, for each of the block's trials, whether it was right."""


@dataclass(frozen=True)
class Subject:
    """One participant, as an experiment sees them."""

    seed: int
    """The run's root seed."""
    number: int
    """Counts from 1. Subjects are dealt to the conditions in turn."""
    condition: str
    """The subject's group: one of the experiment's `conditions`."""
    place: int
    """Counts from 0 within the condition, for counterbalancing."""
    studies: bool = False
    """Whether the learner was designed for one pass over labelled examples."""

    def stream(self, purpose: str) -> np.random.Generator:
        """This subject's own random numbers for one purpose, whatever the model.

        Args:
            purpose: Any name, such as `stimuli`. The same name starts the same numbers again.
        """
        return stream(self.seed, self.number, "experiment", purpose)


class Experiment(Parameters):
    """A study: its stimuli, its protocol, and what people did.

    Its fields are the protocol's options, and its docstring's first line describes it.
    """

    name: ClassVar[str] = "custom"
    """What commands and stored runs call the experiment."""
    citation: ClassVar[str] = ""
    """The source of the protocol and of people's results."""
    default_model: ClassVar[str] = "pointer"
    """The name of the model that runs if none is chosen."""
    default_subjects: ClassVar[int] = 30
    """The study's own number of people per condition."""

    def conditions(self) -> tuple[str, ...]:
        """The groups of subjects."""
        return ("all",)

    @abstractmethod
    def categories(self) -> tuple[str, ...]:
        """The possible answers."""

    @abstractmethod
    def items(self, subject: Subject) -> Sequence[Item]:
        """Every stimulus that `subject` may see, with its right answer.

        Args:
            subject: Gives the condition, the place for counterbalancing, and random streams.
        """

    @abstractmethod
    def schedule(self, subject: Subject, items: Sequence[Item]) -> Schedule:
        """The blocks of trials that `subject` goes through.

        Args:
            subject: Gives the condition, the place for counterbalancing, and random streams.
            items: What `items` returned for this subject. A block's `order` indexes it.
        """

    def cells(self) -> tuple[str, ...]:
        """The columns whose values make one cell of the summary. A figure runs along the last."""
        return ("condition", "item")

    def measure(self) -> str:
        """What a cell's value is, as an axis label."""
        return "Proportion of errors"

    def scored(self, trials: pd.DataFrame) -> pd.DataFrame:
        """The trials that count, with `subject`, the cells' columns, and a `value` from 0 to 1.

        Args:
            trials: The trial table, with one row for each trial of each subject.
        """
        test = trials.loc[(trials["phase"] == "test") & trials["correct"].notna()]
        return test.assign(value=1 - test["correct"].astype(float))

    def human(self) -> pd.DataFrame | None:
        """People's results: the cells' columns, `human`, and perhaps a 95% `human_halfwidth`."""
        return None

    def claims(self, values: pd.Series) -> dict[str, bool]:
        """The study's ordinal findings, and whether each holds of `values`, indexed by cell.

        Args:
            values: The mean `value` of each cell, indexed by the columns that `cells` names.
        """
        return {}

    def fingerprint(self) -> dict[str, str]:
        """Hashes of the files on which results depend."""
        return {}

    def subject(self, seed: int, number: int, *, studies: bool = False) -> Subject:
        """One subject of a run, with their condition and their place in it.

        Args:
            seed: The run's root seed.
            number: Counts from 1. Subjects are dealt to the conditions in turn.
            studies: Whether the learner was designed for one pass over labelled examples.
        """
        conditions = self.conditions()
        place, turn = divmod(number - 1, len(conditions))
        return Subject(seed, number, conditions[turn], place, studies)

    def task(self, items: Sequence[Item]) -> Task:
        """What a learner may know of `items`.

        Args:
            items: What `items` returned for one subject.
        """
        return Task(self.categories(), tuple(item.stimulus for item in items))
