"""Keeps the finished pieces of long work in its folder, so that the same command can go on."""

import hashlib
import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..core.errors import SpikecatError
from .files import check_folder, read_arrays, read_json, write_arrays, write_json
from .paths import locked

NAME = ".unfinished"
_VERSIONS = "versions."
_FOREIGN = "it is of another kind, from a later spikecat, or damaged"


class Unfinished:
    """The folder `.unfinished`: what the work is, and one file for each finished piece.

    Args:
        folder: Where the work's results will go.
        stamp: The kind and version of the files' format.
        signature: All that settles the result, as JSON values, nested at most once. Those under
            `versions` must match too, unless the work was begun by another release.
        noun: What messages call the work, such as `run`.
        defaults: Shaped like `signature`. They stand in for what an earlier release did not store,
            because it had no such option.
    """

    def __init__(
        self,
        folder: Path,
        stamp: tuple[str, int],
        signature: Mapping[str, Any],
        noun: str,
        defaults: Mapping[str, Any] | None = None,
    ) -> None:
        self._folder, self._stamp, self._noun = folder / NAME, stamp, noun
        self._plan = self._folder / "plan.json"
        self._signature, self._defaults = _flatten(signature), _flatten(defaults or {})

    def differences(self) -> list[str]:
        """How the unfinished work here, if it has finished any piece, differs from this."""
        stored, ours = self._stored(), self._signature
        if stored is None:
            return [_FOREIGN]
        if not stored:
            return []
        stored = self._defaults | stored
        names = [name for name in stored | ours if stored.get(name) != ours.get(name)]
        if self.earlier_versions():
            names = [name for name in names if not name.startswith(_VERSIONS)]
        return [f"{name} was {stored.get(name)!r} and is now {ours.get(name)!r}" for name in names]

    def earlier_versions(self) -> dict[str, str]:
        """The packages that began the work here, if another release of spikecat did."""
        stored, release = self._stored(), f"{_VERSIONS}spikecat"
        if not stored or stored.get(release) == self._signature.get(release):
            return {}
        return {n.removeprefix(_VERSIONS): v for n, v in stored.items() if n.startswith(_VERSIONS)}

    @contextmanager
    def claim(self, *, overwrite: bool) -> Iterator[None]:
        """Hold the folder against other processes, and clear it away if the block succeeds.

        Args:
            overwrite: Discard unfinished work that differs from this, instead of refusing.
        """
        check_folder(self._folder)
        with locked(self._folder / "lock") as ours:
            if not ours:
                raise SpikecatError(
                    f"Another {self._noun} is writing to {self._folder.parent}. "
                    "Choose another --out."
                )
            if differences := self.differences():
                if not overwrite:
                    work = f"an unfinished {self._noun} whose {differences[0]}"
                    if differences == [_FOREIGN]:
                        work = f"unfinished work that this {self._noun} cannot take up ({_FOREIGN})"
                    raise SpikecatError(
                        f"{self._folder.parent} holds {work}. Repeat its command, choose another "
                        "--out, or pass --overwrite."
                    )
                for piece in self._folder.glob("group-*"):
                    piece.unlink()
            if not self._stored():
                write_json(self._plan, *self._stamp, {"plan": self._signature})
            yield
        shutil.rmtree(self._folder, ignore_errors=True)

    def save_piece(self, name: int | str, arrays: Mapping[str, Any]) -> None:
        """Keep the `arrays`, of numbers or text, of the piece with this `name`."""
        write_arrays(self._folder / f"group-{name}.npz", *self._stamp, arrays, compress=False)

    def load_piece(self, name: int | str) -> dict[str, np.ndarray] | None:
        """The piece with this `name`, or None if it is missing or damaged and must be redone."""
        with suppress(SpikecatError):
            return read_arrays(self._folder / f"group-{name}.npz", *self._stamp)
        return None

    def _stored(self) -> dict[str, Any] | None:
        """The signature of the work here: empty if no piece is done, and None if unreadable."""
        if not self._plan.exists() or not any(self._folder.glob("group-*")):
            return {}
        with suppress(SpikecatError):
            return read_json(self._plan, *self._stamp).get("plan", {})
        return None


def digest(values: Any) -> str:
    """A short hash of JSON `values`, to stand in a signature for what is too long to show."""
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:12]


def _flatten(signature: Mapping[str, Any]) -> dict[str, Any]:
    flat = {}
    for name, value in signature.items():
        inner = value if isinstance(value, dict) else {"": value}
        flat |= {f"{name}.{key}".rstrip("."): item for key, item in inner.items()}
    return flat
