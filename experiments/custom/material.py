"""A user's stimuli and trials, in one form whatever they were read from."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from ...storage.user_tables.cells import natural_order
from ...storage.user_tables.trials.summary import DataSummary


@dataclass(frozen=True, eq=False)
class Material:
    """What can be shown, and in which role."""

    rows: pd.DataFrame
    """One row for each stimulus or trial: `participant`, `condition`, `problem`, `phase`,
    `block`, `item`, `stimulus`, `category`, and people's `response` if it is known. Where the
    feedback was named, `feedback` is the category that it goes by."""
    picture: Callable[[int], Path | np.ndarray] | None = None
    """A row's image file, or its pixels."""
    features: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Each row's features, with one column for each dimension. Empty if there are none."""
    variables: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The table's other columns, the features among them."""
    sequence: bool = False
    """Whether the rows are trials in their order, and not a list of stimuli."""
    files: tuple[Path, ...] = ()
    """All that was read."""
    categories: tuple[str, ...] = ()
    """All of them in order, if they are not just those in `rows`."""
    summary: DataSummary | None = None
    """How it was read."""
    right_or_wrong: bool = False
    """Whether the feedback says only that."""

    def __str__(self) -> str:
        tests = int((self.rows["phase"] == "test").to_numpy().sum())
        rows = "trials" if self.sequence else "stimuli"
        return f"{len(self.rows) - tests:,} {rows} to train and {tests:,} to test."

    def values(self, role: str) -> tuple[str, ...]:
        """The distinct values of `role`, a column such as `category`, in natural order."""
        if role == "category" and self.categories:
            return self.categories
        return tuple(sorted(set(self.rows[role].dropna()), key=natural_order))

    def blocks(self, rows: np.ndarray, passes: int) -> Iterator["Stretch"]:
        """The blocks that `rows` make. A list trains for `passes` blocks, and then tests."""
        phases, blocks, problems = (
            self.rows[role].to_numpy()[rows] for role in ("phase", "block", "problem")
        )
        if self.sequence:
            keys = list(zip(phases, blocks, problems, strict=True))
            starts = [0, *(i for i in range(1, len(keys)) if keys[i] != keys[i - 1])]
            for start, end in zip(starts, [*starts[1:], len(keys)], strict=True):
                yield Stretch(rows[start:end], phases[start], int(blocks[start]), problems[start])
            return
        for problem in dict.fromkeys(problems):
            for phase, repeats in (("train", passes), ("test", 1)):
                chosen = rows[(phases == phase) & (problems == problem)]
                for number in range(1, repeats + 1) if len(chosen) else ():
                    yield Stretch(chosen, "train" if phase == "train" else "test", number, problem)


@dataclass(frozen=True, eq=False)
class Stretch:
    """One block's rows."""

    rows: np.ndarray
    """Indices into the material's rows, in their listed order."""
    phase: Literal["train", "test"]
    """Whether its trials end with the right answer (train) or not (test)."""
    number: int
    """The block's number."""
    problem: str
    """The problem's name, which is empty if the categories never change."""


def role_table(count: int, hold_out: float, **roles: object) -> pd.DataFrame:
    """`Material.rows` from the roles that are known. Without a `phase`, some rows are held out.

    Args:
        count: The number of rows.
        hold_out: The share of each category and kind of item to keep for the test.
        **roles: Each role's values, one for each row. `stimulus` and `category` are needed.
    """
    usual = {"participant": "", "condition": "all", "problem": "", "block": 1, "item": ""}
    rows = pd.DataFrame(usual | roles, index=pd.RangeIndex(count))
    if "phase" not in roles:
        rows["phase"] = np.where(_held_out(rows, hold_out), "test", "train")
    if "item" not in roles:
        trained = rows["stimulus"].isin(rows.loc[rows["phase"] == "train", "stimulus"])
        rows["item"] = np.where(trained, "old", "new")
    return rows


def _held_out(rows: pd.DataFrame, share: float) -> np.ndarray:
    """Evenly spaced rows of each category and item, the prototypes, and all without an answer."""
    held = rows["category"].isna().to_numpy().copy()
    for _, group in rows.groupby(["condition", "problem", "category"]) if share else ():
        others = group["item"].to_numpy() != "prototype"
        held[group.index[~others]] = others.any()
        for kind in set(group["item"].to_numpy()[others]):
            alike = group.index[group["item"] == kind]
            count = min(round(share * len(alike)), len(alike) - 1)
            held[alike[((np.arange(count) + 0.5) * len(alike) / max(count, 1)).astype(int)]] = True
    return held


def note(*sentences: str) -> None:
    """Tell the user what was assumed or left out: on standard error, unless logging is set up.

    Args:
        *sentences: Each is logged as a warning.
    """
    for sentence in sentences:
        logging.getLogger("spikecat").warning(sentence)


def join(parts: dict[str, Material]) -> Material:
    """Several materials as one. The variable `set` and the stimuli's names tell them apart.

    Args:
        parts: The materials, by the names that `set` is to hold.
    """
    if len(parts) == 1:
        return next(iter(parts.values()))
    origins = [(part.picture, row) for part in parts.values() for row in range(len(part.rows))]
    pictured = [(picture, row) for picture, row in origins if picture]
    rows = [p.rows.assign(stimulus=f"{name}/" + p.rows["stimulus"]) for name, p in parts.items()]
    variables = [p.variables.reindex(p.rows.index).assign(set=name) for name, p in parts.items()]
    return Material(
        pd.concat(rows, ignore_index=True),
        (lambda row: pictured[row][0](pictured[row][1])) if len(pictured) == len(origins) else None,
        pd.concat([part.features for part in parts.values()], join="inner", ignore_index=True),
        pd.concat(variables, ignore_index=True),
        all(part.sequence for part in parts.values()),
        tuple(path for part in parts.values() for path in part.files),
    )
