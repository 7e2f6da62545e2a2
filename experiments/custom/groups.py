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
from ...storage.images import read_image, shrink, to_retina
from .material import Material

MAX_IMAGES = 10_000
KEPT_SIDE = 120
"""Images are kept at most this large: four times the models' retina."""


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
    sha = hashlib.sha256(start)
    for path in files:
        try:
            with path.open("rb") as file:
                sha.update(hashlib.file_digest(file, "sha256").digest())
        except OSError as error:
            raise SpikecatError(f"Cannot read {path}: {error.strerror}.") from None
    return sha.hexdigest()


def _stimuli(material: Material, scale: bool) -> list[Stimulus]:
    """One for each row. Rows that show the same thing share theirs."""
    count, picture = len(material.rows), material.picture
    paths = [picture(row) if picture else None for row in range(count)]
    images = _images([path for path in paths if isinstance(path, Path)], material.features.empty)
    vectors: list = [None] * count
    if not material.features.empty:
        values = material.features.to_numpy()
        vectors = list(map(tuple, (unit_range(values) if scale else values).tolist()))
    keys = list(zip(paths, vectors, strict=True))
    distinct = {key: Stimulus(images.get(key[0]), key[1]) for key in dict.fromkeys(keys)}
    return [distinct[key] for key in keys]


def _images(paths: list[Path], alone: bool) -> dict[object, np.ndarray]:
    paths, images = list(dict.fromkeys(paths)), {}
    if len(paths) > MAX_IMAGES:
        raise SpikecatError(f"That is {len(paths):,} images, and the limit is {MAX_IMAGES:,}.")
    with progress_bar(len(paths), "reading", "images") as bar:
        for path in paths:
            images[path] = shrink(read_image(path), KEPT_SIDE).astype(np.float16)
            if alone and np.ptp(to_retina(images[path])) < 1e-5:
                raise SpikecatError(f"{path} is blank in grey, as models see it. Remove it.")
            bar.update()
    return images
