"""Reads a user's material: folders of images, a generated set, or tables."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from ...core.controls import Flag
from ...core.errors import SpikecatError
from ...core.params import COMMAS, Parameters
from ...core.records import PERCEPTS
from ...stimuli.manifest import MANIFEST, read_manifest
from ...stimuli.saving import TABLE
from ...stimuli.sets import StimulusSet
from ...storage.files import PathLike
from ...storage.images import SUFFIXES
from ...storage.user_tables.cells import fold
from ...storage.user_tables.formats.endings import is_table
from ...storage.user_tables.names import COUNTER, USUAL, called, feature_columns
from ...storage.user_tables.reader import Source
from ...storage.user_tables.table import Table, listing
from ...storage.user_tables.trials.layout import FilePath, Header, Names, TrialLayout
from ...storage.user_tables.trials.opening import mark, open_trials
from ...storage.user_tables.trials.people import subject_column
from ...storage.user_tables.trials.remarks import Remarks
from .columns import guess_features
from .folders import list_files, read_folders
from .material import Material, note
from .tables import table_material

OWN_ROLES = ("condition", "phase", "block", "item", "stimulus")
"""The roles that a fit does not have. Each is taken from the column of its name."""

HOLD_OUT = 0.25
MAX_ROWS = 1_000_000
_PERCEPTS = (PERCEPTS,)


def _joined(separator: str) -> BeforeValidator:
    return BeforeValidator(lambda v: separator.join(v) if isinstance(v, list | tuple) else v)


Columns = Annotated[str | None, _joined(",")]
Conditions = Annotated[str | None, _joined("&")]


def _column(meaning: str) -> Any:
    return Field(default=None, description=f"The table's column for {meaning}.")


def _shared(name: str, default: object) -> Any:
    return Field(default=default, description=TrialLayout.model_fields[name].description)


class Reading(Parameters):
    """How to read a user's material. Columns with the usual names need no option."""

    category: str | None = _column("the right answer")
    image: str | None = _column("the image's path")
    features: Annotated[tuple[str, ...], COMMAS] = Field(
        default=(),
        description="The table's columns for features (numbers or words), or percepts.",
    )
    stimulus: str | None = _column("the stimulus's name")
    item: str | None = _column("the kind of stimulus")
    phase: str | None = _column("train or test")
    block: str | None = _column("the block's number")
    problem: Columns = _column("the problem, where the categories change; or several")
    condition: str | None = _column("the group of subjects")
    participant: Columns = _column("the person whose trials these are; or several")
    response: str | None = _column("that person's answer")
    hold_out: float | None = Field(
        default=None,
        ge=0,
        lt=1,
        description="The share of stimuli kept for the test, where no phase is given. Unset, "
        "it is a quarter of a set or a folder, and none of a table.",
    )
    stimuli: FilePath | None = _shared("stimuli", None)
    digits: Names = _shared("digits", ())
    numbers: Names = _shared("numbers", ())
    where: Annotated[Conditions, Flag(repeat=True, separator="&")] = Field(
        default=None, description="Keep only some rows: COL=A,B, COL!=A or COL>=9, joined by &."
    )
    missing: Names = Field(default=(), description="More values that mean none, such as -.")
    not_missing: Names = _shared("not_missing", ())
    columns: Header = Field(
        default=(), description="The names of the columns, if there is no header."
    )
    sheet: str | None = Field(default=None, description="The sheet of a workbook with several.")
    encoding: str | None = Field(default=None, description="If not Unicode or Windows-1252.")
    decimal: Literal[".", ","] | None = Field(
        default=None, description="The decimal mark, where numbers leave a doubt."
    )

    def read(self, source: PathLike | StimulusSet) -> Material:
        """The material at a path, or in a set. What was guessed or left out is logged.

        Args:
            source: A folder of images, tables, a generated set's folder, or the set itself.
        """
        material = self.material(source)
        if material.summary:
            note(*material.summary.notes, *material.summary.warnings)
        return material

    def material(self, source: PathLike | StimulusSet) -> Material:
        """As `read`, for the same `source`, but with the remarks only in its summary."""
        share = HOLD_OUT if self.hold_out is None else self.hold_out
        if isinstance(source, StimulusSet):
            material = self._from_table(source.table, share, source.features)
            names = material.rows["stimulus"].tolist()
            return replace(material, picture=lambda row: source.image(names[row]))
        path = Path(source)
        if not os.path.exists(path):  # noqa: PTH110 (it tolerates any text)
            raise SpikecatError(f"There is no file or folder {path}.")
        folder = path if path.is_dir() else path.parent
        if path.name == MANIFEST or (path / MANIFEST).is_file():
            return self._from_table(folder / TABLE, share, read_manifest(folder).features)
        layout = self.layout()
        named = [name for name in OWN_ROLES if getattr(self, name)]
        named += [n for n in layout.model_dump(exclude_defaults=True) if n not in _ALSO_RESULTS]
        if not path.is_dir() or _holds_tables(path, bool(named)):
            return self._from_table(path, self.hold_out or 0, None)
        if named:
            raise SpikecatError(f"{named[0]} applies to a table, and {path} is a folder of images.")
        return read_folders(path, share)

    def layout(self) -> TrialLayout:
        """These options, as the reader of trials takes them."""
        same = ("category", "image", "response", "problem", "stimuli", "digits", "numbers")
        same += ("missing", "not_missing", "columns", "sheet", "encoding", "decimal")
        return TrialLayout().replace(
            **{name: getattr(self, name) for name in same},
            features=() if self.features == _PERCEPTS else self.features,
            subject=self.participant,
            stimulus=self.stimulus if self.stimuli else (),
            where=self.where.split("&") if self.where else (),
        )

    def _open(self, source: Source, more: list[str]) -> tuple[Table, dict[str, Path], TrialLayout]:
        layout = self.layout()
        return *open_trials(source, layout, more), layout

    def _from_table(
        self, source: Source, hold_out: float, features: Sequence[str] | None
    ) -> Material:
        columns = {role: name for role in OWN_ROLES if (name := getattr(self, role))}
        if self.stimuli and self.stimulus:  # it may also name their column, or several
            columns["stimulus"] = self.stimulus.rpartition(",")[2].partition("=")[0].strip()
        table, folders, layout = self._open(source, list(columns.values()))
        if len(table) > MAX_ROWS:
            raise SpikecatError(f"{table.source} has over {MAX_ROWS:,} rows. Select some: where.")
        remarks = Remarks()
        if self.features == _PERCEPTS and table.has(PERCEPTS):
            layout = layout.replace(features=_PERCEPTS)
        layout, columns = _with_usual_names(table, layout, columns, remarks)
        table = mark(table, layout)
        if not self.features and features is not None:
            layout = layout.replace(features=features, numbers=features)
        elif not self.features and not layout.shown():
            used = {*map(fold, [*columns.values(), *layout.roles(), *layout.order])}
            used |= {"participant", "subject", *(["phase"] if layout.test else [])}
            if called(table.header, COUNTER) and (person := subject_column(table)):
                used.add(fold(person))
            others = [name for name in table.header if name and fold(name) not in used]
            if layout.stimuli and not feature_columns(others):
                others = [name for name in others if fold(name) in folders]
            layout = layout.replace(features=guess_features(table, layout, others, remarks))
        images = folders.get(fold(layout.image))
        return table_material(
            table, layout, columns, remarks, hold_out=hold_out, image_folder=images
        )


