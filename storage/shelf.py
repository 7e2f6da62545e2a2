"""Keeps what was worked out from images on disk, for one process and its workers to share.

The shelf is a SQLite file in the system's temporary folder, and goes when its process ends.
"""

import atexit
import os
import shutil
import sqlite3
import tempfile
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..core.errors import SpikecatError

SPARE_BYTES = 2 * 2**30
"""Past this size, the shelf takes only what it must."""
_LOCK_SECONDS = 60
_SET_UP = """
    PRAGMA page_size = 32768;
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = OFF;
    CREATE TABLE IF NOT EXISTS kept (key BLOB UNIQUE, value BLOB);
"""


class Shelf:
    """Bytes by key. Sent to a worker on the same machine, it becomes that worker's shelf too."""

    def __init__(self) -> None:
        self._folder: Path | None = None
        self._databases: dict[tuple[int, Path | None], sqlite3.Connection] = {}
        self._lock = threading.RLock()

    def get(self, keys: Sequence[bytes]) -> list[bytes | None]:
        """The value under each of `keys`, or None where there is none."""
        with self._database() as database:
            query = "SELECT value FROM kept WHERE key = ?"
            return [(database.execute(query, (key,)).fetchone() or (None,))[0] for key in keys]

    def put(self, values: Mapping[bytes, bytes], *, needed: bool = True) -> None:
        """Keep some values. A key that already has one keeps it.

        Args:
            values: By key.
            needed: If False, they are dropped once the shelf has passed `SPARE_BYTES`.
        """
        with self._database() as database, database:
            size = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
            if needed or database.execute(size).fetchone()[0] < SPARE_BYTES:
                database.executemany("INSERT OR IGNORE INTO kept VALUES (?, ?)", values.items())

    def clear(self) -> None:
        """Forget everything."""
        with self._database() as database, database:
            database.execute("DELETE FROM kept")

    def __reduce__(self) -> tuple[Any, ...]:
        with suppress(SpikecatError), self._database():  # work without images needs no shelf
            pass
        return _join, (self._folder,)

    @contextmanager
    def _database(self) -> Iterator[sqlite3.Connection]:
        with self._lock:
            try:
                if self._folder is None or not self._folder.is_dir():
                    self._folder = Path(tempfile.mkdtemp(prefix="spikecat-percepts-"))
                    atexit.register(self._remove, os.getpid(), self._folder)
                place = os.getpid(), self._folder  # a connection must not be used across a fork
                if place not in self._databases:
                    path = self._folder / "shelf.sqlite"
                    database = sqlite3.connect(path, _LOCK_SECONDS, check_same_thread=False)
                    database.executescript(_SET_UP)
                    self._databases[place] = database
                yield self._databases[place]
            except (OSError, sqlite3.Error) as error:
                raise SpikecatError(
                    f"Cannot keep percepts in {self._folder or 'a temporary folder'}: {error}. "
                    "Make room there, or set TMPDIR to a folder that has some."
                ) from None

    def _remove(self, owner: int, folder: Path) -> None:
        if os.getpid() == owner:
            self._move_to(None)
            shutil.rmtree(folder, ignore_errors=True)

    def _move_to(self, folder: Path | None) -> None:
        with self._lock:
            if folder != self._folder:
                if database := self._databases.pop((os.getpid(), self._folder), None):
                    database.close()
                self._folder = folder


SHELF = Shelf()
"""This process's shelf."""


def _join(folder: Path | None) -> Shelf:
    if folder and os.access(folder, os.W_OK):  # it is not there on another machine
        SHELF._move_to(folder)
    return SHELF
