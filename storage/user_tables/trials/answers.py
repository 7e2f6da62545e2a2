"""What was right on each trial, what was answered, and what was told."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....core.errors import SpikecatError
from ..cells import fold
from ..table import Table, blanked, listing
from .labels import find_categories, label_sets, read_responses, respell
from .layout import TrialLayout
from .remarks import Remarks
from .verdicts import Feedback, as_verdicts, derive_responses, read_feedback

MAX_CATEGORIES = 1000


@dataclass(frozen=True, eq=False)
class Answers:
    """Labels in one spelling, with None for a trial that has none."""

    category: np.ndarray
    response: np.ndarray
    sets: list[list[str]]
    """Sets of rival categories, each in order. A problem uses one set."""
    untaught: np.ndarray
    """Whether each trial gave no feedback."""
    feedback: Feedback | None = None
    """What was shown, where the user named its column. Otherwise it is the category."""

    def take(self, rows: np.ndarray) -> "Answers":
        """Those of these `rows` only, in this order."""
        feedback = self.feedback
        if feedback is not None:
            told = None if feedback.told_right is None else feedback.told_right[rows]
            feedback = Feedback(feedback.taught[rows], told)
        labels = self.category[rows], self.response[rows]
        return Answers(*labels, self.sets, self.untaught[rows], feedback)

    @property
    def scored(self) -> np.ndarray:
        """Whether each trial has both a right answer and a response."""
        return pd.notna(self.category) & pd.notna(self.response)

    @property
    def right(self) -> np.ndarray:
        """Whether each response was the category."""
        return self.scored & (self.category == self.response)


def read_answers(
    table: Table, layout: TrialLayout, problems: np.ndarray, remarks: Remarks
) -> Answers:
    """The trials' answers, as far as `layout` names their columns.

    Args:
        table: The trials.
        layout: The columns, keys and categories.
        problems: For each trial, a number for its participant and problem.
        remarks: Is told what was merged or derived.
    """
    category = response = np.full(len(table), None, dtype=object)
    tested = table.matches(layout.test) if layout.test else np.zeros(len(table), bool)
    if layout.test and not tested.any():
        table.select(layout.test)  # says what the column holds
    if not layout.category:
        response = table.labels(layout.response) if layout.response else response
        return Answers(category, response, [[]], tested)

    known = find_categories(_labels_in_use(table, layout), layout, remarks)
    spellings = {fold(name): name for name in known}
    if len(spellings) < len(known) or len(known) > MAX_CATEGORIES:
        raise SpikecatError(
            f"There may be up to {MAX_CATEGORIES:,} categories, all different, but they are: "
            f"{listing(known)}. Check --category and --categories."
        )
    cure = "Add them to --categories or, if they stand for none, give them with --missing."
    category = respell(table, layout.category, spellings, known, cure)
    if layout.correct:
        sets = label_sets(known, problems, category)
        response = derive_responses(table, layout, category, sets, problems, remarks)
    elif layout.response:
        response = read_responses(table, layout, known, remarks)
    sets = label_sets(known, problems, category, response)
    remarks.spellings(table, layout.answers())
    if not layout.feedback:
        return Answers(category, response, sets, tested | pd.isna(category))
    shown = read_feedback(table, layout, category, response, sets, remarks)
    told = None if shown.told_right is None else np.where(tested, np.nan, shown.told_right)
    feedback = Feedback(blanked(shown.taught, tested), told)
    sets = label_sets(known, problems, category, response, feedback.taught)
    return Answers(category, response, sets, ~feedback.given(), feedback)


def _labels_in_use(table: Table, layout: TrialLayout) -> np.ndarray:
    """The right answers; or the feedback's labels, if the table has none."""
    category = table.labels(str(layout.category))
    if layout.feedback and pd.isna(category).all() and as_verdicts(table, layout.feedback) is None:
        return table.labels(layout.feedback)
    return category
