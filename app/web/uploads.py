"""A user's data files, kept under their own names, since those can say who did which run."""

import os
import re
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from ...core.errors import SpikecatError
from ...storage.user_tables.cells import natural_order
from ...storage.user_tables.formats.endings import UNREAD, ending, is_table
from .workspace import MAX_UPLOAD

MAX_FILES, MAX_TOTAL = 10_000, 256 * 2**20
MAX_NAME, MAX_DEPTH = 255, 12
"""The bytes in one part of a path, and the number of parts."""

_NO_TRIALS = {".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".gif", ".log", ".md", *UNREAD}
_NOWHERE = re.compile(r"\A\.{0,2}\Z|[\x00-\x1f\x7f\\\ud800-\udfff]")
_NOT_ON_WINDOWS = re.compile(
    r'[<>:"|?*]|[. ]\Z|\A(con|conin\$|conout\$|prn|aux|nul|(com|lpt)[\d¹²³]) *(\.|\Z)', re.I
)


def checked_name(name: str, *, windows: bool = os.name == "nt") -> str:
    """A file's path below the uploads' folder, unless it could lead elsewhere or not be stored.

    Args:
        name: As the browser gave it, with `/` after each folder.
        windows: Also refuse what Windows keeps for its drives and devices.
    """
    parts = name.split("/")
    if any(_NOWHERE.search(part) or (windows and _NOT_ON_WINDOWS.search(part)) for part in parts):
        raise SpikecatError(f"A file cannot be called {name[:120]!r} here. Rename it.")
    if len(parts) > MAX_DEPTH or max(len(part.encode()) for part in parts) > MAX_NAME:
        raise SpikecatError(f"The path {name[:120]!r} is too long. Shorten it.")
    return name


@dataclass
class Uploads:
    """The files that one page has sent."""

    folder: Path
    """Holds them, and nothing else."""

    def __post_init__(self) -> None:
        self.folder.mkdir(parents=True)
        self.sizes: dict[str, int] = {}
        self.revision = 0

    def add(self, files: Sequence[tuple[str, IO[bytes]]]) -> list[str]:
        """Check the `files`, each a name and its bytes, and keep them. Return those replaced."""
        sizes = {checked_name(name): content.seek(0, os.SEEK_END) for name, content in files}
        if not files:
            raise SpikecatError("No file arrived. Choose one.")
        if len(sizes) < len(files):
            raise SpikecatError("Two of those files have one name. Give the folder that has both.")
        self._check_room(sizes)
        replaced = [name for name in sizes if name in self.sizes]
        self.revision += 1
        for name, content in files:
            content.seek(0)
            try:
                (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
                with (self.folder / name).open("wb") as file:
                    shutil.copyfileobj(content, file)
            except OSError as error:
                raise SpikecatError(f"Cannot keep {name[:120]}: {error.strerror}.") from None
            self.sizes = self.sizes | {name: sizes[name]}
        return replaced

    def _check_room(self, sizes: dict[str, int]) -> None:
        together, cure = self.sizes | sizes, "The command line takes more."
        if large := [name for name, size in sizes.items() if size > MAX_UPLOAD]:
            raise SpikecatError(f"{large[0]} is over the limit of {MAX_UPLOAD >> 20} MB. {cure}")
        if len(together) > MAX_FILES or sum(together.values()) > MAX_TOTAL:
            raise SpikecatError(
                f"The limit is {MAX_FILES:,} files, and {MAX_TOTAL >> 20} MB in all. {cure}"
            )
        taken: dict[str, str] = {}
        for name in together:
            parts = name.split("/")
            folders = ["/".join(parts[:count]) + "/" for count in range(1, len(parts))]
            for each in (*folders, name):  # many disks ignore case
                if (rival := taken.setdefault(each.rstrip("/").casefold(), each)) != each:
                    raise SpikecatError(f"{each} and {rival} are too alike. Rename or remove one.")

    def remove(self, entry: str) -> None:
        """Delete one of the `entries`, by the name that `entry` gives."""
        kept = {name: size for name, size in self.sizes.items() if _entry(name) != entry}
        if len(kept) == len(self.sizes):
            raise SpikecatError(f"There is no {entry[:120]!r} among your files.")
        if entry.endswith("/"):
            shutil.rmtree(self.folder / entry)
        else:
            (self.folder / entry).unlink()
        self.sizes, self.revision = kept, self.revision + 1

    def entries(self) -> list[dict[str, Any]]:
        """Each file that came alone, and each folder, whose name ends with a slash."""
        entries: dict[str, dict[str, Any]] = {}
        for name, size in self.sizes.items():
            entry = entries.setdefault(_entry(name), {"name": _entry(name), "files": 0, "bytes": 0})
            entry["files"] += 1
            entry["bytes"] += size
        return [entries[name] for name in sorted(entries, key=natural_order)]

    def tables(self) -> list[str]:
        """The names of the files that may hold a table."""
        names = [name for name in self.sizes if ending(Path(name)) not in _NO_TRIALS]
        return sorted(names, key=natural_order)

    def sources(self, stimuli: str | None = None) -> list[str]:
        """The files and folders to read trials from: not images, logs or the table of `stimuli`.

        If that leaves nothing it is everything, so that the reader can say what those files are.
        """
        tables = [name for name in self.tables() if name != stimuli]
        likely = {_entry(name) for name in tables if "/" not in name or is_table(Path(name))}
        names = sorted(likely or {*map(_entry, self.sizes)}, key=natural_order)
        return [name.rstrip("/") for name in names]


def _entry(name: str) -> str:
    return "".join(name.partition("/")[:2])
