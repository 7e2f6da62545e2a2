"""All that a person may go through, with the keys and what is saved of each trial."""

from dataclasses import dataclass
from itertools import islice
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import SpikecatError
from ..core.scaling import unit_range
from ..experiments.custom.material import Material
from ..storage.user_tables.cells import fold
from .groups import describe
from .matching import match
from .options import Options
from .tasks import categorise, choose, habituate
from .trials import Trial, places

MAX_TRIALS = 20_000
_TASKS = {
    "categorisation": categorise,
    "habituation": habituate,
    "dual-choice": choose,
    "match": match,
}
_ARROWS = {"left": "left", "right": "right", "top": "up", "bottom": "down"}


@dataclass(frozen=True, eq=False)
class Script:
    """All that a person may go through."""

    trials: list[Trial]
    """In order, before the page shuffles them."""
    table: pd.DataFrame
    """What is saved of each trial beside the response: its role, and its stimuli's variables."""
    keys: dict[str, str]
    """By answer. Habituation has no answers."""
    instructions: str
    """What the person reads first."""

    def length(self) -> int:
        """The most trials that one person can meet."""
        smallest = self.trials[0].set_size
        return sum(trial.set_size == smallest for trial in self.trials)


def make_script(options: Options, material: Material) -> Script:
    """The trials, with each block in the material's own order.

    Args:
        options: The task and its settings.
        material: The stimuli, as they were read.
    """
    answers, instructions, planned = _TASKS[options.task](options, material)
    trials = list(islice(planned, MAX_TRIALS + 1))
    if len(trials) > MAX_TRIALS:
        raise SpikecatError(f"That makes over {MAX_TRIALS:,} trials. Ask for fewer.")
    table = _tabulate(trials, material, options)
    return Script(trials, table, _keys(options, answers), options.instructions or instructions)


def _keys(options: Options, answers: tuple[str, ...]) -> dict[str, str]:
    if not answers:
        return {}
    usual = "fj" if len(answers) == 2 else "123456789" + ascii_lowercase
    keys = options.keys or (
        [_ARROWS[a] for a in answers] if set(answers) <= set(_ARROWS) else usual[: len(answers)]
    )
    if len(keys) != len(answers):
        listed = ", ".join(answers[:40])
        raise SpikecatError(
            f"Give --keys one key for each of the {len(answers)} answers: {listed}."
        )
    return {answer: key.lower() for answer, key in zip(answers, keys, strict=True)}


def _tabulate(trials: list[Trial], material: Material, options: Options) -> pd.DataFrame:
    described = describe(material)
    roles: dict[str, Any] = {"problem": [trial.problem for trial in trials]}
    roles = roles if any(roles["problem"]) else {}
    roles |= {"phase": [t.phase for t in trials], "block": [t.block for t in trials]}
    if options.task == "match":
        roles["set_size"] = [trial.set_size for trial in trials]
    if options.task in ("dual-choice", "match"):
        roles["answer"] = [trial.answer for trial in trials]
    if options.task == "categorisation" and not material.features.empty:
        scaled = unit_range(material.features.to_numpy()).T
        described = described.assign(**dict(zip(scaled_names(material), scaled, strict=True)))
    shown = np.array([trial.rows for trial in trials]).T
    prefixes = [f"{place}_" if place else "" for place in places(trials[0], options.layout)]
    parts = [
        described.iloc[rows].reset_index(drop=True).add_prefix(prefix)
        for rows, prefix in zip(shown, prefixes, strict=True)
    ]
    table = pd.concat([pd.DataFrame(roles), *parts], axis=1)
    recorded = ("subject", "trial", "response", "key", "correct", "rt_ms", "onset_ms", "resumed")
    recorded += ("pixels_per_cm", "session_started", "format_version", "shown_ms", "frame_ms")
    unique = ~table.columns.duplicated() & ~table.columns.map(fold).isin(recorded)
    return table.loc[:, unique]


def scaled_names(material: Material) -> list[str]:
    """The columns that hold `material`'s features from 0 to 1, as `spikecat fit` wants them."""
    return ["scaled_" + str(name).replace(",", "_") for name in material.features.columns]