_ALSO_RESULTS = (
    *("sheet", "encoding", "decimal", "missing", "not_missing"),
    *("keys", "correct", "response", "subject"),
)
"""Options that a folder of images may have, for the sake of people's results."""


def _holds_tables(folder: Path, columns_named: bool) -> bool:
    """Whether `folder` is one of tables, which may have images beside them."""
    files = list_files(folder)
    tables = [path for path in files if is_table(path) and path.stem != "human"]
    return bool(tables) and (columns_named or all(p.suffix.lower() not in SUFFIXES for p in files))


def _with_usual_names(
    table: Table, layout: TrialLayout, columns: dict[str, str], remarks: Remarks
) -> tuple[TrialLayout, dict[str, str]]:
    """Fills the roles that the user left open from the columns that they gave no role."""
    named = layout.replace(subject=()) if len(layout.subject) > 1 else layout
    taken = {*map(fold, [*named.roles(), *columns.values()])}
    free = [name for name in table.header if fold(name) not in taken]
    usual = {role: USUAL.get(role, (role,)) for role in (*USUAL, "problem", *OWN_ROLES)}
    given = {role: getattr(layout, role) for role in (*USUAL, "problem")} | columns
    found = {
        role: names[0]
        for role in usual
        if not given.get(role) and (names := called(free, usual[role]))
    }
    if layout.test:
        found.pop("phase", None)
    if not layout.category and "category" not in found:
        raise SpikecatError(
            f"{table.source} has no column for the right answer. Call it category, or name it "
            f"with --category. Its columns are: {listing(table.header, 40)}."
        )
    for role, name in found.items():
        if fold(name) != role:
            remarks.note(f"Took the column {name!r} for the {role}.")
    own = {role: name for role in OWN_ROLES if (name := found.pop(role, columns.get(role)))}
    return layout.replace(**found), own
