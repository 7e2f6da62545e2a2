"""What a report shows of one subject's spiking striatum."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..backends.outputs import Outputs

MAX_TRIALS = 512
"""Dopamine and weights are kept for this many training trials."""
MAX_STEPS = 2_000
"""Rasters are kept for at most this many steps of each part of a trial."""
SHOWN_FROM = 32
"""The rasters are of the first rewarded and the first unrewarded trial after this many."""


class _Shown(NamedTuple):
    """A trial whose spikes are kept."""

    number: int
    reward: float
    parts: list[Outputs]


class History:
    """Dopamine and weights after each trial, and all spikes of one good trial and one bad."""

    def __init__(self) -> None:
        self._dopamine: list[np.ndarray] = []
        self._weights: list[np.ndarray] = []
        self._shown: dict[float, _Shown] = {}

    def add(self, trial: list[Outputs], reward: float, weights: Callable[[], np.ndarray]) -> None:
        """Keep what the report needs of a trial that had feedback.

        Args:
            trial: The outputs of each of its parts, of which feedback is the last.
            reward: 1 or -1.
            weights: Reads the present weights. It is called only if they are to be kept.
        """
        number = len(self._dopamine) + 1
        if number > MAX_TRIALS:
            return
        self._dopamine.append(trial[-1]["dopamine"][:, 0].astype(np.float32))
        self._weights.append(weights().astype(np.float32))
        if reward not in self._shown or self._shown[reward].number <= SHOWN_FROM:
            self._shown[reward] = _Shown(number, reward, trial)

    def arrays(self, categories: Sequence[str]) -> dict[str, np.ndarray]:
        """The recording, under the names that the report's panels look for.

        Args:
            categories: Their names, for the legends.
        """
        if not self._shown:
            return {}
        shown = sorted(self._shown.values(), key=lambda trial: trial.number)
        parts = [part for trial in shown for part in trial.parts]
        joined = {name: np.concatenate([p[name][:MAX_STEPS] for p in parts]) for name in parts[0]}
        words = [
            f"trial {t.number} ({'rewarded' if t.reward > 0 else 'not rewarded'})" for t in shown
        ]
        return {
            **{name: spikes != 0 for name, spikes in joined.items() if name.startswith("spikes/")},
            "trace/striatal activation": uniform_filter1d(joined["activation"], 20, axis=0),
            "legend/striatal activation": np.array(categories),
            "trace/dopamine released": joined["dopamine"],
            "caption": np.array(" and then ".join(words)),
            "dopamine": np.array(self._dopamine),
            "weights": np.array(self._weights),
            "categories": np.array(categories),
        }
