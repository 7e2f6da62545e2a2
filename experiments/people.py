"""Turns people's results, typed in row by row, into the table that `Experiment.human` gives."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

Rows = Mapping[Any, Sequence[float]]
"""By the labels of a cell's outer columns, the values along its last."""


def results(
    cells: Sequence[str],
    means: Rows,
    along: Sequence[object] | None = None,
    errors: Rows | None = None,
    times: Rows | None = None,
) -> pd.DataFrame:
    """One row for each cell.

    Args:
        cells: The names of the cells' columns.
        means: Become `human`.
        along: The labels of the last column. Unset, they count from 1.
        errors: Standard errors over people. 1.96 of them are the `human_halfwidth`.
        times: Become `human_rt_ms`.
    """
    rows = []
    for outer, values in means.items():
        labels = outer if isinstance(outer, tuple) else (outer,)
        for place, value in enumerate(values):
            inner = along[place] if along else place + 1
            row = dict(zip(cells, (*labels, inner), strict=True)) | {"human": value}
            if errors:
                row["human_halfwidth"] = round(1.96 * errors[outer][place], 4)
            if times:
                row["human_rt_ms"] = times[outer][place]
            rows.append(row)
    return pd.DataFrame(rows)


def spread(column: str, deviations: Mapping[str, float]) -> pd.DataFrame:
    """The table that `Experiment.human_spread` gives.

    Args:
        column: The cells' column that tells the groups apart.
        deviations: By group, the SD over people of each one's mean value.
    """
    return pd.DataFrame({column: list(deviations), "sd": list(deviations.values())})
