"""Where `spikecat fit` writes when it is given no folder."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import filelock

from ...core.errors import SpikecatError
from ...storage.unfinished import NAME, Unfinished

BEST_SO_FAR = "best-so-far.json"
"""What an interrupted fit to studies leaves beside its unfinished work."""


@dataclass(frozen=True)
class DefaultFolder:
    """`stem`, or else `stem-2` and so on. Which one is settled once the fit is known."""

    stem: Path

    def choose(self, unfinished: Callable[[Path], Unfinished]) -> Path:
        """The first that is empty, or holds this very fit unfinished.

        Args:
            unfinished: Gives the fit's unfinished work, were it in some folder.
        """
        folders = (Path(f"{self.stem}-{n}") if n > 1 else self.stem for n in count(1))
        return next(folder for folder in folders if _is_free(folder, unfinished(folder)))


def _is_free(folder: Path, unfinished: Unfinished) -> bool:
    if not folder.is_dir():
        return not folder.exists()
    # A kill while the results were being saved leaves hidden files, which the next save clears.
    shown = {path.name for path in folder.iterdir() if not path.name.startswith(".")}
    if not (folder / NAME).is_dir():
        return not any(folder.iterdir())
    try:
        with filelock.FileLock(folder / NAME / "lock", timeout=0):
            return shown <= {BEST_SO_FAR} and not unfinished.differences()
    except (OSError, SpikecatError):  # it is running, or is another kind of work
        return False
