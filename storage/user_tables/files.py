"""Finds the files that a user means by a path, a folder or a pattern."""

import glob
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ...core.errors import SpikecatError
from ..files import PathLike
from .cells import natural_order
from .formats.endings import by_format, refuse_unread


@dataclass(frozen=True)
class Found:
    """The files of one path, folder or pattern."""

    formats: list[list[Path]]
    """The files in each format, the preferred format first. Only a folder has more than one."""
    searched: bool
    """Whether they were found for the user, so that some may not be meant."""
    locks: list[Path]
    """The `~$` files that Excel keeps beside an open workbook."""


def find_files(source: PathLike | Iterable[PathLike]) -> list[Found]:
    """The files meant, in the order given. In a folder or a pattern, run2 comes before run10.

    Args:
        source: A file, a folder, a pattern such as `data/*.csv`, or a list of them.
    """
    sources = [source] if isinstance(source, str | os.PathLike) else list(source)
    if not sources:
        raise SpikecatError("Give at least one file.")
    found, seen = [_find(each) for each in sources], set()
    for path in (path for each in found for paths in each.formats for path in paths):
        if path.resolve() in seen:
            raise SpikecatError(f"{path} is given twice. Give each file once.")
        seen.add(path.resolve())
    return found


def _find(given: object) -> Found:
    if not isinstance(given, str | os.PathLike):
        raise SpikecatError(f"Give files or one DataFrame, not a {type(given).__name__}.")
    name = str(given)
    folder, exists = os.path.isdir(name), os.path.exists(name)  # noqa: PTH110, PTH112 (any text)
    if folder:
        paths = [
            path
            for path in Path(name).rglob("*")
            if not any(part.startswith((".", "__MACOSX")) for part in path.relative_to(name).parts)
        ]
    else:
        paths = [*map(Path, [name] if exists else glob.glob(name, recursive=True))]  # noqa: PTH207
    paths = sorted((path for path in paths if not path.is_dir()), key=natural_order)
    locks = [path for path in paths if path.name.startswith("~$")]
    paths = [path for path in paths if path not in locks]
    formats = by_format(paths) if folder else [paths] if paths else []
    if not formats and (folder or not locks):
        refuse_unread(paths)
        raise SpikecatError(f"There is no CSV, TSV or xlsx file at {name}, and no other table.")
    return Found(formats, folder or not exists, locks)
