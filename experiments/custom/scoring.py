"""Which trials of a user's experiment count, and towards which cell."""

from dataclasses import dataclass

import pandas as pd
from scipy.special import stdtrit

from ...core.errors import SpikecatError
from .material import Material


@dataclass(frozen=True, eq=False)
class Scoring:
    """One rule for models' trials and for people's."""

    material: Material
    """The experiment's stimuli or trials."""
    passes: int
    """Blocks of training, where the material is a list of stimuli."""
    choice: str | None
    """The response whose share is scored. None scores errors."""
    by: tuple[str, ...]
    """The columns that make a cell. If empty, they follow from the material."""

    @property
    def has_test(self) -> bool:
        """Whether any test trial can be scored."""
        test = self.material.rows.loc[self.material.rows["phase"] == "test"]
        return bool(len(test) if self.choice else test["category"].count())

    @property
    def cells(self) -> tuple[str, ...]:
        """As given; or else each training block, and each kind of test item. Both are a `part`."""
        problems = any(self.material.values("problem"))
        if "problem" in self.by and not problems:
            raise SpikecatError("These stimuli have no column problem to score by.")
        outer = ("condition", "problem") if problems else ("condition",)
        return self.by or ((*outer, "phase", "part") if self.has_test else (*outer, "block"))

    def scored(self, trials: pd.DataFrame) -> pd.DataFrame:
        """The rows of `trials` that count, each with its `value`.

        Unless `phase` is among the cells, blocks are the training's and the rest the test's.
        """
        cells, trials = self.cells, trials.loc[trials["response"].notna()]
        if "phase" not in cells:
            phase = "test" if self.has_test and "block" not in cells else "train"
            trials = trials.loc[trials["phase"] == phase]
        if "part" in cells:
            last = max(self.material.rows["block"]) if self.material.sequence else self.passes
            blocks = "block " + trials["block"].astype(str).str.zfill(len(str(last)))
            trials = trials.assign(part=blocks.where(trials["phase"] == "train", trials["item"]))
        if self.choice:
            return trials.assign(value=(trials["response"] == self.choice).astype(float))
        trials = trials.loc[trials["category"].notna()]
        return trials.assign(value=(trials["response"] != trials["category"]).astype(float))

    def average(self, trials: pd.DataFrame) -> pd.DataFrame:
        """People's mean in each cell, with its 95% Student interval over participants.

        Args:
            trials: People's trials, with their roles, `participant` and `response`. Any `rt_ms`
                gives `human_rt_ms`, the mean of their medians on correct trials.
        """
        cells = list(self.cells)
        needed = ["item" if key == "part" else key for key in cells]
        absent = [key for key in needed if key not in trials.columns]
        if absent:
            raise SpikecatError(
                f"To be scored, people's trials need a column stimulus or {absent[0]}."
            )
        scored = self.scored(trials)
        means = scored.groupby(["participant", *cells]).agg({"value": "mean"})
        values = means.groupby(cells)["value"]
        halfwidth = values.sem() * stdtrit(values.count() - 1, 0.975)
        table = pd.DataFrame({"human": values.mean(), "human_halfwidth": halfwidth})
        if "rt_ms" in scored:
            right = scored["category"].isna() | (scored["response"] == scored["category"])
            timed = scored.loc[right & (scored["rt_ms"] > 0)]  # 0 and -1 stand for no time
            medians = timed.groupby(["participant", *cells])["rt_ms"].median()
            table["human_rt_ms"] = medians.groupby(cells).mean()
        return table.reset_index()

    def spread(self, trials: pd.DataFrame) -> pd.DataFrame | None:
        """The `sd` of people's means in each condition, problem and phase that makes cells.

        Args:
            trials: People's trials, as for `average`.
        """
        groups = [key for key in self.cells if key in ("condition", "problem", "phase")]
        if not groups:
            return None
        means = self.scored(trials).groupby(["participant", *groups]).agg({"value": "mean"})
        table = means.groupby(groups).agg(sd=("value", "std")).dropna().reset_index()
        return table if len(table) else None

    def planned_cells(self) -> set[tuple]:
        """The cells that a run can fill."""
        rows = self.material.rows.assign(response="any")
        if not self.material.sequence and "block" in self.cells:
            passes = pd.DataFrame({"block": range(1, self.passes + 1)})
            rows = rows.drop_duplicates([*{*self.cells, "phase", "category"}])
            rows = rows.drop(columns="block").merge(passes, "cross")
            rows = rows.loc[(rows["phase"] == "train") | (rows["block"] == 1)]
        return set(self.scored(rows).loc[:, list(self.cells)].itertuples(index=False, name=None))
