"""From a user's files to one clean table of trials, ready to be fitted."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.errors import SpikecatError
from ...core.records import PERCEPTS
from ...core.text import counted
from ...storage.text_columns import text_column
from ...storage.user_tables.cells import fold
from ...storage.user_tables.image_paths import image_paths
from ...storage.user_tables.reader import Source
from ...storage.user_tables.table import Table, listing
from ...storage.user_tables.trials.layout import ORIGINS, TrialLayout
from ...storage.user_tables.trials.opening import open_trials
from ...storage.user_tables.trials.reading import TrialData, lacks, read_trials, trial_rows
from ...storage.user_tables.trials.remarks import Remarks
from ...storage.user_tables.trials.summary import DataSummary

RESERVED = {"model", "p_response", "p_correct", "gradient", "taught", "told"}
"""Columns that a fit adds to the trials."""
MAX_CATEGORIES = 100


@dataclass(frozen=True)
class Dataset:
    """Everyone's trials, in order, and what the user should know of how they were read."""

    trials: pd.DataFrame
    """`subject`, `problem`, `trial`, `phase`, `feature_NAME`s, `category`, `response` and
    `correct`; `taught` and `told`, if the feedback was named; then the files' other columns."""
    dimensions: dict[str, tuple[str, ...]]
    categories: list[list[str]]
    """Sets of labels, each in order. A problem uses one set."""
    notes: list[str]
    """The summary in sentences."""
    files: list[str]
    summary: DataSummary
    images: np.ndarray | None = None
    """The path of each trial's image, if the layout names a column of them."""


def read_dataset(source: Source, layout: TrialLayout) -> Dataset:
    """Read and check the trials in `source`, whose columns `layout` names."""
    _one_role_each(layout)
    percepts = bool(layout.image) and layout.features == (PERCEPTS,)
    table, folders = open_trials(source, layout.replace(features=()) if percepts else layout)
    if percepts and not table.has(PERCEPTS):  # they are the default, if no column's name
        layout = layout.replace(features=())
    files = [*pd.unique(table.files), *filter(None, [layout.stimuli])]
    table = trial_rows(table, layout)
    table = table.drop(lacks(table, *layout.answers()), "no category and no response")
    remarks = Remarks()
    data = read_trials(table, layout, remarks)
    _refuse_slips(data)
    data = _without_silent_people(data, remarks)
    trials = _trial_table(data)
    _check_trials(trials, remarks)
    _check_feedback(trials, remarks)
    others = _other_columns(data.table, data.layout, set(trials.columns), remarks)
    images = None
    if layout.image:
        images = image_paths(data.table, layout.image, folders.get(fold(layout.image)))
    trials, summary = pd.concat([trials, others], axis=1), data.summary(remarks)
    sets = data.answers.sets
    return Dataset(trials, data.dimensions, sets, summary.lines(), files, summary, images)


def _one_role_each(layout: TrialLayout) -> None:
    """Only the feedback may also be another role's column, such as the category's."""
    roles = [name for name in layout.replace(feedback=None).roles() if name not in ORIGINS]
    twice = [name for name in roles if [*map(fold, roles)].count(fold(name)) > 1]
    if twice:
        raise SpikecatError(f"The column {twice[0]!r} is named twice. Give each one role.")


def _refuse_slips(data: TrialData) -> None:
    table, layout, answers = data.table, data.layout, data.answers
    counts = Counter(data.people)
    rarest, count = counts.most_common()[-1]
    if count == 1 and max(counts.values()) >= 10 and any(map(table.has, layout.subject)):
        problem = f"{rarest[:40]!r} has only this trial. Correct it, or leave it out with --where."
        raise table.error(int(np.argmax(data.people == rarest)), layout.subject[-1], problem)
    known = [name for each in answers.sets for name in each]
    if not 2 <= len(known) <= MAX_CATEGORIES:
        written = pd.unique(table.written(str(layout.category))[pd.isna(answers.category)])
        lost = f" Read as missing: {listing(written)}." if any(written) else ""
        raise SpikecatError(
            f"There must be 2 to {MAX_CATEGORIES} different categories, but they are: "
            f"{listing(known) or 'none'}.{lost} Check --category, or list them with --categories."
        )
    counts, given = Counter(answers.category[pd.notna(answers.category)]), set(answers.response)
    rare = [n for n in counts if n not in given and 20 * counts[n] < max(counts.values())]
    if rare and len(known) > 2 and not layout.categories:
        raise table.error(
            int(np.argmax(answers.category == rare[0])),
            str(layout.category),
            f"{rare[0][:40]!r} is rare, and never a response. Correct it; give it with --missing; "
            "or, if it is a category, list them all with --categories.",
        )
    if answers.untaught.all():
        raise SpikecatError("No trial has feedback. Check --category, --feedback and --test.")


