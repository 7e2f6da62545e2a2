"""The plain tables of a scoreboard, and the headline that is drawn from them."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...core.text import markdown_table

GUESSER, CEILING = "guesser", "ceiling"
ROLES = ("fitting", "prediction")


@dataclass(eq=False, repr=False)
class ScoreTables:
    """Every model on every study that it can take."""

    scores: pd.DataFrame
    """One row for each study, model and backend."""
    claims: pd.DataFrame
    """One row for each of their claims, with the model's effect beside people's."""
    studies: pd.DataFrame
    """One row for each study: its role, and the RMSD of people's sampling error."""
    lesions: pd.DataFrame | None
    """The scores of `combined` without each of its parts, if it took part."""
    command: str
    """The command that makes this scoreboard."""

    @property
    def rmsd(self) -> pd.DataFrame:
        """Studies by models, and then the guesser and the ceiling. NaN where there is no score.

        The models that take every study come first, from the best predictions to the worst.
        """
        studies = self.studies.set_index("experiment")
        table = self._headline().pivot(index="experiment", columns="model", values="rmsd")
        table = table.reindex(studies.index)
        models = table.drop(columns=GUESSER)
        deciding = models.loc[
            self.counted("prediction") or self.counted("fitting") or studies.index
        ]
        rank = pd.DataFrame({"gaps": models.isna().sum(), "mean": deciding.mean()})
        order = [*rank.sort_values(["gaps", "mean"]).index, GUESSER]
        return table.loc[:, order].assign(**{CEILING: studies["sampling_rmsd"]})

    @property
    def means(self) -> pd.DataFrame:
        """The mean of `rmsd` over the `fitting` and the `prediction` studies that count."""
        rmsd = self.rmsd
        return pd.DataFrame({role: rmsd.loc[self.counted(role)].mean() for role in ROLES}).T

    def counted(self, role: str) -> list[str]:
        """The studies of a `role`, `fitting` or `prediction`, that count in its mean."""
        chosen = (self.studies["role"] == role) & (self.studies["claims_only"] == 0)
        return self.studies.loc[chosen, "experiment"].tolist()

    def predicts_unseen(self) -> bool:
        """Whether it is known that no model of the headline was fitted to a prediction study."""
        scores = self._headline()
        kept = self.studies.loc[self.studies["role"] == "prediction", "experiment"]
        status = scores.loc[scores["experiment"].isin(kept), "status"]
        return bool(status.isin(["predicted", "chance"]).all())

    def headline(self) -> pd.DataFrame:
        """The table that sums it all up, as text."""
        rmsd, means, scores = self.rmsd, self.means, self._headline()
        rows: dict[str, Any] = {}
        for role in ROLES:
            studies = self.counted(role)
            rows |= {study: rmsd.loc[study].map(_score) for study in studies}
            if studies:
                mean, partial = means.loc[role].map(_score), rmsd.loc[studies].isna().any()
                rows[f"Mean, {role}"] = mean.mask(partial & (mean != ""), "(" + mean + ")")
        for role in ROLES:
            studies = self.studies.loc[self.studies["role"] == role, "experiment"]
            some = scores.loc[scores["experiment"].isin(studies)].groupby("model")
            if len(studies):
                held, total = (some[name].sum().astype(str) for name in ("claims_held", "claims"))
                rows[f"Claims, {role}"] = held + "/" + total
        free = scores.groupby("model")["free_parameters"].first()
        rows["Free parameters"] = free.map(lambda count: "?" if pd.isna(count) else f"{count:.0f}")
        return pd.DataFrame(rows).reindex(rmsd.columns).fillna("").T.rename_axis(columns=None)

    def _headline(self) -> pd.DataFrame:
        return self.scores.loc[self.scores["headline"] == 1]


def describe(board: ScoreTables) -> str:
    """A `board`'s headline, as a Markdown table that also reads well in a terminal."""
    table = board.headline()
    return markdown_table(
        ["RMSD to people", *table.columns], table.reset_index().to_numpy().tolist()
    )


def _score(rmsd: float) -> str:
    return "" if pd.isna(rmsd) else f"{rmsd:.3f}"
