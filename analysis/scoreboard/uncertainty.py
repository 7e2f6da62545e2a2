"""How far the luck of the simulated subjects moves an RMSD."""

import numpy as np

from ...core.random import stream

RESAMPLES = 2000


def rmsd_interval(
    values: np.ndarray, people: np.ndarray, conditions: int, seed: int
) -> tuple[float, float]:
    """The 95% percentile bootstrap interval of the RMSD, resampling subjects within conditions.

    Args:
        values: (subjects, cells), with NaN where a subject has none.
        people: People's value in each cell.
        conditions: Their number. Subjects were dealt to them in turn.
        seed: The root of the resampling.
    """
    rng, draws = stream(seed, "bootstrap"), np.zeros((RESAMPLES, len(values)))
    each = len(values) // conditions
    for condition in range(conditions):
        draws[:, condition::conditions] = rng.multinomial(each, np.full(each, 1 / each), RESAMPLES)
    counts = draws @ np.isfinite(values)
    means = (draws @ np.nan_to_num(values)) / np.where(counts, counts, np.nan)
    low, high = np.percentile(np.sqrt(np.nanmean((means - people) ** 2, axis=1)), [2.5, 97.5])
    return float(low), float(high)
