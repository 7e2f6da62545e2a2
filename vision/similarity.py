"""How alike stimuli are to the model's inferior temporal cortex (IT)."""

from dataclasses import replace
from itertools import islice

import numpy as np

from ..stimuli.pixels import each_image
from ..stimuli.sets import StimulusSet
from ..storage.images import to_retina
from .eye import Eye, System, Vision, open_eye

_BATCH = 1000


def with_it_similarity(
    stimuli: StimulusSet,
    system: System | None = None,
    *,
    vision: Vision = "trained",
    jobs: int | None = None,
) -> StimulusSet:
    """The set with two more columns, each a cosine between semantic pointers.

    `it_similarity` is to the prototype of the stimulus's own category, or to that category's mean
    where it has none. `it_similarity_other` is to the nearest of the other categories'.

    Args:
        stimuli: A generated set, which is left unchanged.
        system: The visual system that looks at it, in place of a shipped one.
        vision: Which shipped one: `trained` is the paper's, and `ventral` also sees colour.
        jobs: How many images to draw at once. The default is one for each core.
    """
    eye = Eye(system) if system else open_eye(vision)
    pointers = _pointers(stimuli, eye, jobs)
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
    return replace(stimuli, table=table, weights_sha256=eye.digest)


def vision_with(digest: str) -> Vision:
    """The shipped vision whose `digest` a measured set records, or else the paper's."""
    others: tuple[Vision, ...] = ("trained", "ventral", "pixels", "untrained", "untrained-ventral")
    for vision in others:
        if open_eye(vision).digest == digest:
            return vision
    return "trained"


def _pointers(stimuli: StimulusSet, eye: Eye, jobs: int | None) -> np.ndarray:
    """One row for each stimulus, of NaN where the eye finds its image blank."""

    def retina(_: int, image: np.ndarray) -> np.ndarray | None:
        if eye.sees_colour:
            return eye.retina(image)
        grey = to_retina(image)
        if np.ptp(grey) <= 1e-5:
            return None
        return eye.retina(grey) if eye.system is None else grey

    retinas = enumerate(each_image(stimuli.draw, len(stimuli), retina, jobs))
    visible = ((row, each) for row, each in retinas if each is not None)
    pointers = np.full((len(stimuli), eye.dimensions), np.nan)
    while batch := dict(islice(visible, _BATCH)):
        pointers[list(batch)] = eye.unit(eye.signals(np.array(list(batch.values()))))
    return pointers
