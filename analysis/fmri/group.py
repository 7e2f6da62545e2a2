"""The third level: a t test over people, with clusters corrected by flipping their signs."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import ndimage, special

from ...core.progress import progress_bar
from .options import Glm

NEIGHBOURS = np.ones((3, 3, 3))
"""Voxels that share a corner are in one cluster, as in FSL."""


class GroupMap(NamedTuple):
    """Volumes of Z and of the numbers of the clusters that survive, and those clusters' table."""

    z: np.ndarray
    """Each voxel's Z, with 0 outside the mask."""
    labels: np.ndarray
    """The number of each voxel's cluster, with 0 outside those that survive."""
    clusters: pd.DataFrame
    """One row for each surviving cluster, the largest first."""
    least_p: float
    """The lowest p that this many people and permutations allow."""


def z_scores(t: np.ndarray, freedom: float) -> np.ndarray:
    """The normal deviates with the same tail areas as Student's `t`.

    Args:
        t: Student's t statistics.
        freedom: Their degrees of freedom. With more, Z lies nearer to t.
    """
    tail = np.maximum(special.stdtr(freedom, -np.abs(t)), 1e-300)
    return -np.sign(t) * special.ndtri(tail)


def group_map(
    effects: np.ndarray,
    mask: np.ndarray,
    affine: np.ndarray,
    glm: Glm,
    rng: np.random.Generator,
    *,
    progress: bool = False,
) -> GroupMap:
    """Test whether `effects`, (people, the mask's voxels), are above 0.

    Args:
        effects: Each person's effect in each of the mask's voxels.
        mask: A volume that is true in the brain.
        affine: The 4x4 matrix from a voxel's indices to its place in mm.
        glm: Gives the Z that forms clusters, the error rate and the number of permutations.
        rng: Draws the signs, if there are too many patterns to try them all.
        progress: Show a bar.
    """
    people, squares = len(effects), (effects**2).sum(axis=0)
    least_t = -special.stdtrit(people - 1, special.ndtr(-glm.threshold))

    def clusters(signs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        mean = signs @ effects / people
        error = np.maximum(squares / people - mean**2, 1e-300) / (people - 1)
        t, above = mean / np.sqrt(error), np.zeros(mask.shape, bool)
        above[mask] = t >= least_t
        labels: np.ndarray = ndimage.label(above, NEIGHBOURS)[0]  # pyright: ignore
        return t, labels, np.bincount(labels[above], minlength=1)

    flips = _sign_flips(people, glm.permutations, rng)
    largest = np.empty(len(flips))
    with progress_bar(len(flips), "correcting", "permutations", show=progress) as bar:
        for index, signs in enumerate(flips):
            largest[index] = clusters(signs)[2].max()
            bar.update()

    t, found, sizes = clusters(flips[0])
    z, labels, rows = np.zeros(mask.shape), np.zeros(mask.shape, np.int32), []
    z[mask] = z_scores(t, people - 1)
    for label in np.argsort(-sizes, kind="stable")[:-1]:  # the last is the background
        p = np.mean(largest >= sizes[label])
        if p > glm.alpha or not sizes[label]:
            break
        inside = found == label
        labels[inside] = len(rows) + 1
        peak = np.unravel_index(np.argmax(np.where(inside, z, -np.inf)), z.shape)
        volume = sizes[label] * abs(np.linalg.det(affine[:3, :3]))
        place = (affine @ [*peak, 1])[:3].round(1)
        rows.append((len(rows) + 1, *place, sizes[label], round(volume, 1), z[peak], p))
    columns = pd.Index(["cluster", "x", "y", "z", "voxels", "mm3", "max_z", "p_corrected"])
    return GroupMap(z, labels, pd.DataFrame(rows, columns=columns), 1 / len(flips))


def _sign_flips(people: int, most: int, rng: np.random.Generator) -> np.ndarray:
    """Every pattern of signs, or else `most` at random. The first leaves the data as they are."""
    if 2**people <= most:
        flipped = np.arange(2**people)[:, None] >> np.arange(people) & 1
    else:
        flipped = rng.integers(2, size=(most, people))
        flipped[0] = 0
    return (1 - 2 * flipped).astype(np.int8)
