"""Loads a user's stimuli, and sorts them into each condition's items."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.errors import SpikecatError
from ...core.progress import progress_bar
from ...core.records import Item, Stimulus, Task
from ...core.scaling import unit_range
from ...storage.image_files import FileStimulus, open_images
from .material import Material


@dataclass(frozen=True, eq=False)
class Group:
    """One condition."""

    items: list[Item]
    """The distinct items that its subjects may see."""
    task: Task
    """What a learner may know of them."""
    item_of_row: np.ndarray
    """For each of the material's rows in this condition, an index into `items`."""
    orders: list[np.ndarray]
    """Each person's rows. Simulated subjects take them in turn."""

    def seen_by(self, place: int) -> "Group":
        """The group as the subject at this `place` meets it.

        Where people saw image files that have no features, or very many, a subject gets only one
        person's. Its percepts' components are then that person's, and its memory stays small.
        """
        first = self.task.stimuli[0]
        apart = isinstance(first, FileStimulus) and (first.features is None or not first.file.few)
        if len(self.orders) == 1 or not apart:
            return self
        rows = self.orders[place % len(self.orders)]
        item_of_row = np.zeros_like(self.item_of_row)
        kept, item_of_row[rows] = np.unique(self.item_of_row[rows], return_inverse=True)
        if len(kept) == len(self.items):
            return self
        items = [self.items[index] for index in kept]
        task = Task(self.task.categories, tuple(item.stimulus for item in items))
        return Group(items, task, item_of_row, [rows])


def make_groups(material: Material, *, scale: bool) -> dict[str, Group]:
    """The conditions, in the order in which they first appear.

    Args:
        material: The user's stimuli or trials. Its images are read here.
        scale: Scale each feature to run from 0 to 1.
    """
    stimuli, rows, groups = _stimuli(material, scale), material.rows, {}
    for condition, part in rows.groupby("condition", sort=False):
        items: dict[tuple, int] = {}
        item_of_row = np.zeros(len(rows), int)
        for row, name, category, kind in part[["stimulus", "category", "item"]].itertuples():
            key = (name, stimuli[row], None if pd.isna(category) else category, kind)
            item_of_row[row] = items.setdefault(key, len(items))
        orders = [each.index.to_numpy() for _, each in part.groupby("participant", sort=False)]
        task = Task(material.values("category"), tuple(key[1] for key in items))
        groups[str(condition)] = Group([Item(*key) for key in items], task, item_of_row, orders)
    return groups


def digest(files: Iterable[Path], start: bytes = b"") -> str:
    """One SHA-256 of the bytes `start` and the contents of `files`, in their order."""
    sha, files = hashlib.sha256(start), list(files)
    with progress_bar(len(files), "hashing", "files") as bar:
        for path in files:
            try:
                sha.update(hashlib.sha256(path.read_bytes()).digest())
            except OSError as error:
                raise SpikecatError(f"Cannot read {path}: {error.strerror}.") from None
            bar.update()
    return sha.hexdigest()


def _stimuli(material: Material, scale: bool) -> list[Stimulus]:
    """One for each row. Rows that show the same thing share theirs."""
    count, picture = len(material.rows), material.picture
    paths = [picture(row) if picture else None for row in range(count)]
    images = open_images(path for path in paths if isinstance(path, Path))
    vectors: list = [None] * count
    if not material.features.empty:
        values = material.features.to_numpy()
        vectors = list(map(tuple, (unit_range(values) if scale else values).tolist()))
    keys = list(zip(paths, vectors, strict=True))
    distinct = {
        (path, vector): (
            FileStimulus(images[path], vector) if isinstance(path, Path) else Stimulus(None, vector)
        )
        for path, vector in dict.fromkeys(keys)
    }
    return [distinct[key] for key in keys]
