"""Warns where the right answers change, and no column was named to say that they do."""

import numpy as np
import pandas as pd

from ..cells import fold
from .remarks import Remarks
from .sequence import TrialOrder, group_numbers


def check_problems(
    trials: TrialOrder, features: np.ndarray, category: np.ndarray, remarks: Remarks
) -> None:
    """Look for a column within whose parts each stimulus has one category, though not across them.

    A probabilistic task has no such column, as its stimuli change category within any part.

    Args:
        trials: In the order in which they will be learned.
        features: Each trial's stimulus, as (trials, features).
        category: Each trial's right answer, or None.
        remarks: Takes the warning.
    """
    table, layout, known = trials.table, trials.layout, pd.notna(category)
    if not features.shape[1] or not known.any():
        return
    stimuli = group_numbers(*features[known].T)

    def kinds(*keys: np.ndarray) -> int:
        return len(np.unique(group_numbers(stimuli, *(key[known] for key in keys))))

    stated = [*filter(table.has, layout.problem)]
    problems = trials.groups(*stated)
    if kinds(problems) == kinds(problems, category):
        return
    roles, counts = {*map(fold, layout.roles())}, {}
    for name in table.header:
        if not name or fold(name) in roles or table.header.count(name) > 1:
            continue
        parts = trials.groups(*stated, name)
        in_turn = 1 + np.count_nonzero(np.diff(parts)) == len(np.unique(parts))
        # In parts where few stimuli come again, none would have the chance to change.
        if in_turn and kinds(parts) == kinds(parts, category) <= len(stimuli) / 3:
            counts[name] = len(np.unique(parts))
    if counts:
        name = min(counts, key=counts.__getitem__)
        remarks.warn(
            f"Stimuli change their category where {name!r} changes. If people knew that they began "
            f"new categories there, give --problem {','.join([*layout.problem, name])}."
        )
