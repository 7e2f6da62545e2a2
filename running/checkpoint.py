"""Keeps finished subjects inside a run's folder, so that an interrupted run can go on."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..storage.text_columns import text_column, type_name
from ..storage.unfinished import Unfinished
from .trial_loop import Recording

FORMAT = ("checkpoint", 1)


class Outcome(NamedTuple):
    """What some subjects did, with the recordings among them by subject number."""

    trials: pd.DataFrame
    recordings: dict[int, Recording]


class Checkpoint(Unfinished):
    """An unfinished run, whose pieces are groups of subjects. The arguments are its base's."""

    def __init__(
        self, folder: Path, signature: dict[str, Any], defaults: dict[str, Any] | None = None
    ) -> None:
        super().__init__(folder, FORMAT, signature, "run", defaults)

    def save(self, index: int, outcome: Outcome) -> None:
        """Keep the `outcome` of group `index`."""
        arrays: dict[str, Any] = {}
        for name, column in outcome.trials.items():
            if type_name(column) == "str":
                arrays[f"text/{name}"], words = pd.factorize(column)
                arrays[f"words/{name}"] = np.array(list(words), dtype=str)
            else:
                arrays[f"number/{name}"] = column.astype(float) if name == "correct" else column
        for subject, recording in outcome.recordings.items():
            arrays |= {f"{subject}/{name}": array for name, array in recording.items()}
        self.save_piece(index, arrays)

    def load(self, index: int) -> Outcome | None:
        """Group `index`, or None if it is missing or damaged and must be run again."""
        arrays = self.load_piece(index)
        return None if arrays is None else _unpack(arrays)


def _unpack(arrays: dict[str, np.ndarray]) -> Outcome:
    columns: dict[str, Any] = {}
    recordings: dict[int, Recording] = {}
    for key, array in arrays.items():
        kind, _, name = key.partition("/")
        if kind == "text":
            words = np.array([*arrays[f"words/{name}"].tolist(), None], dtype=object)
            columns[name] = text_column(words[array])
        elif kind == "number":
            columns[name] = array
        elif kind != "words":
            recordings.setdefault(int(kind), {})[name] = array
    return Outcome(pd.DataFrame(columns).astype({"correct": "Int64"}), recordings)
