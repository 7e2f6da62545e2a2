"""A table's column of paths to images."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

import numpy as np

from .table import Table

_confines: ContextVar[Path | None] = ContextVar("confines", default=None)


@contextmanager
def confined_to(folder: Path) -> Iterator[None]:
    """Refuse images outside `folder`, which holds all that was uploaded with a table."""
    token = _confines.set(folder.absolute())
    try:
        yield
    finally:
        _confines.reset(token)


def image_paths(table: Table, column: str, folder: Path | None = None) -> np.ndarray:
    """Each row's image file, which must exist. Two spellings of one path become one.

    Args:
        table: A path starts at the folder of the file that its row came from.
        column: The name of the column of paths.
        folder: Where paths start instead, if the column came from another table.
    """
    starts = {file: folder or Path(file).parent for file in dict.fromkeys(table.files)}
    cells = list(zip(map(starts.get, table.files), table.text(column, required=True), strict=True))
    paths: dict[tuple, str] = {}
    confines = _confines.get()
    for row, cell in enumerate(cells):
        if cell in paths:
            continue
        path = cell[0] / cell[1].replace("\\", "/")
        if confines and not Path(os.path.abspath(path)).is_relative_to(confines):  # noqa: PTH100
            problem = (
                f"{cell[1][:300]} is outside the files that you gave. Give a folder that holds "
                "both the table and its images, with paths that start at the table's folder."
            )
            raise table.error(row, column, problem)
        if not os.path.isfile(path):  # noqa: PTH113 (it tolerates any text)
            problem = f"there is no image {str(path)[:300]}. Paths start at the table's folder."
            raise table.error(row, column, problem)
        paths[cell] = str(path.resolve() if ".." in path.parts else path.absolute())
    return np.array([paths[cell] for cell in cells], dtype=object)
