"""Solved decoders, kept on disk in SQLite so that no build solves them twice.

A transaction makes each build's additions whole or absent, whatever other processes do and
whenever this one dies. Any failure of the cache means only that decoders are solved again.
"""

import hashlib
import json
import sqlite3
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import nengo
import numpy as np
import scipy.linalg
from nengo.cache import Fingerprint, NoDecoderCache
from nengo.exceptions import FingerprintError
from nengo.utils.cache import human2bytes
from threadpoolctl import threadpool_info

FILE_NAME = "spikecat-v1.sqlite"  # a new format takes a new name
_LOCK_SECONDS = 2


class DecoderCache(NoDecoderCache):
    """Follows the ``decoder_cache`` section of Nengo's settings. Nengo enters it for each build."""

    def __init__(self) -> None:
        settings = nengo.rc["decoder_cache"]
        self.enabled = settings.getboolean("enabled")
        self.readonly = settings.getboolean("readonly")
        self.path = Path(settings["path"]).absolute() / FILE_NAME
        self.limit = human2bytes(settings["size"])
        self._database: sqlite3.Connection | None = None
        self._new: dict[bytes, bytes] = {}
        self._names: dict[int, tuple[Any, str | None]] = {}
        self._arithmetic = ""

    def __enter__(self) -> Self:
        if self.enabled:
            with suppress(OSError, sqlite3.Error):
                if not self.readonly:
                    self.path.parent.mkdir(parents=True, exist_ok=True)
                address = f"{self.path.as_uri()}?mode={'ro' if self.readonly else 'rwc'}"
                self._database = sqlite3.connect(address, timeout=_LOCK_SECONDS, uri=True)
                if not self.readonly:
                    self._execute("CREATE TABLE IF NOT EXISTS solved (key BLOB UNIQUE, entry BLOB)")
        return self

    def __exit__(self, *exception: object) -> None:
        if self._database is not None and self._new:
            try:
                self._save(self._database)
            except sqlite3.Error as error:
                self._give_up(error)
        if self._database is not None:
            self._database.close()
        self._database, self._new, self._names = None, {}, {}

    def key(self, objects: tuple[Any, ...], arrays: tuple[Any, ...]) -> bytes | None:
        """A digest of a problem, or None if the cache is off or cannot know how an object acts."""
        if self._database is None:
            return None
        names = [self._name(item) for item in objects]
        if None in names:
            return None
        self._arithmetic = self._arithmetic or describe_arithmetic()
        digest = hashlib.sha256(repr((self._arithmetic, names)).encode())
        for array in map(np.ascontiguousarray, arrays):
            digest.update(f"{array.dtype.str}{array.shape}".encode())
            digest.update(array.data)
        return digest.digest()

    def get(self, key: bytes) -> tuple[np.ndarray, Any] | None:
        """The decoders and the solver's report."""
        query = "SELECT entry FROM solved WHERE key = ?"
        for (entry,) in [(self._new[key],)] if key in self._new else self._execute(query, key):
            if isinstance(entry, bytes) and entry[:4] == _checksum(key, entry[4:]):
                header, _, data = entry[4:].partition(b"\n")
                dtype, shape, order, report = json.loads(header, object_hook=_from_json)
                return np.frombuffer(data, dtype).reshape(shape, order=order), report
        return None

    def put(self, key: bytes, decoders: np.ndarray, report: Any) -> None:
        """Keep a solution, to be written when the build ends."""
        order = "F" if decoders.flags.f_contiguous else "C"  # it decides how BLAS rounds
        if not self.readonly and decoders.nbytes < self.limit // 2:
            with suppress(TypeError):  # a report that JSON cannot hold
                header = [decoders.dtype.str, decoders.shape, order, report]
                body = json.dumps(header, default=_to_json).encode() + b"\n"
                body += decoders.tobytes(order)
                self._new[key] = _checksum(key, body) + body

    def _name(self, item: Any) -> str | None:
        if id(item) not in self._names:
            try:
                repr(item)  # Nengo's objects store their repr, which changes their fingerprint
                name = str(Fingerprint(item))
            except FingerprintError:
                name = None
            self._names[id(item)] = item, name
        return self._names[id(item)][1]

    def _save(self, database: sqlite3.Connection) -> None:
        """Add the new entries, and drop the oldest until all fit in the limit."""
        with database:
            database.executemany("REPLACE INTO solved VALUES (?, ?)", self._new.items())
            pages, free, size = (
                database.execute(f"PRAGMA {name}").fetchone()[0]
                for name in ("page_count", "freelist_count", "page_size")
            )
            if (pages - free) * size > self.limit:
                database.execute(
                    "DELETE FROM solved WHERE rowid IN (SELECT id FROM (SELECT rowid AS id, "
                    "sum(length(entry)) OVER (ORDER BY rowid DESC) AS newer FROM solved) "
                    "WHERE newer > ?)",
                    [self.limit * 3 // 4],
                )

    def _execute(self, statement: str, *values: Any) -> list[Any]:
        try:
            return self._database.execute(statement, values).fetchall() if self._database else []
        except sqlite3.Error as error:
            self._give_up(error)
            return []

    def _give_up(self, error: sqlite3.Error) -> None:
        """Do without the cache for this build. If it is damaged, let the next one start afresh."""
        if self._database is not None:
            self._database.close()
        self._database = None
        damaged = getattr(error, "sqlite_errorname", "") in ("SQLITE_CORRUPT", "SQLITE_NOTADB")
        if damaged and not self.readonly:
            with suppress(OSError):
                self.path.unlink()


def describe_arithmetic() -> str:
    """What else decides a solution's last bits, so that a hit gives exactly what a miss would."""
    libraries = sorted(
        repr([library.get(name) for name in ("version", "architecture", "num_threads")])
        for library in threadpool_info()
        if library["user_api"] == "blas"
    )
    return repr((nengo.__version__, np.__version__, scipy.__version__, libraries))


def _checksum(key: bytes, body: bytes) -> bytes:
    return zlib.crc32(body, zlib.crc32(key)).to_bytes(4)


def _to_json(value: Any) -> Any:
    if not isinstance(value, np.ndarray | np.generic):
        raise TypeError(type(value))
    return {"__array__": value.tolist(), "dtype": value.dtype.str}


def _from_json(value: dict[str, Any]) -> Any:
    return np.array(value["__array__"], value["dtype"])[()] if "__array__" in value else value
