"""What every experiment is."""

from abc import abstractmethod
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd

from ..core.params import Parameters
from ..core.random import stream
from ..core.records import Block, Item, Task
from .claims import Claim, Verdict, judge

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
    synonyms: ClassVar[Mapping[str, str]] = {}
    """Other names that `--set` takes for its options."""
    default_model: ClassVar[str] = "pointer"
    """The name of the model that runs if none is chosen."""
    default_subjects: ClassVar[int] = 30
    """The study's own number of people per condition."""
    benchmark_role: ClassVar[Literal["fitting", "prediction"] | None] = None
    """In the benchmark, whether models may be fitted to it, or must predict it unseen."""
    claims_only: ClassVar[bool] = False
    """True if the stimuli only stand in for people's, so that its RMSD counts in no mean."""
    trials_per_cell: ClassVar[int | None] = None
    """The trials behind each of people's cells, for a study without `human_halfwidth`."""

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
        """People's results: the cells' columns and `human`.

        It may add a 95% `human_halfwidth`, and `human_rt_ms`: the mean over people of each one's
        median time on correct trials.
        """
        return None

    def sampling_floor(self) -> float | None:
        """The RMSD that a perfect model would have, because the people were only a sample.

        It is the root mean square of the cells' standard errors. Where only `trials_per_cell` is
        known they are binomial, which ignores that people differ and so is too low.
        """
        human = self.human()
        if human is None:
            return None
        if "human_halfwidth" in human:
            variances = (human["human_halfwidth"] / 1.96) ** 2
        elif self.trials_per_cell:
            variances = human["human"] * (1 - human["human"]) / self.trials_per_cell
        else:
            return None
        return float(np.sqrt(variances.mean()))

    def human_times(self) -> pd.DataFrame | None:
        """People's times where a model's are compared with them: the cells' columns and `rt_ms`."""
        human = self.human()
        if human is None or "human_rt_ms" not in human:
            return None
        return human.loc[:, list(self.cells())].assign(rt_ms=human["human_rt_ms"])

    def human_spread(self) -> pd.DataFrame | None:
        """How people differ: some of the cells' columns, and the `sd` of each person's mean there.

        A person's mean is that of `value`, over their scored trials.
        """
        return None

    def stated_claims(self) -> Sequence[Claim]:
        """The study's findings, as effects that are measured alike in a model and in people."""
        return ()

    def claims(self, values: pd.Series) -> dict[str, bool]:
        """The study's findings, and whether each holds of `values`.

        Args:
            values: The mean `value` of each cell, indexed by the columns that `cells` names.
        """
        return {name: verdict.holds for name, verdict in self._judge_stated(values).items()}

    def verdicts(self, values: pd.Series) -> dict[str, Verdict]:
        """Each of `claims`, with the effects behind it where it is one of `stated_claims`.

        Args:
            values: The mean `value` of each cell, indexed by the columns that `cells` names.
        """
        verdicts = self._judge_stated(values)
        if type(self).claims is Experiment.claims:
            return verdicts
        return {
            name: verdicts[name]
            if name in verdicts and verdicts[name].holds == holds
            else Verdict(bool(holds), shortfall=float(not holds))
            for name, holds in self.claims(values).items()
        }

    def _judge_stated(self, values: pd.Series) -> dict[str, Verdict]:
        claims = self.stated_claims()
        if not claims:
            return {}
        human, people = self.human(), {}
        if human is not None:
            keys = zip(*(human[column].tolist() for column in self.cells()), strict=True)
            people = dict(zip(keys, human["human"].tolist(), strict=True))
        model = {key if isinstance(key, tuple) else (key,): v for key, v in values.items()}
        return judge(claims, model, people)

    def data_summary(self) -> dict[str, Any] | None:
        """How a user's files were read: a `DataSummary` as plain data, with its `lines`."""
        return None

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
