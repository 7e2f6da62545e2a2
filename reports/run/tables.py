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

    @property
    def times(self) -> pd.DataFrame | None:
        """By cell: `model_rt_ms`, `human_rt_ms` and `fitted_rt_ms`. None unless both have times.

        The last is the model's time after the `slope` and `intercept` in `info["times"]`.
        """
        if "times" not in self.info:
            return None
        columns = [*self.info["cells"], "model_rt_ms", "human_rt_ms", "fitted_rt_ms"]
        return pd.DataFrame(self.info["times"]["cells"]).reindex(columns=columns)

    @property
    def time_correlation(self) -> float | None:
        """Pearson's r between the model's times and people's, over the cells of `times`."""
        return self.info.get("times", {}).get("r")

    @property
    def spread(self) -> pd.DataFrame | None:
        """By group, the SD of subjects' scores, in `summary`'s columns. None without people's."""
        if "spread" not in self.info:
            return None
        table = pd.DataFrame(self.info["spread"])
        groups = [column for column in self.info["cells"] if column in table]
        return table.loc[:, [*groups, "model", "ci_low", "ci_high", "n", "human"]]
