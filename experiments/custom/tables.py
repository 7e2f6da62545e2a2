"""A user's table as an experiment's material."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...storage.user_tables.cells import fold
from ...storage.user_tables.image_paths import image_paths
from ...storage.user_tables.names import COUNTER, PHASES, called
from ...storage.user_tables.table import Table, listing
from ...storage.user_tables.trials.answers import Answers
from ...storage.user_tables.trials.layout import TrialLayout
from ...storage.user_tables.trials.people import subject_column
from ...storage.user_tables.trials.reading import TrialData, read_trials, trial_rows
from ...storage.user_tables.trials.remarks import Remarks
from .columns import read_roles, read_variable, stimulus_names
from .material import Material, role_table


def is_sequence(table: Table, layout: TrialLayout, columns: dict[str, str]) -> bool:
    """Whether the rows are trials in their order, and not a list of stimuli.

    Args:
        table: The user's table.
        layout: The roles that a fit would have too.
        columns: The columns of the other roles, such as `block`.
    """
    free = [name for name in table.header if fold(name) not in map(fold, layout.roles())]
    if "block" in columns or layout.subject or layout.order or layout.feedback:
        return True
    if table.has("trial") or called(free, (*COUNTER, "participant", "subject")):
        return True
    several = len(set(table.files)) > 1
    responded = bool(layout.response or layout.correct)
    return responded and (several or subject_column(table, layout.roles()) is not None)


def table_material(
    table: Table,
    layout: TrialLayout,
    columns: dict[str, str],
    remarks: Remarks,
    *,
    hold_out: float,
    image_folder: Path | None,
) -> Material:
    """The stimuli or trials in a table.

    Args:
        table: The selected rows.
        layout: The roles that a fit would have too.
        columns: The columns of the other roles, such as `block`.
        remarks: What has been guessed so far.
        hold_out: The share to keep for the test, where no phase is given.
        image_folder: Where the images' paths start, if not at their table's folder.
    """
    sequence = is_sequence(table, layout, columns)
    table, stated = trial_rows(table, layout), bool(layout.test)
    if "phase" in columns:
        words = set(table.labels(columns["phase"])) - {None}
        if tests := [word for word in words if PHASES.get(fold(word)) == "test"]:
            layout = layout.replace(test={columns["phase"]: tests})
    apart = [columns["condition"]] if "condition" in columns else []
    data = read_trials(table, layout, remarks, apart=apart, listed=not sequence)
    if not layout.order:  # people and conditions take their turns as the table has them
        data = data.take(np.argsort(data.places))
    table, answers = data.table, data.answers
    # The roles' order is part of the fingerprint, by which an unfinished run is resumed.
    roles = {"category": answers.category} | read_roles(table, columns) | _shared_roles(data)
    remarks.spellings(table, [columns[role] for role in ("stimulus", "item") if role in columns])
    unlabelled = pd.isna(answers.category) & answers.untaught
    if stated:
        roles["phase"] = np.where(table.matches(layout.test) | unlabelled, "test", "train")
    elif "phase" in roles and (wrong := unlabelled & (roles["phase"] == "train")).any():
        problem = "a training trial needs its category."
        raise table.error(int(np.argmax(wrong)), str(layout.category), problem)
    elif layout.feedback and "phase" not in roles:
        roles["phase"] = np.where(unlabelled, "test", "train")
    _check_conditions(roles, columns, data.layout, remarks)

    paths = [*map(Path, image_paths(table, layout.image, image_folder))] if layout.image else []
    folder = image_folder or Path(table.files[0]).parent
    written = zip(table.files, table.text(layout.image), strict=True) if layout.image else ()
    named = [(image_folder or Path(f).parent) / text.replace("\\", "/") for f, text in written]
    features = pd.DataFrame(data.features, columns=pd.Index(data.dimensions))
    features = features if data.dimensions else pd.DataFrame()
    roles.setdefault("stimulus", stimulus_names(named, folder, features, table))
    used = {*map(fold, [*columns.values(), *data.layout.roles()])} - {*map(fold, layout.shown())}
    others = [name for name in table.header if name and fold(name) not in used]
    rows = role_table(len(table), hold_out, **roles)
    sources = [*dict.fromkeys(table.files), *filter(None, [layout.stimuli])]
    summary = data.summary(remarks)
    untaught = int(np.count_nonzero(answers.untaught | (rows["phase"] == "test")))
    return Material(
        rows,
        paths.__getitem__ if paths else None,
        features,
        pd.DataFrame({name: read_variable(table, name) for name in others}),
        sequence=sequence,
        files=(*map(Path, sources), *dict.fromkeys(paths)),
        categories=layout.categories or (tuple(answers.sets[0]) if len(answers.sets) == 1 else ()),
        summary=replace(summary, without_feedback=untaught),
        right_or_wrong=answers.feedback is not None and answers.feedback.told_right is not None,
    )


def _shared_roles(data: TrialData) -> dict[str, np.ndarray]:
    layout, answers = data.layout, data.answers
    roles = {}
    if layout.subject or len(set(data.people)) > 1:
        roles["participant"] = data.people
    if layout.problem:
        roles["problem"] = data.problems
    if layout.response or layout.correct:
        roles["response"] = answers.response
    if layout.feedback:
        roles["feedback"] = _answers_behind_feedback(answers)
    return roles


def _answers_behind_feedback(answers: Answers) -> np.ndarray:
    """The category that each trial's feedback went by, for a subject who may answer otherwise.

    After "wrong" among several categories it is the right answer or, if the person gave that,
    the next category. Without a response, it is the right answer.
    """
    assert answers.feedback is not None
    following = {a: b for s in answers.sets for a, b in zip(s, [*s[1:], s[0]], strict=True)}
    behind = answers.feedback.taught.copy()
    for row in np.flatnonzero(pd.isna(behind) & ~answers.untaught):
        category = answers.category[row]
        behind[row] = following[category] if answers.right[row] else category
    return behind


def _check_conditions(
    roles: dict[str, np.ndarray], columns: dict[str, str], layout: TrialLayout, remarks: Remarks
) -> None:
    if "participant" not in roles or "condition" not in roles:
        return
    pairs = dict.fromkeys(zip(roles["participant"], roles["condition"], strict=True))
    counts = Counter(person for person, _ in pairs)
    if names := listing((person for person, count in counts.items() if count > 1), 4):
        column, subject = columns["condition"], ",".join(layout.subject) or "file"
        remarks.warn(
            f"Participants ({names}) are in several conditions, and each condition has fresh "
            f"learners. If one person did them in turn, give --problem {column}; if they are "
            f"different people, --subject {column},{subject}."
        )
