"""What file systems differ in: names, lengths, files held open, and locks."""

import re
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePath

import filelock

from ..core import system
from ..core.errors import SpikecatError

MAX_WINDOWS_PATH = 259
SCRATCH_ROOM = 40
"""Characters by which a path is longer while it is being written than when it is in place."""

_PAUSES = (0.05, 0.1, 0.25, 0.6)
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d) *(\..*)?")
_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]|[. ]$')


def check_names(path: PurePath) -> None:
    """On Windows, refuse a `path` that would name a device, or some other file than it says."""
    if not system.WINDOWS:
        return
    for name in path.parts[bool(path.anchor) :]:
        if name != ".." and (_DEVICE.fullmatch(name) or _FORBIDDEN.search(name)):
            raise SpikecatError(
                f"Windows allows no file or folder named {name!r}: not CON, PRN, AUX, NUL, COM1, "
                'LPT1 and the like, none with < > : " | ? *, and none that ends in a dot or a '
                "space. Choose another name."
            )


def try_writing(folder: Path, names: Iterable[str]) -> None:
    """Raise unless `folder` can take files with these `names`, and can tell them apart."""
    names = list(names)
    # Not `tempfile`: on Windows, it tries a forbidden folder two billion times.
    probe = folder / f".probe-{uuid.uuid4().hex[:8]}"
    if system.WINDOWS:
        longest = min(255, SCRATCH_ROOM + max(map(len, names), default=0))
        probe = probe.with_name(probe.name.ljust(longest, "x"))
    probe.touch(exist_ok=False)
    try:
        ignores_case = probe.with_name(probe.name.upper()).exists()
    finally:
        probe.unlink()
    seen: dict[str, str] = {}
    for name in names:
        check_names(PurePath(name))
        if seen.setdefault(name.casefold(), name) != name and ignores_case:
            raise SpikecatError(
                f"{seen[name.casefold()]} and {name} would be one file in {folder}, which ignores "
                "capitals. Rename one."
            )


def explain(error: OSError) -> str:
    """Why the system refused, as `error` has it. Windows calls a path that is too long missing."""
    if system.WINDOWS and isinstance(error, FileNotFoundError):
        length = len(str(Path(str(error.filename)).absolute()))
        if length > MAX_WINDOWS_PATH - 12:  # a folder must leave room for a short name
            return f"paths there would pass Windows's limit of {MAX_WINDOWS_PATH} characters"
    return error.strerror or str(error)


def move(source: Path, target: Path) -> Path:
    """Put `source` in the place of `target`, and return that.

    On Windows, a virus scanner or OneDrive holds each new file for a moment, so this tries again.
    """
    for pause in _PAUSES if system.WINDOWS else ():
        with suppress(PermissionError):
            return source.replace(target)
        time.sleep(pause)
    return source.replace(target)


@contextmanager
def locked(path: Path) -> Iterator[bool]:
    """Hold the lock at `path` for the block, and yield False if another process has it.

    Where files cannot be locked, as on some network drives, yield True and do without.
    """
    lock = filelock.FileLock(path)
    try:
        yield _acquire(lock) or not _has_locks(path)
    finally:
        lock.release()


def _acquire(lock: filelock.BaseFileLock) -> bool:
    with suppress(OSError, NotImplementedError):  # a timeout is an OSError
        lock.acquire(timeout=0)
    return lock.is_locked


def _has_locks(beside: Path) -> bool:
    path = beside.with_name(f"lock-{uuid.uuid4().hex[:8]}")
    lock = filelock.FileLock(path)
    works = _acquire(lock)
    lock.release()
    with suppress(OSError):
        path.unlink()
    return works
