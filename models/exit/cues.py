"""Turns features into the cues that EXIT takes."""

from typing import NamedTuple

import numpy as np

SPARSE = 0.4
"""Features that choose between two values are 1 about half of the time. Symptoms are rarer."""


class Cues(NamedTuple):
    """The stimuli as cues. The last cue is the context, which is always on."""

    patterns: np.ndarray
    """How far each cue is on, from 0 to 1, as (stimuli, cues)."""
    dimension: np.ndarray
    """The feature that each cue but the context comes from."""


def as_cues(stimuli: np.ndarray, coding: str, levels: int) -> Cues:
    """One cue for each feature, or one for each of its values.

    A value between two levels turns both on, each by how near it is. Levels that no stimulus
    touches are left out, so a binary feature has two cues.

    Args:
        stimuli: Their features, as (stimuli, dimensions). Beyond 0 and 1 they count as those.
        coding: `presence`, `values` or `auto`.
        levels: How many values have a cue, spaced evenly from 0 to 1.
    """
    patterns, dimension = stimuli.clip(0, 1), np.arange(stimuli.shape[1])
    if coding == "auto":
        sparse = patterns.mean() <= SPARSE and ((patterns == 0) | (patterns == 1)).all()
        coding = "presence" if sparse else "values"
    if coding == "values":
        offsets = patterns[:, :, None] * (levels - 1) - np.arange(levels)
        patterns = np.maximum(1 - np.abs(offsets), 0).reshape(len(stimuli), -1)
        used = patterns.any(axis=0)
        patterns, dimension = patterns[:, used], dimension.repeat(levels)[used]
    with_context = np.ones((len(stimuli), len(dimension) + 1))
    with_context[:, :-1] = patterns
    return Cues(with_context, dimension)
