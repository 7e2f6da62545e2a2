"""Warns where a trial counter or a condition contradicts who did the trials, or their order."""

import re

import numpy as np
import pandas as pd

from ....core.text import counted
from ..cells import fold, natural_order
from ..dates import sortable
from ..names import CONDITION, PHASES, bare, called, entity, part_of_study
from ..table import listing
from .people import sort_keys
from .remarks import Remarks
from .sequence import IN_TIME, TrialOrder, repeated


def check_order(trials: TrialOrder, remarks: Remarks) -> str:
    """The order of `trials` in words. `remarks` is warned of whatever contradicts it."""
    order, counter = trials.layout.order, trials.counter()
    how = f"sorted by {', '.join(order)}" if order else "as in the files"
    before = len(remarks.warnings)
    _check_text(trials, remarks)
    if order and _order_settles(trials, counter, remarks):
        return how
    finding = _check_counter(trials, counter, remarks) if counter else "no column counts the trials"
    if not finding.endswith("throughout"):
        _check_parts(trials, remarks)
    return f"{how}; {finding}" if len(remarks.warnings) == before else f"{how}; see the warnings"


def check_conditions(trials: TrialOrder, remarks: Remarks) -> None:
    """Warn `remarks` where `trials` go from one condition, or BIDS task, to another."""
    layout = trials.layout
    stated = {*map(fold, (*layout.roles(), *layout.order))}
    tasks = ["task"] if entity(trials.table.files[0], "task") and trials.table.has("task") else []
    # To sort by a part, such as a session, is to say that one person did them all.
    problems = trials.groups(*filter(trials.table.has, (*layout.problem, *layout.order[:-1])))
    subject = ",".join(layout.subject) or "file"
    for name in (*called(trials.table.header, CONDITION), *tasks):
        labels = trials.table.labels(name)
        if fold(name) in stated or all(fold(each) in PHASES for each in set(labels)):
            continue
        groups = trials.groups(name)
        changes = trials.changes(groups) & ~trials.changes(problems)
        changes[1:] &= pd.notna(labels[1:]) & pd.notna(labels[:-1])
        mixed = np.count_nonzero(np.diff(groups)) >= 2 * len(set(groups))  # a kind of trial
        if changes.any() and not mixed:
            remarks.warn(
                f"{trials.who(changes)} in more than one {name!r}, and are learned as one "
                f"sequence. If they are different people, give --subject {name},{subject}; "
                f"if the categories change, --problem {name}; or choose one with --where."
            )


def _check_text(trials: TrialOrder, remarks: Remarks) -> None:
    """Dates can be read in two ways, and the alphabet puts `test` before `train`."""
    table = trials.table
    for name in filter(table.has, trials.layout.order):
        if table.is_numeric(name):
            continue
        labels = table.labels(name)
        words = sorted(set(labels), key=natural_order)
        if len(sortable(words)) > 1:
            remarks.warn(
                f"The dates in {name!r}, such as {words[0][:40]!r}, were sorted with the month "
                "first. If the day comes first, write them as 2024-03-28."
            )
        if len(words) < 2 or any(re.search(r"\d", word) for word in words):
            continue
        sentence = f"{name!r} was sorted alphabetically: {listing(words, 6)}."
        same_file = table.files == np.roll(table.files, 1)
        moved = trials.changes(labels) & same_file & (table.rows < np.roll(table.rows, 1))
        if moved.any():
            remarks.warn(
                f"{sentence} The files have another order ({trials.place(int(np.argmax(moved)))}). "
                "If theirs is right, leave --order out; or else number these parts."
            )
        else:
            remarks.note(sentence)


def _order_settles(trials: TrialOrder, counter: str | None, remarks: Remarks) -> bool:
    """Whether the stated order leaves nothing open, or has been warned of."""
    table, order = trials.table, trials.layout.order
    keys = pd.DataFrame(dict(enumerate([trials.people, *sort_keys(table, order)])))
    ties = keys.duplicated().to_numpy()
    across = ties & (table.files != np.roll(table.files, 1))
    by_counter = counter is not None and fold(counter) in map(fold, order)
    woven = np.count_nonzero(across) > len(set(table.files))
    if not ties.any() or not (by_counter or woven):
        return not ties.any()
    row = int(np.argmax(across if across.any() else ties))
    parts = [name for name in trials.parts() if fold(name) not in map(fold, order)]
    cure = f"--order {','.join([*(parts[:1] or ['COLUMN']), *order])}"
    place = f"{table.files[row]}, rows {table.rows[row - 1]} and {table.rows[row]}"
    if across.any():
        place = f"{table.files[row - 1]} and {table.files[row]}"
        cure = f"--order file,{','.join(order)}"
    remarks.warn(
        f"The values of {', '.join(order)} repeat within a participant on "
        f"{counted(int(ties.sum()), 'trial')} ({place}), so those are interleaved. Leave out "
        f"a copy, tell people apart with --subject, or put the parts in turn with {cure}."
    )
    return True


