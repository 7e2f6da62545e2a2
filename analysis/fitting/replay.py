"""Runs the same simulated subjects again and again, each time with other parameter values."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache
from itertools import zip_longest
from typing import Any, ClassVar
from uuid import UUID, uuid4

import numpy as np
import pandas as pd

from ...core.records import NONE, Answers, Block, Item, Stimulus, Task, Trials
from ...experiments.base import Experiment, Subject
from ...models.base import Context, Learner, Model
from ...running.plan import Plan
from ...running.scoring import subject_means
from ...running.trial_loop import run_session, tabulate


@dataclass(frozen=True)
class Scores:
    """Each subject's value in each cell, NaN where they have none: (subjects, cells)."""

    values: np.ndarray
    cells: pd.Index

    def means(self, subjects: slice = slice(None)) -> pd.Series:
        """The mean of each cell, over all subjects or some."""
        values = self.values[subjects]
        counts = np.isfinite(values).sum(axis=0)
        return pd.Series(np.nansum(values, axis=0) / np.where(counts, counts, np.nan), self.cells)


class Replay:
    """One group of subjects, who keep their stimuli, their `Task` and their random numbers.

    Where the schedule ignores the responses and each trial is scored by itself, the value of every
    possible response is looked up, and no trial table is built. That is tried, and checked against
    the experiment's own scoring, on the first model.
    """

    def __init__(self, plan: Plan, subjects: int) -> None:
        remembering: Any = Remembering(plan.experiment)
        self.plan = replace(plan, experiment=remembering)
        self.numbers = plan.numbers(subjects)
        self._lookup: _Lookup | None = None
        self._tried = False

    def scores(self, model: Model, seed: int | None = None) -> Scores:
        """How the subjects do as `model`. A `seed` gives the same stimuli to other learners."""
        if self._lookup:
            return self._lookup.scores(model, seed)
        if seed is not None and not self._tried:
            self.scores(model)
            return self.scores(model, seed)
        experiment = self.plan.experiment
        means = subject_means(experiment, self.trials(model, seed))
        table: Any = means.set_index([*experiment.cells(), "subject"])["value"].unstack("subject")
        scores = Scores(table.reindex(columns=self.numbers).to_numpy(float).T, table.index)
        if not self._tried:
            self._tried, lookup = True, _Lookup.of(self, scores.cells)
            if lookup and np.allclose(lookup.scores(model).values, scores.values, equal_nan=True):
                self._lookup = lookup
        return scores

    def trials(self, model: Model, seed: int | None = None) -> pd.DataFrame:
        plan = replace(self.plan, model=model, seed=self.plan.seed if seed is None else seed)
        return tabulate([run_session(plan, number) for number in self.numbers])


@dataclass(frozen=True)
class Cohort:
    """A small description of a `Replay`, to send to workers. Each builds it once."""

    plan: Plan = field(compare=False)
    subjects: int
    token: UUID = field(default_factory=uuid4)
    """Stands for the plan in the cache, since a user's experiment need not be hashable."""

    def scores(self, model: Model) -> Scores:
        return _replay(self).scores(model)


@lru_cache(maxsize=16)
def _replay(cohort: Cohort) -> Replay:
    return Replay(cohort.plan, cohort.subjects)


def forget_cohorts() -> None:
    """Free the stimuli that this process has kept."""
    _replay.cache_clear()


class Remembering:
    """An experiment that makes each subject's items and task only once."""

    def __init__(self, experiment: Experiment) -> None:
        self._experiment = experiment
        self._items: dict[int, Sequence[Item]] = {}
        self._tasks: dict[int, Task] = {}

    def __getattr__(self, name: str) -> Any:
        return getattr(self._experiment, name)

    def items(self, subject: Subject) -> Sequence[Item]:
        if subject.number not in self._items:
            items = self._items[subject.number] = self._experiment.items(subject)
            self._tasks[id(items)] = self._experiment.task(items)
        return self._items[subject.number]

    def task(self, items: Sequence[Item]) -> Task:
        return self._tasks[id(items)]