def _without_silent_people(data: TrialData, remarks: Remarks) -> TrialData:
    silent = ~pd.Series(data.people).isin(set(data.people[pd.notna(data.answers.response)]))
    if silent.all():
        raise SpikecatError("No trial has a response. Check --response.")
    if silent.any():
        names = listing(pd.unique(data.people[silent]))
        remarks.note(
            f"Left out {counted(int(silent.sum()), 'row')}: no response at all from {names}."
        )
    return data.take(np.flatnonzero(~silent))


def _trial_table(data: TrialData) -> pd.DataFrame:
    answers, feedback = data.answers, data.answers.feedback
    problems = data.problems if data.layout.problem else "1"
    trials = pd.DataFrame({"subject": data.people, "problem": problems}, dtype="str")
    features = zip(data.dimensions, data.features.T, strict=True)
    columns = {
        "trial": trials.groupby("subject").cumcount() + 1,
        "phase": np.where(answers.untaught, "test", "train"),
        **{f"feature_{name}": values for name, values in features},
        "category": text_column(answers.category),
        "response": text_column(answers.response),
        "correct": pd.Series(answers.right, dtype="Int64").mask(~answers.scored),
    }
    if feedback is not None:
        columns["taught"] = text_column(feedback.taught)
        if feedback.told_right is not None:
            words = pd.Series(feedback.told_right).map({1.0: "right", 0.0: "wrong"})
            columns["told"] = text_column(words)
    return pd.concat([trials, pd.DataFrame(columns)], axis=1)


def _check_trials(trials: pd.DataFrame, remarks: Remarks) -> None:
    if 4 * np.count_nonzero(trials["response"].isna()) > len(trials):
        remarks.warn(
            "Many trials have no response, and the model learns from each. If they are not "
            "trials (fixations, feedback screens), leave them out with --where COLUMN=VALUE."
        )
    pairs = trials.loc[:, ["subject", "problem"]]
    if np.any((pairs != pairs.shift()).any(axis=1) & pairs.duplicated()):
        remarks.warn(
            "A participant comes back to an earlier problem, which counts as a new one. If the "
            "rows are not in the order of the trials, sort them with --order."
        )


def _check_feedback(trials: pd.DataFrame, remarks: Remarks) -> None:
    if "told" not in trials:
        return
    vague, missed = trials["told"].notna() & trials["taught"].isna(), trials["response"].isna()
    if count := int(np.count_nonzero(vague & ~missed)):
        remarks.note(
            f"On {counted(count, 'trial')}, 'wrong' leaves several categories open. The models are "
            "taught one of those."
        )
    if count := int(np.count_nonzero(vague & missed)):
        remarks.note(f"Right or wrong teaches nothing on {counted(count, 'missed trial')}.")


def _other_columns(
    table: Table, layout: TrialLayout, taken: set[str], remarks: Remarks
) -> pd.DataFrame:
    """The columns without a role, such as onsets: as numbers where all of them are."""
    # Columns that were only combined, or that responses were derived from, stay as they were.
    used = [*layout.shown(), layout.category, layout.response]
    used += [names[0] for names in (layout.subject, layout.problem) if len(names) == 1]
    roles, columns, renamed = {*map(fold, filter(None, used))}, {}, []
    if twice := sorted({name for name in table.header if name and table.header.count(name) > 1}):
        remarks.note(f"Left out the columns that share a name: {listing(twice)}.")
    for name in table.header:
        if not name or fold(name) in roles or table.header.count(name) > 1:
            continue
        column = pd.Series(text_column(table.text(name)))
        with suppress(SpikecatError):
            numbers = pd.Series(table.numbers(name))
            whole = ((numbers.dropna() % 1 == 0) & (numbers.dropna().abs() < 2**53)).all()
            column = numbers.astype("Int64") if whole else numbers
        given = name
        while fold(name) in taken | RESERVED or name.startswith(("attention_", "feature_")):
            name = f"data_{name}"
        if name != given:
            renamed.append(f"{given!r} is {name}")
        taken.add(fold(name))
        columns[name] = column
    if renamed:
        remarks.note(f"In a fit's trials.csv, your column {listing(renamed, 6, width=100)}.")
    return pd.DataFrame(columns, index=pd.RangeIndex(len(table)))
