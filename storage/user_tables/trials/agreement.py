"""Warns where a table's own columns disagree with the answers as they were read."""

import re

import numpy as np
import pandas as pd

from ....core.text import counted
from ..cells import fold
from ..names import PHASES, bare, called
from ..table import Table, listing
from .answers import Answers
from .layout import TrialLayout
from .remarks import Remarks
from .verdicts import as_verdicts

_CORRECT = re.compile(
    r"(is|was|resp|response|trial|user)?[ _.]?(correct|corr|accuracy|acc)|.*[._](corr|acc|correct)"
)
_BELOW_CHANCE = 4.0
"""Standard errors. Chance alone puts about one participant in 30,000 that far below."""


def check_agreement(
    table: Table, layout: TrialLayout, people: np.ndarray, answers: Answers, remarks: Remarks
) -> None:
    """Compare the answers with the columns that have no role but seem to speak of them.

    Args:
        table: The trials.
        layout: The columns that have a role.
        people: Each trial's participant.
        answers: The categories, responses and feedback as read.
        remarks: Takes the warnings.
    """
    free = _without_role(table, layout)
    check_responses(table, layout, people, answers, remarks)
    if not layout.feedback:
        for name in (n for n in free if bare(n) in ("feedback", "fb", "feedbackshown", "shown")):
            _check_feedback(table, name, answers, remarks)
    if not layout.test and not layout.feedback:
        for name in called(free, ("phase", "stage", "part", "block", "block_type", "trial_type")):
            labels = set(table.labels(name)[~answers.untaught]) - {None}
            if tests := sorted(each for each in labels if PHASES.get(fold(each)) == "test"):
                remarks.warn(
                    f"Trials whose {name!r} is {tests[0]} are taught their category like the rest. "
                    f"If they gave no feedback, give --test {name}={','.join(tests)}."
                )


def check_responses(
    table: Table, layout: TrialLayout, people: np.ndarray, answers: Answers, remarks: Remarks
) -> None:
    """The part of `check_agreement`, with the same arguments, that concerns the responses."""
    columns = [name for name in _without_role(table, layout) if _CORRECT.fullmatch(fold(name))]
    if not layout.correct and not _check_correct(table, columns, people, answers, remarks):
        _check_chance(people, answers, remarks)


def _without_role(table: Table, layout: TrialLayout) -> list[str]:
    roles = {*map(fold, layout.roles())}
    return [n for n in table.header if fold(n) not in roles and table.header.count(n) == 1]


def _check_correct(
    table: Table, columns: list[str], people: np.ndarray, answers: Answers, remarks: Remarks
) -> bool:
    """Whether any column says which responses were correct."""
    found = []
    for name in columns:
        stated = as_verdicts(table, name)
        if stated is None or _same(table.labels(name), answers.category):
            continue  # it holds the right answer
        compared = answers.scored & ~np.isnan(stated)
        if answers.feedback is not None:  # it may have been scored against the feedback
            told = answers.feedback.told_right
            told = answers.response == answers.feedback.taught if told is None else told
            if (told == stated)[compared & answers.feedback.given()].all():
                return True
        if compared.any():
            wrong = compared & (stated != answers.right)
            found.append((wrong.sum() / compared.sum(), name, wrong, stated, compared))
    if not found:
        return False
    _, name, wrong, stated, compared = min(found, key=lambda each: each[0])
    if wrong.any():
        names, row = pd.unique(people[wrong]), int(np.argmax(wrong))
        remarks.warn(
            f"The column {name!r} disagrees with the responses on "
            f"{counted(int(wrong.sum()), 'trial')} of {counted(len(names), 'participant')} "
            f"({listing(names, 4)}; first at {table.files[row]}, row {table.rows[row]}). It gives "
            f"an accuracy of {stated[compared].mean():.2f}, and they give "
            f"{answers.right[compared].mean():.2f}. If keys were counterbalanced, give --correct "
            f"{name}; if it is the feedback shown, --feedback {name}; or else check --keys."
        )
    return True


def _check_chance(people: np.ndarray, answers: Answers, remarks: Remarks) -> None:
    if not answers.scored.any() or len(answers.sets[0]) < 2:
        return
    codes, names = pd.factorize(people[answers.scored])
    counts, chance = np.bincount(codes), 1 / len(answers.sets[0])
    accuracy = np.bincount(codes, answers.right[answers.scored]) / counts
    low = (chance - accuracy) / np.sqrt(chance * (1 - chance) / counts) > _BELOW_CHANCE
    if low.any():
        remarks.warn(
            f"Accuracy is far below chance for {counted(int(low.sum()), 'participant')} "
            f"({listing(names[low], 4)}). If their keys were reversed, give --correct COLUMN, "
            "or check --keys."
        )


def _check_feedback(table: Table, name: str, answers: Answers, remarks: Remarks) -> None:
    labels, told = table.labels(name), as_verdicts(table, name)
    taught, counts = ~answers.untaught, []
    if {*map(fold, set(labels) - {None})} <= {fold(n) for each in answers.sets for n in each}:
        pairs = zip(labels[taught], answers.category[taught], strict=True)
        counts += [sum(a is None or fold(a) != fold(b) for a, b in pairs)]
    if told is not None:
        counts += [int(np.count_nonzero((told != answers.right) & taught & answers.scored))]
    if counts and min(counts) and pd.notna(labels).any():
        remarks.warn(
            f"The column {name!r} is empty or at odds with the category on "
            f"{counted(min(counts), 'trial')} that teach it. If it is the feedback shown, give "
            f"--feedback {name}; if it says whether there was any, use it in --test."
        )


def _same(labels: np.ndarray, category: np.ndarray) -> bool:
    pairs = set(zip(labels, category, strict=True))
    return all(fold(a) == fold(b) for a, b in pairs if a is not None and b is not None)