@dataclass(frozen=True)
class _Lookup:
    scripts: list[tuple[Context, Task, list[tuple[Block, Trials]]]]
    """For each subject: the blocks, each as the learner meets it."""
    rows: np.ndarray
    """The trials that are scored, each as often as it counts in a cell."""
    values: np.ndarray
    """Their value under each response, `NONE` last: (responses, rows)."""
    slots: np.ndarray
    """Their place in the flattened table of subjects by cells."""
    cells: pd.Index

    @classmethod
    def of(cls, replay: Replay, cells: pd.Index) -> "_Lookup | None":
        plan, scripts = replay.plan, []
        experiment = plan.experiment
        for number in replay.numbers:
            subject = plan.subject(number)
            items = experiment.items(subject)
            context = Context(plan.seed, number)
            script = _script(experiment, subject, items, context.stream("lots"))
            if script is None:
                return None
            scripts.append((context, plan.task(items), script))

        always = _AlwaysAfterStudy if plan.model.studies else _Always
        values, scored = [], pd.DataFrame()
        for response in (*range(len(experiment.categories())), NONE):
            trials, before = replay.trials(always(response=response)), scored
            scored = experiment.scored(trials)
            if values and not scored.index.equals(before.index):
                return None
            if not scored.index.isin(trials.index).all():
                return None
            values.append(scored["value"].to_numpy(float))
        cell = cells.get_indexer(scored.set_index(list(experiment.cells())).index)
        if (cell < 0).any() or not np.isfinite(values).all():
            return None
        slots = np.searchsorted(replay.numbers, scored["subject"]) * len(cells) + cell
        return cls(scripts, scored.index.to_numpy(), np.array(values), slots, cells)

    def scores(self, model: Model, seed: int | None = None) -> Scores:
        responses = []
        for context, task, blocks in self.scripts:
            learner = model.learner(task, context if seed is None else replace(context, seed=seed))
            for block, trials in blocks:
                if block.new_problem:
                    learner.new_problem()
                responses.append(learner.take_block(trials).responses)
        values = self.values[np.concatenate(responses)[self.rows], np.arange(len(self.rows))]
        size = len(self.scripts) * len(self.cells)
        sums, counts = (np.bincount(self.slots, weights, size) for weights in (values, None))
        means = sums / np.where(counts, counts, np.nan)
        return Scores(means.reshape(len(self.scripts), -1), self.cells)


def _script(
    experiment: Experiment, subject: Subject, items: Sequence[Item], lots: np.random.Generator
) -> list[tuple[Block, Trials]] | None:
    """The subject's blocks, if they are the same for one who is always right and always wrong."""
    numbers = {None: NONE} | {name: n for n, name in enumerate(experiment.categories())}
    answers, script = np.array([numbers[item.category] for item in items]), []
    right, wrong = (_blocks(experiment, subject, items, correct) for correct in (True, False))
    for block, other in zip_longest(right, wrong):
        if not (block and other and _alike(block, other)):
            return None
        script.append((block, block.trials(answers, len(experiment.categories()), lots)))
    return script


def _alike(block: Block, other: Block) -> bool:
    names = (each.name for each in fields(Block) if each.name != "columns")
    return all(np.array_equal(getattr(block, name), getattr(other, name)) for name in names)


def _blocks(
    experiment: Experiment, subject: Subject, items: Sequence[Item], correct: bool
) -> Iterator[Block]:
    schedule = experiment.schedule(subject, items)
    try:
        block = next(schedule)
        while True:
            yield block
            block = schedule.send(np.full(len(block.order), correct))
    except StopIteration:
        return


class _Always(Model):
    """Gives one response to everything."""

    response: int

    def learner(self, task: Task, context: Context) -> Learner:
        return _Repeater(task, self.response)


class _AlwaysAfterStudy(_Always):
    studies: ClassVar[bool] = True


class _Repeater(Learner):
    def __init__(self, task: Task, response: int) -> None:
        super().__init__(task)
        self.response = response

    def respond(self, stimulus: Stimulus) -> int:
        return self.response

    def learn(self, stimulus: Stimulus, category: int) -> None:
        pass

    def take_block(self, trials: Trials) -> Answers:
        return Answers(np.full(len(trials.order), self.response if trials.ask else NONE))
