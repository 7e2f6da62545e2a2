"""The files of a data set: images by their BIDS labels, and what belongs to each image."""

import glob
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nilearn.interfaces.bids import parse_bids_filename

from ...core.errors import SpikecatError
from .names import entity, label_key

NIFTI = (".nii", ".nii.gz")

_FIELDS = {"{subject}": "sub", "{session}": "ses", "{run}": "run"}
_WILD = {"**/": "(?:.*/)?", "*": "[^/]*?", "?": "[^/]"}
_OF_THE_SCAN = ("sub", "ses", "task", "run")


@dataclass(frozen=True)
class File:
    """A file and its labels."""

    path: Path
    """Where it is."""
    labels: Mapping[str, str]
    """Such as `{"sub": "01", "task": "sort"}`, as they are spelled."""

    def key(self, name: str) -> str:
        """The label called `name` in the form in which it is compared, or empty without one."""
        return label_key(self.labels.get(name, ""))

    def fits(self, image: "File", *, ignoring: tuple[str, ...] = ()) -> bool:
        """Whether `image` has each of this file's labels, apart from those it is `ignoring`."""
        return all(self.key(n) == image.key(n) for n in self.labels if n not in ignoring)


def described(path: Path) -> File:
    """The file at `path`, with the labels in its name."""
    found = parse_bids_filename(path)["entities"] if "." in path.name.split("_")[-1] else {}
    labels = {key: label for key, label in found.items() if label}
    labels |= {key: label for key in ("ses", "run") if (label := entity(path, key))}
    if person := re.match(r"sub-([^_]+)_", path.name):  # nilearn would cut it at a hyphen
        labels["sub"] = person[1]
    return File(path, labels)


def find_images(bold: str) -> list[File]:
    """The BOLD images in the folder `bold`, at any depth, or those that fit it as a pattern."""
    if not Path(bold).is_dir():
        return matching(bold, NIFTI)
    names = glob.glob(f"{glob.escape(bold)}/**/sub-*_*bold.nii*", recursive=True)  # noqa: PTH207
    return [described(Path(name)) for name in sorted(names) if name.endswith(NIFTI)]


def matching(pattern: str, endings: tuple[str, ...] = ("",)) -> list[File]:
    """The files that fit a pattern.

    Args:
        pattern: A path with `{subject}`, and perhaps `{session}`, `{run}` and wildcards.
        endings: The files must have one of these.
    """
    if "{subject}" not in pattern:
        raise SpikecatError(
            f"{pattern} is neither a folder nor a path with {{subject}} and {{run}}."
        )
    pattern, expression = Path(pattern).as_posix(), ""
    for part in re.split(r"(\{subject\}|\{session\}|\{run\}|\*\*/|\[.\]|\*|\?)", pattern):
        if key := _FIELDS.get(part):
            form = "[0-9]+" if key == "run" else "[^/]+?"
            expression += f"(?P={key})" if f"<{key}>" in expression else f"(?P<{key}>{form})"
        else:
            literal = part[1] if re.fullmatch(r"\[.\]", part) else part
            expression += _WILD.get(part) or re.escape(literal)
    wildcards = re.sub(r"\*?(\{(subject|session|run)\}\*?)+", "*", pattern)
    return [
        File(Path(name), {**described(Path(name)).labels, **match.groupdict()})
        for name in sorted(glob.glob(wildcards, recursive=True))  # noqa: PTH207
        if name.endswith(endings) and (match := re.fullmatch(expression, Path(name).as_posix()))
    ]


def confounds_beside(image: File) -> list[Path]:
    """fMRIPrep's table of confounds for `image`. All its spaces and echoes share one."""
    tables = _beside(image, "*_desc-confounds_*.tsv", "*_bold_confounds.tsv")
    most = max((len(table.labels) for table in tables), default=0)
    return [table.path for table in tables if len(table.labels) == most]


def mask_beside(image: File) -> Path | None:
    """fMRIPrep's brain mask for `image`, in its space and at its resolution."""
    masks = _beside(image, "*_desc-brain_mask.nii*", "*_brainmask.nii*")
    same = (m for m in masks if all(m.key(key) == image.key(key) for key in ("space", "res")))
    return next((mask.path for mask in same if mask.path.name.endswith(NIFTI)), None)


def metadata(image: File, bold: str) -> tuple[dict[str, Any], list[Path]]:
    """What an image's sidecars say, and those that cannot be read. The nearest has the last word.

    Args:
        image: The image.
        bold: What `--bold` gave. Sidecars are inherited from there, or from the data set's top.
    """
    named = described(image.path)
    paths = []
    for folder in reversed(_folders_above(image.path, bold)):
        found = [
            described(path) for path in (*folder.glob("bold.json"), *folder.glob("*_bold.json"))
        ]
        found.sort(key=lambda sidecar: (len(sidecar.labels), sidecar.path))
        paths += [sidecar.path for sidecar in found if sidecar.fits(named)]
    own = image.path.absolute().with_name(re.sub(r"\.nii(\.gz)?$", ".json", image.path.name))
    said, damaged = {}, []
    for path in [*(path for path in paths if path != own), *filter(Path.exists, [own])]:
        try:
            said |= json.loads(path.read_bytes())
        except (OSError, ValueError, TypeError):
            damaged.append(path)
    return said, damaged


def _beside(image: File, *patterns: str) -> list[File]:
    named = described(image.path)
    stem = re.split(r"_(?:space|res|desc)-|_bold", image.path.name)[0]
    files = [described(path) for each in patterns for path in sorted(image.path.parent.glob(each))]
    return [
        file
        for file in files
        if file.fits(named, ignoring=("desc",))
        and all(file.key(key) == named.key(key) for key in _OF_THE_SCAN)
        and ("sub" in file.labels or file.path.name.startswith(f"{stem}_"))
    ]


def _folders_above(image: Path, bold: str) -> list[Path]:
    """From the image's folder up to the data set's top, which a derivative has for itself."""
    folders = list(image.absolute().parents)
    for place, folder in enumerate(folders):
        if (folder / "dataset_description.json").exists():
            return folders[: place + 1]
    tops = [Path(bold).absolute(), *(f.parent for f in folders[:3] if f.name.startswith("sub-"))]
    return folders[: 1 + max((folders.index(top) for top in tops if top in folders), default=0)]
