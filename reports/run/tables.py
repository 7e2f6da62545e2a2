"""The plain tables and arrays from which a run's figure, text and page are drawn."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

ByCondition = dict[str, dict[str, np.ndarray]]


@dataclass(eq=False, repr=False)
class RunTables:
    """What simulated subjects did, beside what people did."""

    trials: pd.DataFrame
    """One row for each trial."""
    summary: pd.DataFrame
    """One row for each cell: `model`, `ci_low`, `ci_high`, `n` and `human`."""
    info: dict[str, Any]
    """The contents of `run.json`: versions, seed, parameters, hashes and scores."""
    controls: pd.DataFrame | None = None
    """The summaries of the model's controls, named in the column `control`."""
    recordings: ByCondition = field(default_factory=dict)
    """For each condition, what its first subject's learner recorded, such as spikes."""
    gallery: ByCondition = field(default_factory=dict)
    """For each condition, a sample of its first subject's stimuli."""

    @property
    def rmsd(self) -> float | None:
        """The root mean square deviation from people, or None without human results."""
        return self.info["rmsd"]

    @property
    def claims(self) -> dict[str, bool]:
        """The study's findings, and whether the model shows each."""
        return self.info["claims"]

    @property
    def effects(self) -> pd.DataFrame:
        """By claim: `holds`, the `model`'s effect, the `human` one, `needs` and `shortfall`.

        It leaves out claims without a size, such as those of a run stored by version 0.1.
        """
        columns = ["holds", "model", "human", "needs", "shortfall"]
        table = pd.DataFrame.from_dict(self.info.get("effects", {}), orient="index")
        return table.reindex(columns=columns).rename_axis("claim")
