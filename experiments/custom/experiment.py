"""A user's own experiment, from folders of images, a generated set or a table."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from ...core.errors import SpikecatError, unknown
from ...core.params import COMMAS
from ...core.records import NONE, Block, Item, Task
from ...storage.user_tables.cells import fold
from ...storage.user_tables.missing import mark_missing
from ...storage.user_tables.reader import read_table
from ...storage.user_tables.table import Table
from ...storage.user_tables.trials.layout import FilePath
from ...storage.user_tables.trials.remarks import Remarks
from ...storage.user_tables.trials.summary import DataSummary
from ..base import Schedule, Subject
from ..study_or_feedback import StudyOrFeedback
from . import people
from .groups import Group, digest, make_groups
from .material import Material, note
from .scoring import Scoring
from .trial_reading import SYNONYMS, TrialReading, as_settings

MAX_CATEGORIES = 1000

Key = Literal["condition", "problem", "phase", "category", "item", "stimulus", "block"]


class CustomExperiment(TrialReading, StudyOrFeedback):
    """Your own stimuli or trials, and optionally people's results to score against."""

    name: ClassVar[str] = "own"
    synonyms: ClassVar[Mapping[str, str]] = SYNONYMS

    path: FilePath = Field(description="A folder of images, a generated set, or a table.")
    blocks: int = Field(default=5, ge=1, le=10_000, description="Passes over a list of stimuli.")
    criterion: float | None = Field(
        default=None, gt=0, le=1, description="End a problem's training at this block accuracy."
    )
    scale: bool = Field(default=True, description="Scale each feature to run from 0 to 1.")
    by: Annotated[tuple[Key, ...], COMMAS] = Field(
        default=(), description="The columns that make a cell of the summary."
    )
    choice: str | None = Field(
        default=None, description="Score the share of this response, and not of errors."
    )

    def conditions(self) -> tuple[str, ...]:
        return tuple(self._groups)

    def categories(self) -> tuple[str, ...]:
        return self._material.values("category")

    def items(self, subject: Subject) -> Sequence[Item]:
        self.human()  # a fault in people's results must stop a run before its first subject
        return self._groups[subject.condition].seen_by(subject.place).items

    def task(self, items: Sequence[Item]) -> Task:
        shared = (group.task for group in self._groups.values() if group.items is items)
        return next(shared, None) or super().task(items)

    def schedule(self, subject: Subject, items: Sequence[Item]) -> Schedule:
        material, group = self._material, self._groups[subject.condition].seen_by(subject.place)
        rows, rng = group.orders[subject.place % len(group.orders)], subject.stream("order")
        shuffled = not material.sequence if self.order == "auto" else self.order == "shuffled"
        studies = self._studies(subject)
        problem, learned = None, False
        for block in material.blocks(rows, 1 if studies else self.blocks):
            changed = problem is not None and block.problem != problem
            problem, learned = block.problem, learned and not changed
            if learned and block.phase == "train":
                continue
            shown = rng.permutation(block.rows) if shuffled else block.rows
            ask = block.phase == "test" or not studies
            columns = {"problem": problem} if problem else {}
            correct = yield Block(
                group.item_of_row[shown],
                block.phase,
                block.number,
                ask,
                changed,
                columns,
                feedback=self._feedback[shown] if self.feedback else None,
                right_or_wrong=material.right_or_wrong and ask,
            )
            if block.phase == "train" and self.criterion:
                learned = correct.mean() >= self.criterion

    def cells(self) -> tuple[str, ...]:
        return self._scoring.cells

    def measure(self) -> str:
        choice = self._scoring.choice
        return f"Proportion of {choice} responses" if choice else super().measure()

    def scored(self, trials: pd.DataFrame) -> pd.DataFrame:
        return self._scoring.scored(trials)

    def human(self) -> pd.DataFrame | None:
        return self._people.cells

    def human_spread(self) -> pd.DataFrame | None:
        return self._people.spread

    def fingerprint(self) -> dict[str, str]:
        return self._hashes

    def data_summary(self) -> dict[str, Any]:
        summary, remarks = self._material.summary, self._people.remarks
        assert summary is not None
        notes, warnings = summary.notes + remarks.notes, summary.warnings + remarks.warnings
        summary = _in_settings(replace(summary, notes=notes, warnings=warnings))
        return summary.to_dict() | {"lines": [str(self._material), *summary.lines()]}

    def _studies(self, subject: Subject) -> bool:
        """Left to itself, a model only studies where no training trial is to be scored."""
        cells, with_people = self.cells(), self.human() is not None
        scores_training = not self._scoring.has_test or "block" in cells
        scores_training |= self._material.sequence or (with_people and "phase" in cells)
        return self.only_studies(subject) and not (self.training == "auto" and scores_training)

    # Files are read once. What they held travels with the experiment to other processes.

    @cached_property
    def _material(self) -> Material:
        with _flags_as_settings():
            material = self.material(self.path)
        count = len(material.values("category"))
        if not 2 <= count <= MAX_CATEGORIES:
            raise SpikecatError(
                f"An experiment takes 2 to {MAX_CATEGORIES:,} categories, and {self.path} has "
                f"{count:,}."
            )
        if "train" not in material.values("phase"):
            raise SpikecatError(f"{self.path} has nothing to train on. Give some the phase train.")
        assert material.summary is not None
        note(f"{self.path}: {material}", *_in_settings(material.summary).lines())
        return material

    @cached_property
    def _feedback(self) -> np.ndarray:
        """For each row, the number of the category that its feedback goes by."""
        numbers = {name: number for number, name in enumerate(self.categories())}
        return np.array([numbers.get(name, NONE) for name in self._material.rows["feedback"]])

    @cached_property
    def _groups(self) -> dict[str, Group]:
        return make_groups(self._material, scale=self.scale)

    @cached_property
    def _results(self) -> Table | None:
        beside = [Path(self.path, name) for name in ("human.csv", "human.xlsx")]
        source = self.results or next(filter(Path.is_file, beside), None)
        if source is None:
            return None
        with _flags_as_settings():
            hints = [*filter(None, (self.response, self.correct)), "response", "stimulus"]
            table = read_table(source, hints=hints, encoding=self.encoding, decimal=self.decimal)
        return mark_missing(table, self.missing, self.not_missing)

    @cached_property
    def _scoring(self) -> Scoring:
        spellings = {fold(category): category for category in self.categories()}
        if self.choice and fold(self.choice) not in spellings:
            raise unknown("choice", self.choice, self.categories())
        given = () if self._results is None else people.summary_cells(self._results, self.layout())
        if given and self.by and set(given) != set(self.by):
            raise SpikecatError(f"People's results are by {' and '.join(given)}. Leave out by.")
        by = tuple(dict.fromkeys(self.by)) or given
        return Scoring(self._material, self.blocks, spellings.get(fold(self.choice or "")), by)

    @cached_property
    def _people(self) -> people.People:
        table, layout = self._results, self.layout()
        if table is None:
            return people.People(*self._averaged(people.own_trials(self._material)), Remarks())
        remarks = Remarks(table.account())
        with _flags_as_settings():
            if people.summary_cells(table, layout):
                cells, spread = people.read_summary(table, self._scoring), None
            else:
                trials = people.read_trials(table, self._material, layout, remarks)
                cells, spread = self._averaged(trials)
        remarks.notes = [f"People's results: {text}" for text in remarks.notes]
        note(*map(as_settings, [*remarks.notes, *(f"Warning: {w}" for w in remarks.warnings)]))
        return people.People(cells, spread, remarks)

    def _averaged(
        self, trials: pd.DataFrame | None
    ) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
        if trials is None:
            return None, None
        return self._scoring.average(trials), self._scoring.spread(trials)

    @cached_property
    def _hashes(self) -> dict[str, str]:
        roles = self._material.rows.to_csv(lineterminator="\n").encode()  # a move changes a role
        hashes = {"stimuli": digest(self._material.files, roles)}
        if self._results is not None:
            hashes["human results"] = digest(map(Path, dict.fromkeys(self._results.files)))
        return hashes


@contextmanager
def _flags_as_settings() -> Iterator[None]:
    """The readers' messages name flags, such as `--sheet`, which `run` takes through `--set`."""
    try:
        yield
    except SpikecatError as error:
        raise SpikecatError(as_settings(str(error))) from None


def _in_settings(summary: DataSummary) -> DataSummary:
    notes, warnings = ([*map(as_settings, each)] for each in (summary.notes, summary.warnings))
    return replace(summary, notes=notes, warnings=warnings)
