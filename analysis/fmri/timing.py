"""Joins a fit's trials to their timing, and cuts them into scanner runs."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.errors import SpikecatError
from ...storage.user_tables.cells import fold, to_number
from ...storage.user_tables.reader import Source, read_table
from ...storage.user_tables.table import Table, listing
from .options import Timing

LONGEST_RUN = 7200
"""Seconds. Later onsets are most likely milliseconds, or the time of day."""


@dataclass(frozen=True, eq=False)
class ScannerRun:
    """One person's trials in one run."""

    subject: str
    """The participant's name in the fit."""
    number: int
    """The run's number in the timing, or else its place among the person's runs, from 1."""
    trials: pd.DataFrame
    """A fit's columns, with `onset`, `duration`, `feedback_onset` and `feedback_duration`."""

    @property
    def names(self) -> tuple[str, str]:
        """Such as `sub-02` and `run-01`."""
        return f"sub-{bids_label(self.subject)}", f"run-{self.number:02}"


def bids_label(subject: str) -> str:
    """The participant's name `subject` in letters and digits, with a number padded to two."""
    label = re.sub(r"[^A-Za-z0-9]", "", re.sub(r"(?i)^sub-", "", subject))[:60]
    return label.zfill(2) if label.isdigit() else label


def scanner_runs(
    trials: pd.DataFrame, source: Source | None, timing: Timing
) -> tuple[list[ScannerRun], list[str]]:
    """Everyone's scanner runs, and notes on what was left out.

    Args:
        trials: The trials of one fitted model.
        source: Tables with one row for each trial. None takes the timing from `trials`.
        timing: Names the columns, and gives their unit.
    """
    keys = [fold(bids_label(name)) for name in trials["subject"].unique()]
    if "" in keys or len(set(keys)) < len(keys):
        raise SpikecatError(
            "BIDS needs participants' names that differ in their letters and digits (A-Z, 0-9). "
            f"Rename them and fit again: {listing(trials['subject'].unique())}."
        )
    if source is None and fold(timing.onset) not in map(fold, trials.columns):
        raise SpikecatError(
            f"The fit's trials have no column {timing.onset!r}. Name the columns with --onset and "
            "--feedback-onset, give a table with --timing, or try --simulate gradient."
        )
    table = read_table(trials if source is None else source, [timing.onset, timing.feedback_onset])
    if source is None:
        table = table.named("The fit's trials.csv", first_row=2)
    untimed = pd.isna(table.text(timing.onset)) & pd.isna(table.text(timing.feedback_onset))
    table = table.drop(untimed, "no timing") if source is not None else table
    times, labels = _times(table, timing), _run_labels(table, timing)
    rows_of = pd.Series(range(len(table))).groupby(_subject_keys(table)).indices

    runs, absent = [], []
    for key, (subject, person) in zip(keys, trials.groupby("subject", sort=False), strict=True):
        if key not in rows_of or (source is None and untimed[rows_of[key]].all()):
            absent.append(subject)
            continue
        rows = _in_trial_order(table, np.asarray(rows_of[key]), person)
        timed = person.assign(**{name: column[rows] for name, column in times.items()})
        starts = np.flatnonzero(labels[rows][1:] != labels[rows][:-1]) + 1
        given = [fold(labels[rows[start]]) for start in (0, *starts)]
        keep = len(set(given)) == len(given) and all(re.fullmatch("[0-9]{1,6}", g) for g in given)
        for place, part in enumerate(np.split(np.arange(len(rows)), starts)):
            number = int(given[place]) if keep else place + 1
            runs.append(ScannerRun(str(subject), number, timed.iloc[part]))
            _check(table, rows[part], runs[-1].trials, timing)
    if not runs:
        raise SpikecatError(
            f"{table.source} has timing for {listing(rows_of)}, "
            f"but the fit is of {listing(absent)}."
        )
    notes = table.account()
    if absent:
        notes.append(f"Left out, with no timing: {listing(absent)}.")
    return runs, notes


def _times(table: Table, timing: Timing) -> dict[str, np.ndarray]:
    scale, times = 1e-3 if timing.time_unit == "ms" else 1.0, {}
    for name in ("onset", "duration", "feedback_onset", "feedback_duration"):
        given = str(getattr(timing, name))
        seconds = to_number(given) if name.endswith("duration") else None
        if seconds is None:
            times[name] = table.numbers(given) * scale
        elif not 0 < seconds <= 600:
            raise SpikecatError(f"{name} must be above 0 and at most 600 seconds, not {given}.")
        else:
            times[name] = np.full(len(table), seconds)
    return times


def _subject_keys(table: Table) -> np.ndarray:
    column = next(filter(table.has, ("subject", "participant", "participant_id")), None)
    if column:
        names = table.labels(column, required=True)
    else:
        names = [_entity(file, "sub") or Path(file).stem for file in table.files]
    return np.array([fold(bids_label(name)) for name in names])


def _run_labels(table: Table, timing: Timing) -> np.ndarray:
    columns = [name.strip() for name in timing.run.split(",")]
    if (
        columns == ["run"]
        and not table.has("run")
        and all(_entity(f, "run") for f in {*table.files})
    ):
        return np.array([_entity(file, "run") for file in table.files], dtype=object)
    parts = zip(*(table.labels(name) for name in columns), strict=True)
    return np.array([" ".join(map(str, part)) for part in parts], dtype=object)


def _entity(file: str, key: str) -> str | None:
    found = re.search(rf"(?:^|_){key}-([A-Za-z0-9]+)", Path(file).name)
    return found[1] if found else None


def _in_trial_order(table: Table, rows: np.ndarray, person: pd.DataFrame) -> np.ndarray:
    if len(rows) != len(person):
        raise SpikecatError(
            f"{table.files[rows[0]]}: participant {person['subject'].iloc[0]} has {len(rows):,} "
            f"rows of timing, but {len(person):,} trials in the fit. Give one row a trial."
        )
    if table.has("trial") and table.is_numeric("trial"):
        numbers = table.numbers("trial")[rows]
        if len(np.unique(numbers)) == len(rows):
            return rows[np.argsort(numbers)]
    return rows


def _check(table: Table, rows: np.ndarray, trials: pd.DataFrame, timing: Timing) -> None:
    onset, feedback = trials["onset"].to_numpy(), trials["feedback_onset"].to_numpy()
    taught = trials["phase"].to_numpy() == "train"
    unit = "Count from the run's first scan, and give --time-unit ms for milliseconds."
    lasting = "needs a duration above 0 and at most 600 seconds."
    for wrong, column, problem in (
        (np.isnan(onset), timing.onset, "needs a value."),
        (taught & np.isnan(feedback), timing.feedback_onset, "needs a value."),
        ((onset < -20) | (onset > LONGEST_RUN), timing.onset, f"lies outside any run. {unit}"),
        (
            np.diff(onset, prepend=-np.inf) <= 0,
            timing.onset,
            "is not later than the trial before. If a new run begins here, say so with --run.",
        ),
        (
            taught & ((feedback < onset) | (feedback > np.append(onset[1:], LONGEST_RUN))),
            timing.feedback_onset,
            f"does not lie between its stimulus's onset and the next. {unit}",
        ),
        (~trials["duration"].between(0, 600, "right"), timing.duration, lasting),
        (
            taught & ~trials["feedback_duration"].between(0, 600, "right"),
            timing.feedback_duration,
            lasting,
        ),
    ):
        places = np.flatnonzero(wrong)
        if places.size:
            raise table.error(int(rows[places[0]]), str(column), problem)
