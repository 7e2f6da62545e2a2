"""Writes a set's folder, from plain tables and images."""

import json
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ..core.errors import SpikecatError
from ..core.progress import progress_bar
from ..storage.files import PathLike, check_folder, write_json
from ..storage.own_tables import write_csv, write_xlsx
from ..storage.replacing import staged
from .contact_sheet import contact_sheet
from .manifest import FORMAT, MANIFEST, Manifest, pixel_digest, read_manifest
from .matlab import MAT, check_size, write_mat
from .pixels import Draw, each_image, png_bytes

TABLE, SHEET = "stimuli.csv", "contact-sheet.png"
OUTPUTS = (MANIFEST, TABLE, "stimuli.xlsx", SHEET, "images")

_OWN_NAME = re.compile(r"\w[\w.-]*")


@dataclass(frozen=True, eq=False)
class Contents:
    """What goes into a set's folder.

    Args:
        manifest: How the set was made. The pixels' digests are added as the images are written.
        table: One row for each stimulus, with its name under `stimulus`.
        draw: Gives a row's image.
        parts: Further tables, by name.
        pixels_per_cm: The resolution at which the images have their true size, if they have one.
    """

    manifest: Manifest
    table: pd.DataFrame
    draw: Draw
    parts: Mapping[str, pd.DataFrame]
    pixels_per_cm: float | None


def save_set(
    contents: Contents,
    folder: PathLike,
    *,
    overwrite: bool,
    jobs: int | None,
    progress: bool,
    mat: bool = False,
) -> Path:
    """Write a set, and return its folder. The manifest comes last, and marks it as finished.

    Args:
        contents: What to write.
        folder: Where to write. It is made if need be.
        overwrite: Replace a set that `folder` already holds. Other files there are kept.
        jobs: How many images to draw at once. The default is one for each core.
        progress: Show a progress bar.
        mat: Also write the images and the tables as one file for MATLAB.
    """
    parts = [f"{name}.csv" for name in contents.parts]
    if mat:
        check_size(len(contents.table), contents.draw(0))
        parts.append(MAT)
    folder = check_folder(folder, [*OUTPUTS, *parts], overwrite=overwrite)
    images = [f"images/{name}.png" for name in contents.table["stimulus"]]
    beside = [name for name in OUTPUTS if name not in (MANIFEST, "images")]
    names = dict.fromkeys([*_earlier_files(folder), *images, *parts, *beside, MANIFEST])
    with staged(folder, list(names), overwrite=True) as staging:
        _write(contents, staging, jobs, progress, mat)
    return folder


def check_unused(folder: PathLike, *, overwrite: bool) -> None:
    """Refuse a folder that is in use before a set is made, but create none for a refused set.

    Args:
        folder: Where the set will go.
        overwrite: Allow a set that is already there.
    """
    if os.path.exists(folder):  # noqa: PTH110 (it tolerates any text)
        check_folder(folder, OUTPUTS, overwrite=overwrite)


def _write(contents: Contents, folder: Path, jobs: int | None, progress: bool, mat: bool) -> None:
    names = contents.table["stimulus"].tolist()
    files = [f"images/{name}.png" for name in names]
    (folder / "images").mkdir()
    kept: dict[int, np.ndarray] = {}

    def write_image(row: int, image: np.ndarray) -> str:
        (folder / files[row]).write_bytes(png_bytes(image, contents.pixels_per_cm))
        if mat:
            kept[row] = image
        return pixel_digest(image)

    digests = []
    with progress_bar(len(names), contents.manifest.generator, "images", show=progress) as bar:
        for digest in each_image(contents.draw, len(names), write_image, jobs):
            digests.append(digest)
            bar.update()
    table = contents.table.copy()
    table.insert(1, "image", np.array(files))
    write_csv(folder / TABLE, table)
    write_xlsx(folder / "stimuli.xlsx", table)
    for name, part in contents.parts.items():
        write_csv(folder / f"{name}.csv", part)
    (folder / SHEET).write_bytes(png_bytes(contact_sheet(contents.table, contents.draw)))
    manifest = contents.manifest.model_dump()
    manifest["pixels_sha256"] = dict(zip(names, digests, strict=True))
    if mat:
        facts = {
            "generator": manifest["generator"],
            "request": json.dumps(manifest["request"]),
            "pixels_per_cm": contents.pixels_per_cm or np.nan,
        }
        images = [kept[row] for row in range(len(names))]
        write_mat(folder / MAT, images, {"stimuli": table, **contents.parts}, facts)
        manifest["mat"] = True
    write_json(folder / MANIFEST, *FORMAT, manifest)


def _earlier_files(folder: Path) -> list[str]:
    """What an earlier manifest lists, and so none of the user's own files."""
    try:
        earlier = read_manifest(folder)
    except SpikecatError:
        return []
    kinds = (("images/{}.png", earlier.pixels_sha256), ("{}.csv", earlier.parts))
    files = [
        form.format(name) for form, names in kinds for name in filter(_OWN_NAME.fullmatch, names)
    ]
    return [*files, MAT] if earlier.mat else files
