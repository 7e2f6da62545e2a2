"""Cuts a person's timed trials into scanner runs, and works out what each run is called."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...storage.user_tables.cells import fold
from ...storage.user_tables.table import Table
from .names import OF_A_RUN, bids_label, entity, label_key

_COLUMNS = {"ses": ("ses", "session"), "task": ("task",)}


@dataclass(frozen=True, eq=False)
class ScannerRun:
    """One person's trials in one run."""

    subject: str
    """The participant's name in the fit."""
    number: int
    """The run's number in the timing, or else its place among the person's runs, from 1."""
    trials: pd.DataFrame
    """A fit's columns, with `onset`, `duration`, `feedback_onset` and `feedback_duration`."""
    entities: Mapping[str, str] = field(default_factory=dict)
    """The BIDS labels in its timing file's name, such as `ses` and `task`."""
    hints: Mapping[str, str] = field(default_factory=dict)
    """The `ses` and `task` that its columns give, which need not be BIDS labels."""
    index: int | None = None
    """Its number among the runs of one session and task, if that is not `number`."""
    numbered: bool = True
    """Whether the timing tells runs apart by more than their files."""

    @property
    def session(self) -> str | None:
        """The label of the visit, if the timing has one."""
        return self.entities.get("ses") or self.hints.get("ses")

    @property
    def names(self) -> tuple[str, str]:
        """Such as `sub-02` and `run-01`."""
        return f"sub-{bids_label(self.subject)}", f"run-{self.number:02}"

    def __str__(self) -> str:
        if self.session is None:
            return " ".join(self.names)
        return f"{self.names[0]} ses-{self.session} run-{self.index or self.number:02}"


def run_labels(table: Table, columns: list[str]) -> pd.DataFrame:
    """For each row: its `run`, the labels in its file's name, and `ses_hint` and `task_hint`.

    Args:
        table: The timing.
        columns: Those that tell runs apart. Without the default one, the files' names do.
    """
    codes, files = pd.factorize(table.files)
    labels = pd.DataFrame(
        {key: [entity(file, key) or "" for file in files] for key in (*OF_A_RUN, "run")}
    ).iloc[codes]
    if columns != ["run"] or table.has("run"):
        parts = zip(*(table.labels(name) for name in columns), strict=True)
        labels["run"] = [" ".join(label or "" for label in part) for part in parts]
    labels["file"] = np.where(labels["run"] == "", codes, -1)
    for key, names in _COLUMNS.items():
        name = next(filter(table.has, names), None)
        labels[f"{key}_hint"] = [value or "" for value in table.labels(name)] if name else ""
    return labels.reset_index(drop=True)


def cut(subject: str, trials: pd.DataFrame, labels: pd.DataFrame) -> list[ScannerRun]:
    """One person's runs, in order.

    Args:
        subject: The person's name.
        trials: Their trials, with timing.
        labels: Those trials' rows of `run_labels`.
    """

    def changes(*names: str) -> np.ndarray:
        values = labels[list(names)].to_numpy()
        return np.any(values[1:] != values[:-1], axis=1)

    # A column named `session` or `task` may also change within a scan, but then the clock runs on.
    restarts = changes("ses_hint", "task_hint") & (np.diff(trials["onset"]) <= 0)
    starts = np.flatnonzero(changes("run", "file", *OF_A_RUN) | restarts) + 1
    parts = np.split(np.arange(len(trials)), starts)
    given = [fold(labels["run"].iloc[part[0]]) for part in parts]
    entities = [_constant(labels.iloc[part], OF_A_RUN, "") for part in parts]
    hints = [_constant(labels.iloc[part], tuple(_COLUMNS), "_hint") for part in parts]
    groups = [
        (*(label_key(hinted.get(key, "")) for key in _COLUMNS), *named.items())
        for named, hinted in zip(entities, hints, strict=True)
    ]
    within = {
        group: iter(_numbers([g for g, other in zip(given, groups, strict=True) if other == group]))
        for group in Counter(groups)
    }
    runs = []
    for place, number in enumerate(_numbers(given)):
        index = next(within[groups[place]])
        runs.append(
            ScannerRun(
                subject,
                number,
                trials.iloc[parts[place]],
                entities[place],
                hints[place],
                index=None if index == number else index,
                numbered=given[place] != "",
            )
        )
    return runs


def _constant(labels: pd.DataFrame, keys: tuple[str, ...], ending: str) -> dict[str, str]:
    values = {key: set(labels[key + ending]) - {""} for key in keys}
    return {key: found.pop() for key, found in values.items() if len(found) == 1}


def _numbers(given: list[str]) -> list[int]:
    """The labels as numbers, or the places from 1 if one of them repeats or is no number."""
    if len(set(given)) == len(given) and all(re.fullmatch("[0-9]{1,6}", g) for g in given):
        return list(map(int, given))
    return list(range(1, len(given) + 1))
