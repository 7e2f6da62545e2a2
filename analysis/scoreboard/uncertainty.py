"""How far chance alone moves an RMSD: in the simulated subjects, and in the people."""

import numpy as np
import pandas as pd

from ...core.random import stream
from ...experiments.base import Experiment
from ...running.scoring import subject_means

RESAMPLES = 2000

TRIALS_A_CELL = {"shepard": 40 * 16}
"""For studies whose people's intervals are unknown."""


def rmsd_interval(experiment: Experiment, trials: pd.DataFrame, seed: int) -> tuple[float, float]:
    """The 95% percentile bootstrap interval of the RMSD, resampling subjects within conditions."""
    cells, human = list(experiment.cells()), experiment.human()
    assert human is not None
    target = human.set_index(cells)["human"]
    means = subject_means(experiment, trials).set_index(["subject", *cells])["value"]
    table = means.unstack("subject").reindex(target.index).T.dropna(axis="columns", how="all")
    conditions = trials.drop_duplicates("subject").set_index("subject")["condition"]

    rng, draws = stream(seed, "bootstrap"), np.zeros((RESAMPLES, len(table)))
    for rows in table.groupby(conditions).indices.values():
        draws[:, rows] = rng.multinomial(len(rows), np.full(len(rows), 1 / len(rows)), RESAMPLES)
    resampled = (draws @ table.fillna(0).to_numpy()) / (draws @ table.notna().to_numpy(float))
    rmsds = np.sqrt(np.mean((resampled - target.loc[table.columns].to_numpy()) ** 2, axis=1))
    low, high = np.percentile(rmsds, [2.5, 97.5])
    return float(low), float(high)


def sampling_floor(experiment: Experiment) -> float | None:
    """The RMSD that a perfect model would have, because the people were only a sample.

    It is the root mean square of the cells' standard errors. Where only the number of trials is
    known they are binomial, which ignores that people differ and so is too low.
    """
    human = experiment.human()
    assert human is not None
    if "human_halfwidth" in human:
        variances = (human["human_halfwidth"] / 1.96) ** 2
    elif experiment.name in TRIALS_A_CELL:
        variances = human["human"] * (1 - human["human"]) / TRIALS_A_CELL[experiment.name]
    else:
        return None
    return float(np.sqrt(variances.mean()))