def _check_counter(trials: TrialOrder, name: str, remarks: Remarks) -> str:
    table, numbers = trials.table, trials.table.numbers(name)
    parts = trials.parts()
    whole = trials.groups()
    if repeated(whole, numbers).any():
        named = {file: part_of_study(file) for file in set(table.files)}
        in_order = "file" in (*trials.layout.order, *trials.layout.problem)
        files = table.files if in_order else np.array([named[file] for file in table.files])
        groups = trials.groups(*parts, also=files)
    else:
        groups = whole
    repeats = repeated(groups, numbers)
    if repeats.any():
        remarks.warn(_repetition(trials, name, numbers, groups, repeats))
        return ""
    falls = pd.Series(numbers).groupby(groups).diff().to_numpy() < 0
    if falls.any():
        row = int(np.argmax(falls))
        used = (
            [] if groups is whole else [p for p in parts if trials.changes(trials.groups(p)).any()]
        )
        remarks.warn(
            f"{trials.who(falls)} out of order by {name!r} ({trials.place(row)}), and would be "
            f"learned so. Sort the trials with --order {','.join([*used, name])}."
        )
    return f"{name!r} rises {'throughout' if groups is whole else 'within each part'}"


def _repetition(
    trials: TrialOrder, name: str, numbers: np.ndarray, groups: np.ndarray, repeats: np.ndarray
) -> str:
    table, row = trials.table, int(np.argmax(repeats))
    first = int(np.argmax((groups == groups[row]) & (numbers == numbers[row])))
    if table.files[first] != table.files[row]:
        return (
            f"{table.files[first]} and {table.files[row]} repeat the same {name!r} numbers for "
            f"participant {trials.people[row]}, and were joined. Leave out a copy or a false "
            "start; for different people, give --subject file; and if the files follow one "
            f"another, --order file,{name}."
        )
    if first == row - 1:
        return (
            f"{name!r} repeats on {counted(int(repeats.sum()), 'row')} ({trials.place(row)}), "
            "each of which counts as a trial. Keep one row for each trial with --where, or "
            "tell people apart with --subject."
        )
    restarts = trials.changes(numbers) & (numbers < np.roll(numbers, 1))
    marks = (
        other
        for other in table.header
        if other
        and table.header.count(other) == 1
        and not (changes := trials.changes(trials.groups(other)))[~restarts].any()
        and changes.any()
    )
    column = next(marks, "COLUMN")
    people = ",".join([column, *trials.layout.subject])
    return (
        f"{name!r} restarts {counted(int(restarts.sum()), 'time')} within a participant "
        f"({trials.place(row)}). If another person begins there, give --subject {people}; if "
        f"new categories do, --problem {column}; and if only a block, --order {column},{name}."
    )


def _check_parts(trials: TrialOrder, remarks: Remarks) -> None:
    """Blocks or sessions that each come once, but not in turn, as when sorted as text."""
    stated = {*map(fold, (*trials.layout.order, *trials.layout.roles()))}
    problems = trials.groups(*filter(trials.table.has, trials.layout.problem))
    for name in trials.table.header:
        timed = re.fullmatch(IN_TIME, bare(name)) and fold(name) not in stated
        numbers = trials.numbers(name) if timed else None
        if numbers is None:
            continue
        starts = trials.changes(numbers) | (np.diff(problems, prepend=-1) != 0)
        others = [part for part in trials.parts() if part != name]
        falls = trials.changes(numbers) & (numbers < np.roll(numbers, 1))
        falls &= ~trials.changes(trials.groups(*others))
        if falls.any() and not repeated(problems[starts], numbers[starts]).any():
            order = ",".join(filter(None, [name, trials.counter()]))
            remarks.warn(
                f"{trials.who(falls)} out of order by {name!r} "
                f"({trials.place(int(np.argmax(falls)))}). If it counts in time, sort the "
                f"trials with --order {order}."
            )
            return
