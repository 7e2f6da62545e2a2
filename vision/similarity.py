"""How alike stimuli are to the model's inferior temporal cortex (IT)."""

from dataclasses import replace

import numpy as np

from ..stimuli.pixels import each_image
from ..stimuli.sets import StimulusSet
from ..storage.images import to_retina
from .system import SIZES, VisualSystem

_BATCH = 1000


def with_it_similarity(
    stimuli: StimulusSet, system: VisualSystem | None = None, *, jobs: int | None = None
) -> StimulusSet:
    """The set with two more columns, each a cosine between semantic pointers.

    `it_similarity` is to the prototype of the stimulus's own category, or to that category's mean
    where it has none. `it_similarity_other` is to the nearest of the other categories'.

    Args:
        stimuli: A generated set, which is left unchanged.
        system: The visual system that looks at it. The default is the shipped one.
        jobs: How many images to draw at once. The default is one for each core.
    """
    system = system or VisualSystem.load()
    pointers = _pointers(stimuli, system, jobs)
    categories = stimuli.table["category"]
    names = categories.dropna().unique()
    own = np.column_stack([(categories == name).to_numpy() for name in names])
    prototypes = own & (stimuli.table["item"] == "prototype").to_numpy()[:, None]
    centres = np.where(prototypes.any(axis=0), prototypes, own).T @ np.nan_to_num(pointers)
    lengths = np.linalg.norm(centres, axis=1)
    cosines = (pointers @ centres.T / np.where(lengths, lengths, np.nan)).round(5)
    table = stimuli.table.assign(
        it_similarity=np.fmax.reduce(np.where(own, cosines, np.nan), axis=1),
        it_similarity_other=np.fmax.reduce(np.where(own, np.nan, cosines), axis=1),
    )
    return replace(stimuli, table=table, weights_sha256=system.digest)


def _pointers(stimuli: StimulusSet, system: VisualSystem, jobs: int | None) -> np.ndarray:
    """One row for each stimulus, of NaN where its image is blank."""
    seen = each_image(stimuli.draw, len(stimuli), lambda _, image: to_retina(image), jobs)
    retinas = np.array(list(seen))
    visible = np.flatnonzero(np.ptp(retinas, axis=(1, 2)) > 1e-5)
    pointers = np.full((len(retinas), SIZES[-1]), np.nan)
    for start in range(0, len(visible), _BATCH):
        rows = visible[start : start + _BATCH]
        pointers[rows] = system.pointers(retinas[rows])
    return pointers
