"""Reads a table as trials: people, order, features and answers, and what to say of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ....core.errors import SpikecatError
from ..table import Table
from .agreement import check_agreement
from .answers import Answers, read_answers
from .codes import trial_features
from .layout import TrialLayout
from .order_checks import check_conditions, check_order
from .people import find_people, labels_of, ranks, sort_keys
from .problem_checks import check_problems
from .remarks import Remarks
from .sequence import TrialOrder, group_numbers
from .summary import DataSummary

MAX_VALUES = 6
"""The most values of a feature that a summary lists. Of more it gives the range."""


@dataclass(frozen=True, eq=False)
class TrialData:
    """A table's trials. Each array has one entry for each row of `table`."""

    table: Table
    """In the order of the trials."""
    layout: TrialLayout
    """With the `subject` that was used."""
    people: np.ndarray
    problems: np.ndarray
    """Empty text, if the categories never change."""
    features: np.ndarray
    dimensions: dict[str, tuple[str, ...]]
    """For each feature, its words for 0 and 1, if any."""
    answers: Answers
    order: str
    """The order of the trials, in words."""
    places: np.ndarray
    """Where each trial stood before it was sorted."""

    def take(self, rows: np.ndarray) -> "TrialData":
        """Only these `rows`, in this order."""
        arrays = {n: getattr(self, n)[rows] for n in ("people", "problems", "features", "places")}
        return replace(self, table=self.table.take(rows), answers=self.answers.take(rows), **arrays)

    def summary(self, remarks: Remarks) -> DataSummary:
        """What was read, with all that `remarks` has gathered."""
        table, layout, answers = self.table, self.layout, self.answers
        responded = bool(layout.response or layout.correct)
        codes, names = pd.factorize(self.people)
        counted = np.ones(len(table)), pd.isna(answers.response), answers.scored, answers.right
        sums = [np.bincount(codes, each).astype(int).tolist() for each in counted]
        people = [
            {
                "name": str(name),
                "trials": trials,
                "missed": missed if responded else None,
                "accuracy": right / scored if scored else None,
            }
            for name, trials, missed, scored, right in zip(names, *sums, strict=True)
        ]
        scored = int(answers.scored.sum())
        columns = zip(self.dimensions.items(), self.features.T, strict=True)
        return DataSummary(
            files=list(pd.unique(table.files)),
            trials=len(table),
            participants=people if self.order or responded else [],
            missed=int(pd.isna(answers.response).sum()) if responded else None,
            without_feedback=int(answers.untaught.sum()) if layout.category else None,
            accuracy=int(answers.right.sum()) / scored if scored else None,
            categories=[each for each in answers.sets if each],
            problems=list(pd.unique(self.problems)) if layout.problem else [],
            features={name: _facts(values, words) for (name, words), values in columns},
            order=self.order,
            notes=[*replace(table, warnings=()).account(), *remarks.notes],
            warnings=[*table.warnings, *remarks.warnings],
        )


def trial_rows(table: Table, layout: TrialLayout) -> Table:
    """`table` without rows such as instructions, which have neither stimulus nor category.

    Args:
        table: The selected rows.
        layout: Names those columns.
    """
    shown = layout.shown() or [*filter(None, [layout.image])]
    if shown and layout.category:
        table = table.drop(lacks(table, *shown, layout.category), "no features and no category")
    return table


def lacks(table: Table, *columns: str) -> np.ndarray:
    """Whether each row of `table` has a value in none of the `columns`."""
    return np.all([pd.isna(table.text(name)) for name in columns], axis=0)


def read_trials(
    table: Table,
    layout: TrialLayout,
    remarks: Remarks,
    *,
    apart: Sequence[str] = (),
    listed: bool = False,
) -> TrialData:
    """The trials in a table, as far as `layout` names their columns.

    Args:
        table: One row for each trial.
        layout: The columns' roles.
        remarks: Gathers what was guessed, and what the table contradicts.
        apart: The column of conditions, if each is to have learners of its own.
        listed: The rows are a list of stimuli, which has no participants and no order.
    """
    if not len(table):
        raise SpikecatError(f"{table.source} has no trials. {' '.join(table.account())}")
    shown = layout.shown() or [*filter(None, [layout.image])]
    if shown and (blank := lacks(table, *shown)).any():
        cure = "If such rows are not trials, leave them out with --where COLUMN=VALUE."
        raise table.error(int(np.argmax(blank)), shown[0], f"needs a value. {cure}")
    people, subject = np.full(len(table), "", dtype=object), ()
    if not listed:
        people, subject = find_people(table, layout, remarks, apart)
    layout = layout.replace(subject=subject)
    groups = [ranks(labels_of(table, apart))] if apart else []
    rows = np.lexsort([ranks(people), *groups, *sort_keys(table, layout.order)][::-1])
    table, people = table.take(rows), people[rows]
    problems = np.full(len(table), "", dtype=object)
    if layout.problem:
        problems = labels_of(table, layout.problem)
    remarks.spellings(table, [*subject, *layout.problem, *apart])
    features, dimensions = trial_features(table, layout, remarks)
    learners = people + " in " + labels_of(table, apart) if apart else people
    answers = read_answers(table, layout, group_numbers(learners, problems), remarks)
    order = ""
    if not listed:
        sequence = TrialOrder(table, learners, layout.replace(problem=(*layout.problem, *apart)))
        order = check_order(sequence, remarks)
        check_conditions(sequence, remarks)
        check_problems(sequence, features, answers.category, remarks)
    if layout.category:
        check_agreement(table, layout, people, answers, remarks)
    return TrialData(table, layout, people, problems, features, dimensions, answers, order, rows)


def _facts(values: np.ndarray, words: tuple[str, ...]) -> dict[str, Any]:
    distinct = np.unique(values).tolist()
    facts: dict[str, Any] = {"low": distinct[0], "high": distinct[-1]}
    if len(distinct) <= MAX_VALUES:
        facts["values"] = distinct
    return facts | {"words": list(words)} if words else facts
