"""Keeps finished subjects inside a run's folder, so that an interrupted run can go on."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import filelock
import numpy as np
import pandas as pd

from ..core.errors import SpikecatError
from ..storage.files import check_folder, read_arrays, read_json, write_arrays, write_json
from .trial_loop import Recording

FORMAT = ("checkpoint", 1)


class Outcome(NamedTuple):
    """What some subjects did, with the recordings among them by subject number."""

    trials: pd.DataFrame
    recordings: dict[int, Recording]


class Checkpoint:
    """The folder `.unfinished` in a run's folder: the plan, and one file a group of subjects."""

    def __init__(self, run_folder: Path, signature: dict[str, Any]) -> None:
        self._folder = run_folder / ".unfinished"
        self._plan = self._folder / "plan.json"
        self._signature = _flatten(signature)

    def differences(self) -> list[str]:
        """How the unfinished run here, if it has finished any subject, differs from this one."""
        if not self._plan.exists() or not any(self._folder.glob("group-*")):
            return []
        stored, ours = read_json(self._plan, *FORMAT).get("plan", {}), self._signature
        changed = [name for name in stored | ours if stored.get(name) != ours.get(name)]
        return [
            f"{name} was {stored.get(name)!r} and is now {ours.get(name)!r}" for name in changed
        ]

    @contextmanager
    def claim(self, *, overwrite: bool) -> Iterator[None]:
        """Hold the folder against other processes, and clear it away if the block succeeds."""
        check_folder(self._folder)
        lock = filelock.FileLock(self._folder / "lock")
        try:
            lock.acquire(timeout=0)
        except filelock.Timeout:
            raise SpikecatError(
                f"Another run is writing to {self._folder.parent}. Choose another --out."
            ) from None
        try:
            if differences := self.differences():
                if not overwrite:
                    raise SpikecatError(
                        f"{self._folder.parent} holds an unfinished run whose {differences[0]}. "
                        "Repeat its command, choose another --out, or pass --overwrite."
                    )
                for group in self._folder.glob("group-*"):
                    group.unlink()
            write_json(self._plan, *FORMAT, {"plan": self._signature})
            yield
        finally:
            lock.release()
        shutil.rmtree(self._folder, ignore_errors=True)

    def save(self, index: int, outcome: Outcome) -> None:
        arrays: dict[str, Any] = {}
        for name, column in outcome.trials.items():
            if column.dtype == "str":
                arrays[f"text/{name}"], words = pd.factorize(column)
                arrays[f"words/{name}"] = np.array(list(words), dtype=str)
            else:
                arrays[f"number/{name}"] = column.astype(float) if name == "correct" else column
        for subject, recording in outcome.recordings.items():
            arrays |= {f"{subject}/{name}": array for name, array in recording.items()}
        write_arrays(self._folder / f"group-{index}.npz", *FORMAT, arrays, compress=False)

    def load(self, index: int) -> Outcome | None:
        """Group `index`, or None if it is missing or damaged and must be run again."""
        with suppress(SpikecatError):
            return _unpack(read_arrays(self._folder / f"group-{index}.npz", *FORMAT))
        return None


def _unpack(arrays: dict[str, np.ndarray]) -> Outcome:
    columns: dict[str, Any] = {}
    recordings: dict[int, Recording] = {}
    for key, array in arrays.items():
        kind, _, name = key.partition("/")
        if kind == "text":
            words = np.array([*arrays[f"words/{name}"].tolist(), None], dtype=object)
            columns[name] = pd.array(words[array], dtype="str")
        elif kind == "number":
            columns[name] = array
        elif kind != "words":
            recordings.setdefault(int(kind), {})[name] = array
    return Outcome(pd.DataFrame(columns).astype({"correct": "Int64"}), recordings)


def _flatten(signature: dict[str, Any]) -> dict[str, Any]:
    flat = {}
    for name, value in signature.items():
        inner = value if isinstance(value, dict) else {"": value}
        flat |= {f"{name}.{key}".rstrip("."): item for key, item in inner.items()}
    return flat
