"""Planned networks on disk, one file each, so that no run or worker builds one twice.

A file is written under another name and then renamed, and every part of it has a checksum. Any
failure of the cache means only that the network is built again.
"""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import nengo
import numpy as np
from filelock import FileLock
from nengo.utils.cache import human2bytes

from .stored import NotStorable, Ready, from_arrays, to_arrays

PREFIX = "spikecat-network-v1-"  # a new format takes a new name
#: How long to wait for another process that is building the same network. It may be suspended.
_PATIENCE_SECONDS = 180
_ABANDONED_SECONDS = 3600


class NetworkCache:
    """Follows the ``decoder_cache`` section of Nengo's settings."""

    def __init__(self) -> None:
        settings = nengo.rc["decoder_cache"]
        self.enabled = settings.getboolean("enabled")
        self.readonly = settings.getboolean("readonly")
        self.folder = Path(settings["path"]).absolute()
        self.limit = human2bytes(settings["size"])

    def fetch(self, key: str, dt: float, build: Callable[[], Ready]) -> Ready:
        """The stored network, or else a new one. Of processes that ask at once, one builds it.

        Args:
            key: A digest, in hexadecimal, of everything that settles the network.
            dt: Its time step, in seconds.
            build: Makes it.
        """
        if not self.enabled:
            return build()
        if ready := self._load(key):
            return ready
        if self.readonly:
            return build()
        with self._turn(key):
            if ready := self._load(key):
                return ready
            ready = build()
            with suppress(OSError, NotStorable):
                self._save(key, to_arrays(ready, dt))
            return ready

    def _path(self, key: str, suffix: str = ".npz") -> Path:
        return self.folder / f"{PREFIX}{key}{suffix}"

    def _load(self, key: str) -> Ready | None:
        try:
            with self._path(key).open("rb") as file, np.load(file, allow_pickle=False) as arrays:
                # The list of parts has no checksum of its own, so a part repeats it, with the key.
                if arrays["stamp"].tolist() != [key, *sorted(set(arrays) - {"stamp"})]:
                    return None
                ready = from_arrays(arrays)
        except Exception:  # absent or damaged, in any way at all
            return None
        if not self.readonly:
            with suppress(OSError):
                os.utime(self._path(key))
        return ready

    def _save(self, key: str, arrays: dict[str, np.ndarray]) -> None:
        size = sum(array.nbytes for array in arrays.values())
        if size > self.limit:
            return
        self._make_room(size)
        scratch = self._path(key, f".{os.getpid()}.part")
        try:
            with scratch.open("wb") as file:
                np.savez(file, stamp=np.array([key, *sorted(arrays)]), **arrays)  # pyright: ignore
            scratch.replace(self._path(key))
        finally:
            scratch.unlink(missing_ok=True)

    def _make_room(self, size: int) -> None:
        """Delete the networks that were used longest ago, and what killed processes left."""
        files = []
        for path in self.folder.glob("spikecat-network-*"):
            with suppress(OSError):
                files.append((path.stat().st_mtime, path.stat().st_size, path))
        for used, length, path in sorted(files, reverse=True):
            size += length
            abandoned = path.suffix != ".npz" and used < time.time() - _ABANDONED_SECONDS
            if abandoned or (size > self.limit and path.suffix != ".lock"):
                with suppress(OSError):
                    path.unlink()

    @contextmanager
    def _turn(self, key: str) -> Iterator[None]:
        """Wait for any other builder. The system frees the lock of one that is killed."""
        lock = FileLock(self._path(key, ".lock"))
        with suppress(OSError, NotImplementedError):  # a timeout is an OSError
            self.folder.mkdir(parents=True, exist_ok=True)
            lock.acquire(timeout=_PATIENCE_SECONDS)
        try:
            yield
        finally:
            lock.release()
