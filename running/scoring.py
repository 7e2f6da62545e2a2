"""Scores a trial table against people."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ..experiments.base import Experiment
from ..experiments.claims import Verdict


def subject_means(experiment: Experiment, trials: pd.DataFrame) -> pd.DataFrame:
    """Each subject's value in each cell: `subject`, the cells' columns, and `value`."""
    keys = ["subject", *experiment.cells()]
    return pd.DataFrame(experiment.scored(trials).groupby(keys)["value"].mean()).reset_index()


def summarize(experiment: Experiment, trials: pd.DataFrame) -> pd.DataFrame:
    """One row per cell: `model`, its 95% Student interval over `n` subjects, and `human`."""
    cells = list(experiment.cells())
    values = subject_means(experiment, trials).groupby(cells)["value"]
    mean, n = values.mean(), values.count()
    halfwidth = values.sem() * stdtrit(n - 1, 0.975)
    summary = pd.DataFrame(
        {
            "model": mean,
            "ci_low": np.clip(mean - halfwidth, 0, 1),
            "ci_high": np.clip(mean + halfwidth, 0, 1),
            "n": n,
        }
    ).reset_index()
    human = experiment.human()
    if human is None:
        return summary.assign(human=np.nan)
    # People's table gives the order of the rows; cells that it lacks come last.
    merged = summary.merge(human.assign(_row=range(len(human))), on=cells, how="left")
    return merged.sort_values("_row", kind="stable").drop(columns="_row").reset_index(drop=True)


def check_claims(experiment: Experiment, summary: pd.DataFrame) -> dict[str, bool]:
    """Whether each of the study's claims holds. Empty if a condition was left out."""
    return {claim: verdict.holds for claim, verdict in judge_claims(experiment, summary).items()}


def judge_claims(experiment: Experiment, summary: pd.DataFrame) -> dict[str, Verdict]:
    """The verdict on each of the study's claims. Empty if a condition was left out."""
    if "condition" in summary and set(experiment.conditions()) - set(summary["condition"]):
        return {}
    values = summary.set_index(list(experiment.cells())).loc[:, "model"]
    return experiment.verdicts(values)
