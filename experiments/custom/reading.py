"""Reads a user's material: folders of images, a generated set, or a table."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from ...core.controls import Flag
from ...core.errors import SpikecatError
from ...core.params import COMMAS, Parameters
from ...core.records import PERCEPTS
from ...stimuli.manifest import MANIFEST, read_manifest
from ...stimuli.saving import TABLE
from ...stimuli.sets import StimulusSet
from ...storage.files import PathLike
from ...storage.user_tables.cells import fold
from ...storage.user_tables.reader import read_table
from ...storage.user_tables.table import Table, listing
from .columns import (
    feature_table,
    guess_features,
    matched,
    read_paths,
    read_roles,
    read_variable,
    stimulus_names,
)
from .folders import read_folders
from .material import Material, note, role_table

USUAL_NAMES = {
    "category": ("category", "answer", "label", "class"),
    "image": ("image", "file", "filename", "path"),
    "participant": ("participant", "subject"),
    **{role: (role,) for role in ("condition", "problem", "phase", "block", "item", "stimulus")},
    "response": ("response",),
}
"""The columns that are taken for each role, unless the user names another."""

HOLD_OUT = 0.25
_PERCEPTS = (PERCEPTS,)
MAX_ROWS = 1_000_000


def _column(meaning: str) -> Any:
    return Field(default=None, description=f"The table's column for {meaning}.")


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
    problem: str | None = _column("the problem, where the categories change")
    condition: str | None = _column("the group of subjects")
    participant: str | None = _column("the person whose trials these are")
    response: str | None = _column("that person's answer")
    hold_out: float | None = Field(
        default=None,
        ge=0,
        lt=1,
        description="The share of stimuli kept for the test, where no phase is given. Unset, "
        "it is a quarter of a set or a folder, and none of a table.",
    )
    where: Annotated[str | None, Flag(repeat=True, separator="&")] = Field(
        default=None, description="Keep only some rows: COLUMN=A,B or COLUMN!=A, joined by &."
    )
    columns: Annotated[tuple[str, ...], COMMAS] = Field(
        default=(), description="The names of the columns, if there is no header."
    )
    sheet: str | None = Field(default=None, description="The sheet of a workbook with several.")
    encoding: str | None = Field(default=None, description="If not Unicode or Windows-1252.")
    decimal: Literal[".", ","] | None = Field(
        default=None, description="The decimal mark, where numbers leave a doubt."
    )

    def read(self, source: PathLike | StimulusSet) -> Material:
        """The material at a path, or in a set.

        Args:
            source: A folder of images, a table, a generated set's folder, or the set itself.
        """
        share = HOLD_OUT if self.hold_out is None else self.hold_out
        if isinstance(source, StimulusSet):
            material = self._from_table(read_table(source.table), Path(), share, source.features)
            names = material.rows["stimulus"].tolist()
            return replace(material, picture=lambda row: source.image(names[row]))
        path = Path(source)
        if not os.path.exists(path):  # noqa: PTH110 (it tolerates any text)
            raise SpikecatError(f"There is no file or folder {path}.")
        folder = path if path.is_dir() else path.parent
        if path.name == MANIFEST or (path / MANIFEST).is_file():
            features = read_manifest(folder).features
            return self._from_table(self.table(folder / TABLE), folder, share, features)
        if not path.is_dir():
            return self._from_table(self.table(path), folder, self.hold_out or 0, None)
        for name in (*USUAL_NAMES, "features", "where", "columns"):
            if getattr(self, name) not in (None, "", (), _PERCEPTS if name == "features" else ()):
                raise SpikecatError(f"{name} applies to a table, and {path} is a folder of images.")
        return read_folders(path, share)

    def table(self, path: Path) -> Table:
        """The table at `path`, read with these options."""
        named = [name for role in USUAL_NAMES if (name := getattr(self, role))]
        options = {"sheet": self.sheet, "encoding": self.encoding, "decimal": self.decimal}
        features = () if self.features == _PERCEPTS else self.features
        return read_table(path, [*named, *features], names=self.columns or None, **options)

    def _from_table(
        self, table: Table, folder: Path, hold_out: float, features: Sequence[str] | None
    ) -> Material:
        table = table.select(self.where.split("&")) if self.where else table
        if len(table) > MAX_ROWS:
            raise SpikecatError(f"{table.source} has over {MAX_ROWS:,} rows. Select some: where.")
        found = {role: name for role in USUAL_NAMES if (name := self._find(table, role))}
        if "category" not in found:
            raise SpikecatError(
                f"{table.source} has no column for the right answer. Call it category, or name it "
                f"with --category. Its columns are: {listing(table.header, 40)}."
            )
        used = {fold(name) for name in found.values()}
        others = [name for name in table.header if name and fold(name) not in used]
        if self.features == _PERCEPTS and not table.has(PERCEPTS):
            vectors = feature_table(table, ())  # the plan makes them from the images
        elif self.features or features is not None:
            vectors = feature_table(table, self.features or features or ())
        else:
            vectors = guess_features(table, others, found)
        paths = read_paths(table, found["image"], folder) if "image" in found else []
        roles = read_roles(table, found)
        roles.setdefault("stimulus", stimulus_names(paths, folder, vectors, table))
        if "phase" in roles:
            unlabelled = np.flatnonzero((roles["phase"] == "train") & pd.isna(roles["category"]))
            if unlabelled.size:
                raise table.error(
                    unlabelled[0], found["category"], "a training trial needs its category."
                )
        if "response" in roles:
            categories = sorted(set(roles["category"]) - {None})
            roles["response"] = matched(table, found["response"], categories, "category")
        note(*table.account())
        return Material(
            role_table(len(table), hold_out, **roles),
            paths.__getitem__ if paths else None,
            vectors,
            pd.DataFrame({name: read_variable(table, name) for name in others}),
            sequence="block" in found or "participant" in found or table.has("trial"),
            files=(*map(Path, dict.fromkeys(table.files)), *dict.fromkeys(paths)),
        )

    def _find(self, table: Table, role: str) -> str | None:
        if named := getattr(self, role):
            return named
        taken = {fold(n) for n in (*self.features, *(getattr(self, r) for r in USUAL_NAMES)) if n}
        return next((n for n in USUAL_NAMES[role] if table.has(n) and n not in taken), None)
