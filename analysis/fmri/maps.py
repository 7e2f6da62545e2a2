"""Takes the scans through the three levels, and writes the maps, the table and the report."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.errors import SpikecatError
from ...core.parallel import spread
from ...core.progress import progress_bar
from ...reports.fmri import Volumes, write_report
from ...storage.own_tables import write_csv
from ...storage.user_tables.table import listing
from .group import group_map, z_scores
from .levels import Effect, design_matrix, person_effect
from .options import Glm
from .scans import Scan
from .space import Space


def write_maps(
    folder: Path,
    scans: Sequence[Scan],
    glm: Glm,
    notes: list[str],
    rng: np.random.Generator,
    jobs: int,
    progress: bool,
) -> pd.DataFrame | None:
    """Write the maps and the report. Return the clusters, or None for a single person.

    Args:
        folder: Where to write.
        scans: Every run of every person.
        glm: The options of the analysis.
        notes: What the user should know is added to this list.
        rng: Draws the permutations.
        jobs: Processes to use.
        progress: Show bars.
    """
    designs = (design_matrix(scan, glm) for scan in scans)
    example = next((design for design in designs if design is not None), None)
    if example is None:
        raise SpikecatError("In no run does the gradient vary apart from the other regressors.")
    space = Space(scans, glm.mask, glm.atlas)
    notes.append(space.note)
    effects, useless = _people(scans, space, glm, jobs, progress)
    if useless:
        notes.append(f"Left out, with a gradient that does not vary: {listing(useless)}.")

    def save(owner: str, **volumes: np.ndarray) -> None:
        (folder / "maps").mkdir(exist_ok=True)
        for kind, volume in volumes.items():
            space.image(volume).to_filename(folder / "maps" / f"{owner}_{kind}.nii.gz")

    for name, (size, variance, freedom) in effects.items():
        z = z_scores(size / np.sqrt(variance), freedom)
        save(name, effect=space.unmask(size), variance=space.unmask(variance), z=space.unmask(z))
    if len(effects) < 2:
        notes.append("A group map needs two people or more. This person's maps are in maps/.")
        return None

    sizes = np.array([effect.size for effect in effects.values()])
    complete = np.asarray(np.isfinite(sizes).all(axis=0))
    if not complete.any():
        raise SpikecatError("No voxel has signal in every run. Check the images' registration.")
    mask = space.unmask(complete) > 0
    group = group_map(sizes[:, complete], mask, space.affine, glm, rng, progress=progress)
    notes.append(f"The group map is of {len(effects):,} people and {complete.sum():,} voxels.")
    if group.least_p > glm.alpha:
        notes.append(
            f"No cluster can reach p <= {glm.alpha:g}: with these people and permutations the "
            f"lowest p is {group.least_p:.2g}. See the map without a threshold."
        )
    if glm.atlas is not None:
        names = [space.regions(group.labels == number) for number in group.clusters["cluster"]]
        group.clusters.insert(1, "regions", pd.Series(names, dtype="str"))
    kept = group.z * (group.labels > 0)
    save("group", z=group.z, z_thresholded=kept, clusters=group.labels, mask=mask)
    write_csv(folder / "clusters.csv", group.clusters)
    volumes = Volumes(*map(space.image, (space.background, group.z, group.labels)))
    used = dict(glm) | {"slice_time": listing(sorted({f"{s.slice_time:.3g}" for s in scans}))}
    write_report(folder / "report.html", volumes, group.clusters, example, used, notes)
    return group.clusters


def _people(
    scans: Sequence[Scan], space: Space, glm: Glm, jobs: int, progress: bool
) -> tuple[dict[str, Effect], list[str]]:
    """Each person's effect, and the runs that were no use."""
    people: dict[str, list[Scan]] = {}
    for scan in scans:
        people.setdefault(scan.run.names[0], []).append(scan)
    effects, useless = {}, []
    pieces = ((each, space.mask, glm) for each in people.values())
    with (
        progress_bar(len(people), "modelling", "participants", show=progress) as bar,
        closing(spread(person_effect, pieces, min(jobs, len(people)))) as outcomes,
    ):
        for name, (effect, skipped) in zip(people, outcomes, strict=True):
            useless += skipped
            if effect is not None:
                effects[name] = effect
            bar.update()
    return effects, useless
