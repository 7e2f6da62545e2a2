"""A set's folder, and the manifest from which the set can be made again."""

import hashlib
import io
import os
import re
import tempfile
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

import numpy as np
from PIL import Image
from pydantic import BaseModel, JsonValue, ValidationError

from ..core.errors import SpikecatError
from ..core.parallel import count_jobs
from ..core.progress import progress_bar
from ..storage.files import PathLike, check_folder, read_json, write_json
from ..storage.own_tables import write_csv, write_xlsx
from . import GENERATORS
from .sets import StimulusSet

FORMAT = ("stimuli", 1)
MANIFEST, TABLE, SHEET = "manifest.json", "stimuli.csv", "contact-sheet.png"
OUTPUTS = (MANIFEST, TABLE, "stimuli.xlsx", SHEET, "images")
CM_PER_INCH = 2.54

_OWN_NAME = re.compile(r"\w[\w.-]*")
T = TypeVar("T")


class Manifest(BaseModel):
    """The contents of `manifest.json`."""

    generator: str
    request: dict[str, JsonValue]
    versions: dict[str, str]
    features: list[str]
    parts: list[str]
    weights_sha256: str | None
    pixels_sha256: dict[str, str]
    """By stimulus. Pixels are hashed, since PNG compression differs between libraries."""


def save_set(
    stimuli: StimulusSet, folder: PathLike, *, overwrite: bool, jobs: int | None, progress: bool
) -> Path:
    """See `StimulusSet.save`. A folder is finished once it has its manifest."""
    parts = [f"{name}.csv" for name in stimuli.parts]
    folder = check_folder(folder, [*OUTPUTS, *parts], overwrite=overwrite)
    try:
        with tempfile.TemporaryDirectory(prefix=".saving-", dir=folder) as scratch:
            staging = Path(scratch)
            _write(stimuli, staging, jobs, progress)
            (folder / "images").mkdir(exist_ok=True)
            _remove_earlier_set(folder)
            files = [path.relative_to(staging) for path in staging.rglob("*.*")]
            for name in sorted(files, key=lambda name: name.name == MANIFEST):
                (staging / name).replace(folder / name)
    except OSError as error:
        raise SpikecatError(f"Cannot write to {folder}: {error.strerror or error}.") from error
    return folder


def check_unused(folder: PathLike, *, overwrite: bool) -> None:
    """Refuse a folder that is in use before a set is made, but create none for a refused set."""
    if os.path.exists(folder):  # noqa: PTH110 (it tolerates any text)
        check_folder(folder, OUTPUTS, overwrite=overwrite)


def read_manifest(path: PathLike) -> Manifest:
    """The manifest at `path`, or in that folder."""
    path = Path(path) / MANIFEST if Path(path).is_dir() else Path(path)
    try:
        return Manifest.model_validate(read_json(path, *FORMAT))
    except ValidationError as error:
        where = ".".join(map(str, error.errors()[0]["loc"]))
        raise SpikecatError(f"{path} is damaged: {where} is missing or wrong.") from None


def remake(path: PathLike, *, jobs: int | None = None) -> StimulusSet:
    """Make a set again from its manifest alone, and check every pixel against the record."""
    manifest = read_manifest(path)
    stimuli = GENERATORS[manifest.generator](**manifest.request).make()  # pyright: ignore
    digests = each_image(stimuli, lambda _, image: _digest(image), jobs)
    found = dict(zip(stimuli.table["stimulus"], digests, strict=True))
    differing = {name for name, _ in found.items() ^ manifest.pixels_sha256.items()}
    if differing:
        versions = " ".join(f"{name}=={number}" for name, number in manifest.versions.items())
        raise SpikecatError(
            f"{len(differing):,} stimuli, such as {min(differing)}, do not come out as {path} "
            f"records them. Either it was edited, or it needs the versions that made it: {versions}"
        )
    return stimuli


def each_image(
    stimuli: StimulusSet, use: Callable[[int, np.ndarray], T], jobs: int | None = None
) -> Iterator[T]:
    """Yield `use(row, image)` in order. Threads suffice: drawing and zlib release the GIL."""
    pool = ThreadPoolExecutor(count_jobs(jobs))
    try:
        yield from pool.map(lambda row: use(row, stimuli.draw(row)), range(len(stimuli)))
    finally:
        pool.shutdown(cancel_futures=True)


def png_bytes(image: np.ndarray, pixels_per_cm: float | None = None) -> bytes:
    """A `uint8` image as a PNG file, which prints at true size if `pixels_per_cm` is given."""
    buffer = io.BytesIO()
    size = {"dpi": (pixels_per_cm * CM_PER_INCH,) * 2} if pixels_per_cm else {}
    # Run-length coding suits plain backgrounds: it is as small as the default, and much faster.
    Image.fromarray(image).save(buffer, "png", compress_type=zlib.Z_RLE, **size)
    return buffer.getvalue()


def _write(stimuli: StimulusSet, folder: Path, jobs: int | None, progress: bool) -> None:
    names = stimuli.table["stimulus"].tolist()
    files = [f"images/{name}.png" for name in names]
    (folder / "images").mkdir()

    def write_image(row: int, image: np.ndarray) -> str:
        (folder / files[row]).write_bytes(png_bytes(image, stimuli.pixels_per_cm))
        return _digest(image)

    digests = []
    with progress_bar(len(names), stimuli.request.kind, "images", show=progress) as bar:
        for digest in each_image(stimuli, write_image, jobs):
            digests.append(digest)
            bar.update()
    table = stimuli.table.copy()
    table.insert(1, "image", np.array(files))
    write_csv(folder / TABLE, table)
    write_xlsx(folder / "stimuli.xlsx", table)
    for name, part in stimuli.parts.items():
        write_csv(folder / f"{name}.csv", part)
    (folder / SHEET).write_bytes(png_bytes(stimuli.contact_sheet()))
    manifest = Manifest(
        generator=stimuli.request.kind,
        request=stimuli.request.model_dump(mode="json"),
        versions={p: version(p) for p in ("spikecat", "numpy", "scipy", "numba", "pillow")},
        features=list(stimuli.features),
        parts=list(stimuli.parts),
        weights_sha256=stimuli.weights_sha256,
        pixels_sha256=dict(zip(names, digests, strict=True)),
    )
    write_json(folder / MANIFEST, *FORMAT, manifest.model_dump())


def _remove_earlier_set(folder: Path) -> None:
    """Delete what an earlier manifest lists, and none of the user's own files."""
    try:
        earlier = read_manifest(folder)
    except SpikecatError:
        return
    (folder / MANIFEST).unlink()
    for pattern, names in (("images/{}.png", earlier.pixels_sha256), ("{}.csv", earlier.parts)):
        for name in filter(_OWN_NAME.fullmatch, names):
            (folder / pattern.format(name)).unlink(missing_ok=True)


def _digest(image: np.ndarray) -> str:
    return hashlib.sha256(np.ascontiguousarray(image).data).hexdigest()
