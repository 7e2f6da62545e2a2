"""Runs the subjects. All models meet the same ones together, so stimuli are drawn and seen once."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.parallel import spread, spread_on_cluster
from ...core.progress import progress_bar
from ...experiments.base import Experiment
from ...running.plan import Plan
from ...running.runner import Progress
from ...running.scoring import subject_means
from ...running.trial_loop import run_session, tabulate
from ...storage.unfinished import Unfinished
from ..fitting.replay import Remembering

HEAT_SUBJECTS = 50


class Tally(NamedTuple):
    """What one model's subjects did in one study, with one row for each subject."""

    values: np.ndarray
    """In each of people's cells, in their order. NaN where the subject has none."""
    right: np.ndarray
    """The trials that were answered rightly."""
    answered: np.ndarray
    """The trials that had a right answer."""

    @classmethod
    def of(cls, experiment: Experiment, trials: pd.DataFrame) -> "Tally":
        """The tally of a table of `trials` in this `experiment`."""
        correct: Any = trials["correct"].astype(float).groupby(trials["subject"])
        right = correct.sum()
        means = subject_means(experiment, trials).set_index([*experiment.cells(), "subject"])
        table: Any = means["value"].unstack("subject").reindex(people(experiment).index)
        values = table.reindex(columns=right.index).to_numpy(float).T
        return cls(values, right.to_numpy(), correct.count().to_numpy())


def people(experiment: Experiment) -> pd.Series:
    """People's value in each cell of an `experiment`."""
    human: Any = experiment.human()
    return human.set_index(list(experiment.cells()))["human"]


@dataclass(frozen=True)
class _Heat:
    """Some subjects of one study, and the plans of all the models that take it."""

    plans: Sequence[Plan]
    numbers: Sequence[int]

    @property
    def name(self) -> str:
        return f"{self.plans[0].experiment.name}-{self.numbers[0]}"


def run_heats(
    studies: Sequence[Sequence[Plan]],
    subjects: Sequence[int],
    *,
    jobs: int,
    scheduler: str | None,
    unfinished: Unfinished | None,
    progress: Progress,
) -> list[list[Tally]]:
    """A tally for each plan.

    Args:
        studies: For each study, the plans of the models that take it.
        subjects: For each study, those per condition.
        jobs: Processes to use.
        scheduler: The address of a Dask scheduler, to run on its workers instead.
        unfinished: Where finished heats are kept, and found again.
        progress: Show a bar, or call this with the heats done and their total.
    """
    heats = [list(_heats(plans, count)) for plans, count in zip(studies, subjects, strict=True)]
    every = [heat for study in heats for heat in study]
    done = {h.name: kept for h in every if unfinished and (kept := unfinished.load_piece(h.name))}
    waiting = [heat for heat in every if heat.name not in done]
    if scheduler is None:
        finished = spread(_run, waiting, max(1, min(jobs, len(waiting))), ordered=False)
    else:
        finished = spread_on_cluster(_run, waiting, scheduler)
    label = "scoreboard (resumed)" if done else "scoreboard"
    with (
        progress_bar(len(every), label, "groups", show=progress is True, done=len(done)) as bar,
        closing(finished),
    ):
        for name, arrays in finished:
            done[name] = arrays
            if unfinished:
                unfinished.save_piece(name, arrays)
            bar.update()
            if callable(progress):
                progress(len(done), len(every))
    return [_joined([done[heat.name] for heat in study]) for study in heats]


def _heats(plans: Sequence[Plan], subjects: int) -> Iterator[_Heat]:
    numbers = plans[0].numbers(subjects)
    for start in range(0, len(numbers), HEAT_SUBJECTS):
        yield _Heat(plans, numbers[start : start + HEAT_SUBJECTS])


def _run(heat: _Heat) -> tuple[str, dict[str, np.ndarray]]:
    experiment = heat.plans[0].experiment
    # A model that only studies examples may be given other items.
    remembering: dict[bool, Any] = {studies: Remembering(experiment) for studies in (False, True)}
    tallies = []
    for plan in heat.plans:
        shared = replace(plan, experiment=remembering[plan.model.studies])
        trials = tabulate([run_session(shared, number) for number in heat.numbers])
        tallies.append(Tally.of(experiment, trials))
    return heat.name, dict(
        zip(Tally._fields, map(np.stack, zip(*tallies, strict=True)), strict=True)
    )


def _joined(heats: list[dict[str, np.ndarray]]) -> list[Tally]:
    """From heats of (plans, subjects, ...) to one tally for each plan."""
    parts = [np.concatenate([heat[name] for heat in heats], axis=1) for name in Tally._fields]
    return [Tally(*arrays) for arrays in zip(*parts, strict=True)]
