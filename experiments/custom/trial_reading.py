"""The options that say what people answered and were told, for an experiment that replays them."""

import re
from pathlib import Path
from typing import Any

from pydantic import Field

from ...storage.user_tables.reader import Source
from ...storage.user_tables.table import Table
from ...storage.user_tables.trials.layout import ORIGINS, FeedbackKind, FilePath, Names, TrialLayout
from ...storage.user_tables.trials.opening import open_trials
from .reading import Columns, Conditions, Reading

SYNONYMS = {"subject": "participant", "categories": "labels"}
"""A fit's names for two options, which here are the names of an experiment's methods."""
_ORDERS = ("auto", "listed", "shuffled")


class TrialReading(Reading):
    """How to read people's trials, with the options of a fit."""

    results: FilePath | None = Field(
        default=None,
        description="People's results: a summary or their trials, in a file or a folder. Unset, "
        "human.csv or human.xlsx beside the stimuli, or the table's own responses.",
    )
    order: Columns = Field(
        default="auto",
        description="Within a block: listed or shuffled. auto keeps trials, and shuffles a list. "
        "Or the columns to sort trials by.",
    )
    labels: Names = Field(default=(), description="All the categories, in order.")
    keys: str | dict[Any, Any] | None = Field(
        default=None, description="What responses mean: f=A,j=B, KEY= for missed, *= for others."
    )
    correct: str | None = Field(
        default=None, description="The column to derive responses from, for counterbalanced keys."
    )
    feedback: str | None = Field(
        default=None, description="The column of the feedback shown: a label, or right and wrong."
    )
    feedback_kind: FeedbackKind = Field(
        default="auto", description="Which of those it is, where 0 and 1 could be either."
    )
    test: Conditions = Field(default=None, description="The test's rows, chosen as in where.")

    def layout(self) -> TrialLayout:
        return (
            super()
            .layout()
            .replace(
                categories=self.labels,
                keys=self.keys or {},
                correct=self.correct,
                feedback=self.feedback,
                feedback_kind=self.feedback_kind,
                test=self.test.split("&") if self.test else (),
                order=() if self.order in _ORDERS else self.order,
            )
        )

    def _open(self, source: Source, more: list[str]) -> tuple[Table, dict[str, Path], TrialLayout]:
        """With `results`, the columns of people and responses need only be there."""
        if not self.results:
            return super()._open(source, more)
        layout = self.layout()
        bare = layout.replace(response=None, correct=None, subject=())
        table, folders = open_trials(source, bare, more)
        here = {n: v for n in ("response", "correct") if (v := getattr(layout, n)) and table.has(v)}
        if all(table.has(name) or name in ORIGINS for name in layout.subject):
            here["subject"] = layout.subject
        return table, folders, bare.replace(**here)


def as_settings(message: str) -> str:
    """The reader's `message`, whose flags such as `--sheet` a run takes through `--set`."""

    def setting(flag: re.Match[str]) -> str:
        name = SYNONYMS.get(flag[1], flag[1].replace("-", "_"))
        if name not in TrialReading.model_fields:
            return flag[0]
        value = flag[2][1:] if flag[2] and flag[2][1:] not in _NO_VALUES else None
        return f"--set {name}={value}" if value else f"--set {name}=...{flag[2] or ''}"

    settings = re.sub(r"(?<= )--([a-z-]+)([ =][^ (]+)?", setting, message)
    return settings.replace("....", "...")


_NO_VALUES = ("and", "or", "if", "too.", "were", "gives", "takes")
"""Words that follow a flag in a sentence."""
