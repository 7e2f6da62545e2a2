"""Replaces one set of results by another, so that neither is lost whichever step fails."""

import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from os.path import lexists
from pathlib import Path

from ..core.errors import SpikecatError
from .files import PathLike, check_folder, read_json, unused_path, write_json
from .paths import explain, locked, move

FORMAT = ("saving", 1)
RESCUED = "new-results"
"""The folder, beside the old results, that takes new ones which could not replace them."""


@contextmanager
def staged(folder: PathLike, names: Sequence[str], *, overwrite: bool) -> Iterator[Path]:
    """Yield a scratch folder, whose `names` replace those in `folder` if the block succeeds.

    The last name marks finished work, so it leaves first and arrives last. If any cannot be
    replaced, the old results are put back whole, and the error says where the new ones are.

    Args:
        folder: Where the results belong.
        names: The files and folders that make up the results, which may lie in subfolders. Any
            that the block does not write is removed from `folder`.
        overwrite: Allow `folder` to hold some of `names` already.
    """
    mend(folder)
    folder = check_folder(folder, names, overwrite=overwrite)
    swap = _Swap(folder / f".saving-{uuid.uuid4().hex[:8]}")
    try:
        swap.new.mkdir(parents=True)
        yield swap.new
    except BaseException as error:
        swap.discard()
        if isinstance(error, OSError):
            raise SpikecatError(f"Cannot write to {folder}: {explain(error)}.") from error
        raise
    try:
        with locked(swap.lock):
            swap.carry_out(names)
    except (OSError, SpikecatError) as error:
        raise SpikecatError(f"{_cause(error, folder)} {swap.undo()}") from error
    except KeyboardInterrupt as interrupt:
        interrupt.add_note(swap.undo())
        raise
    swap.discard()


def mend(folder: PathLike) -> None:
    """Put back the old results in `folder`, if a process was killed while it replaced them."""
    with suppress(OSError, ValueError):  # whoever opens the folder next says what is wrong with it
        for journal in Path(folder).glob(".saving-*/journal.json"):
            swap = _Swap(journal.parent)
            with locked(swap.lock) as abandoned:  # or else that process is still at it
                pass
            if abandoned:
                swap.undo()


class _Swap:
    """A hidden folder within the results: `new` ones on their way in, `old` ones on their way out.

    Its journal names them before any is moved, so the files' places tell how far the swap got.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.folder = path, path.parent
        self.new, self.old, self.journal = path / "new", path / "old", path / "journal.json"
        self.lock = path / "lock"

    def carry_out(self, names: Sequence[str]) -> None:
        leaving = [name for name in reversed(names) if lexists(self.folder / name)]
        arriving = [name for name in names if lexists(self.new / name)]
        for name in leaving:  # On Windows this fails for an open file, before anything has moved.
            move(self.folder / name, self.folder / name)
        write_json(self.journal, *FORMAT, {"leaving": leaving, "arriving": arriving})
        for name in leaving:
            _move(name, self.folder, self.old)
        for name in arriving:
            _move(name, self.new, self.folder)

    def undo(self) -> str:
        """Take back the moves of a swap that did not end, and say where everything now is."""
        try:
            leaving, arriving = self._planned()
            if arriving and not lexists(self.new / arriving[-1]):
                self.discard()
                return f"The new results are in {self.folder}."
            for name in reversed(arriving):
                if not lexists(self.new / name):
                    _move(name, self.folder, self.new)
            if arriving:  # From here on, what is in the folder is old.
                write_json(self.journal, *FORMAT, {"leaving": leaving, "arriving": []})
            for name in reversed(leaving):
                if lexists(self.old / name) and not lexists(self.folder / name):
                    _move(name, self.old, self.folder)
            rescued = unused_path(self.folder / RESCUED)
            move(self.new, rescued)
        except (OSError, SpikecatError):
            return (
                f"Nothing is deleted: the files that are not in {self.folder} are in {self.path}, "
                "and are sorted out when spikecat next opens the folder."
            )
        self.discard()
        return f"What the folder held is unchanged, and the new results are in {rescued}."

    def discard(self) -> None:
        with suppress(OSError):
            self.journal.unlink(missing_ok=True)
            shutil.rmtree(self.path, ignore_errors=True)

    def _planned(self) -> tuple[list[str], list[str]]:
        if not self.journal.exists():
            return [], []
        journal = read_json(self.journal, *FORMAT)
        leaving, arriving = journal.get("leaving", []), journal.get("arriving", [])
        if any(Path(name).anchor or ".." in Path(name).parts for name in (*leaving, *arriving)):
            raise SpikecatError(f"{self.journal} names a file outside its folder.")
        return leaving, arriving


def _move(name: str, source: Path, target: Path) -> None:
    (target / name).parent.mkdir(parents=True, exist_ok=True)
    move(source / name, target / name)


def _cause(error: Exception, folder: Path) -> str:
    if not isinstance(error, OSError):
        return str(error)
    name = Path(error.filename).name if error.filename else "a file"
    cure = (
        " Close it if it is open in another program." if isinstance(error, PermissionError) else ""
    )
    return f"Cannot replace {name} in {folder}: {explain(error)}.{cure}"
