"""Joins a fit's trials to their timing, and cuts them into scanner runs."""

from pathlib import Path

import numpy as np
import pandas as pd

from ...core.errors import SpikecatError
from ...core.text import comma_list
from ...storage.user_tables.cells import fold, spell_label, to_number
from ...storage.user_tables.formats.endings import stem
from ...storage.user_tables.missing import mark_missing
from ...storage.user_tables.reader import Source, read_table
from ...storage.user_tables.table import Table, listing
from ...storage.user_tables.trials.people import subject_column
from .names import bids_label, entity, label_key
from .options import Timing
from .runs import ScannerRun, cut, run_labels

LONGEST_RUN = 7200
"""Seconds. Later onsets are most likely milliseconds, or the time of day."""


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
    table = _read(trials, source, timing)
    untimed = _untimed(table, timing)
    times, labels = _times(table, timing), run_labels(table, comma_list(timing.run))
    rows_of = pd.Series(range(len(table))).groupby(_subject_keys(table, keys)).indices

    runs, absent, reordered = [], [], []
    for key, (subject, person) in zip(keys, trials.groupby("subject", sort=False), strict=True):
        if key not in rows_of or (source is None and untimed[rows_of[key]].all()):
            absent.append(subject)
            continue
        rows = _in_trial_order(table, np.asarray(rows_of[key]), person)
        if (np.diff(rows) < 0).any():
            reordered.append(subject)
        timed = person.assign(**{name: column[rows] for name, column in times.items()})
        own = _with_the_fits_session(table, rows, labels.iloc[rows], person)
        for run in cut(str(subject), timed, own):
            _check(table, rows[: len(run.trials)], run.trials, timing)
            runs.append(run)
            rows = rows[len(run.trials) :]
    if not runs:
        raise SpikecatError(
            f"{table.source} has timing for {listing(rows_of)}, "
            f"but the fit is of {listing(absent)}."
        )
    notes = table.account()
    if reordered:
        notes.append(f"Sorted the timing by its column 'trial' for {listing(reordered)}.")
    for name in ("duration", "feedback_duration"):
        if table.has(name) and name not in timing.model_fields_set:
            notes.append(
                f"The column {name!r} was not used: each lasts {getattr(timing, name):g} s. To use "
                f"it, give --{name.replace('_', '-')} {name}."
            )
    if absent:
        notes.append(f"Left out, with no timing: {listing(absent)}.")
    return runs, notes


def _read(trials: pd.DataFrame, source: Source | None, timing: Timing) -> Table:
    if timing.feedback_offset is not None and "feedback_onset" in timing.model_fields_set:
        raise SpikecatError("Give --feedback-onset or --feedback-offset, not both.")
    if source is None:
        if timing.where:
            raise SpikecatError("--where selects rows of --timing. Give that too, or leave it out.")
        table = read_table(trials).named("The fit's trials.csv", first_row=2)
    else:
        options = {name: getattr(timing, name) for name in ("sheet", "encoding", "decimal")}
        table = read_table(source, [timing.onset], **options)
    times = [timing.onset, timing.feedback_onset]
    table = mark_missing(table, timing.missing, answers=times).select(timing.where)
    if timing.feedback_offset is None and not table.has(timing.feedback_onset):
        raise SpikecatError(
            f"{table.source} has no column {timing.feedback_onset!r}. Name it with "
            "--feedback-onset, or give the time since the stimulus with --feedback-offset. Its "
            f"columns are: {listing(table.header, 40)}."
        )
    return table if source is None else table.drop(_untimed(table, timing), "no timing")


def _untimed(table: Table, timing: Timing) -> np.ndarray:
    untimed = pd.isna(table.text(timing.onset))
    if timing.feedback_offset is None:
        untimed &= pd.isna(table.text(timing.feedback_onset))
    return untimed


def _times(table: Table, timing: Timing) -> dict[str, np.ndarray]:
    scale = 1e-3 if timing.time_unit == "ms" else 1.0

    def seconds(given: str) -> np.ndarray:
        number = to_number(given)
        return table.numbers(given) * scale if number is None else np.full(len(table), number)

    times = {"onset": table.numbers(timing.onset) * scale}
    for name in ("duration", "feedback_duration"):
        given = str(getattr(timing, name))
        number = to_number(given)
        if number is not None and not 0 < number <= 600:
            raise SpikecatError(f"{name} must be above 0 and at most 600 seconds, not {given}.")
        times[name] = seconds(given)
    if timing.feedback_offset is None:
        return times | {"feedback_onset": table.numbers(timing.feedback_onset) * scale}
    delays = [seconds(part) for part in comma_list(str(timing.feedback_offset))]
    return times | {"feedback_onset": times["onset"] + np.sum(delays, axis=0)}


def _with_the_fits_session(
    table: Table, rows: np.ndarray, labels: pd.DataFrame, person: pd.DataFrame
) -> pd.DataFrame:
    """The timing's labels, with the session that the fitted files named if the timing has none."""
    if "ses" not in person:
        return labels
    fitted = [spell_label(str(label)) for label in person["ses"].astype(object).fillna("")]
    timed = [named or hint for named, hint in zip(labels["ses"], labels["ses_hint"], strict=True)]
    for row, ours, theirs, named in zip(rows, fitted, timed, labels["ses"], strict=True):
        if ours and named and label_key(ours) != label_key(theirs):
            raise SpikecatError(
                f"{table.files[row]} is of ses-{theirs}, but the fit has that trial in ses-{ours}. "
                "Give --timing the files of the fitted sessions."
            )
    return labels.assign(ses_hint=[ours or hint for ours, hint in zip(fitted, timed, strict=True)])


def _subject_keys(table: Table, fitted: list[str]) -> np.ndarray:
    """Each row's participant, by a column or else by the files, as the fit named them."""
    column = subject_column(table)
    keys = np.array([])
    if column:
        keys = np.array([fold(bids_label(name)) for name in table.labels(column, required=True)])
    if np.isin(keys, fitted).any():
        return keys
    by_file = np.array([fold(bids_label(entity(f, "sub") or stem(Path(f)))) for f in table.files])
    return keys if column and not np.isin(by_file, fitted).any() else by_file


def _in_trial_order(table: Table, rows: np.ndarray, person: pd.DataFrame) -> np.ndarray:
    if len(rows) != len(person):
        raise SpikecatError(
            f"{table.files[rows[0]]}: participant {person['subject'].iloc[0]} has {len(rows):,} "
            f"rows of timing, but {len(person):,} trials in the fit. Give one row a trial, or "
            "select those rows with --where."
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
    offset = timing.feedback_offset is not None
    feedback_column = timing.feedback_offset if offset else timing.feedback_onset
    late = "If it counts from the stimulus, give it as --feedback-offset."
    if offset:
        late = "Count from the stimulus's onset, and give --time-unit ms for milliseconds."
    else:
        late = f"{unit} {late}"
    lasting = "needs a duration above 0 and at most 600 seconds."
    for wrong, column, problem in (
        (np.isnan(onset), timing.onset, "needs a value."),
        (taught & np.isnan(feedback), feedback_column, "needs a value."),
        ((onset < -20) | (onset > LONGEST_RUN), timing.onset, f"lies outside any run. {unit}"),
        (
            np.diff(onset, prepend=-np.inf) <= 0,
            timing.onset,
            "is not later than the trial before. If a new run begins here, say so with --run.",
        ),
        (
            taught & ((feedback < onset) | (feedback > np.append(onset[1:], LONGEST_RUN))),
            feedback_column,
            f"does not lie between its stimulus's onset and the next. {late}",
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
