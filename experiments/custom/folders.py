"""Material that is laid out as `train/CATEGORY/*` and `test/CATEGORY/*`."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core.errors import SpikecatError
from ...storage.images import SUFFIXES
from ...storage.user_tables.cells import fold, natural_order, tidy
from ...storage.user_tables.names import PHASES
from ...storage.user_tables.table import listing
from ...storage.user_tables.trials.summary import DataSummary
from .material import Material, role_table

MAX_FILES = 300_000

_OTHER_IMAGES = (".gif", ".bmp", ".webp", ".svg", ".heic")
_LAYOUT = "Put images in train/CATEGORY/ and test/CATEGORY/, or give the path of a table."


def read_folders(root: Path, hold_out: float) -> Material:
    """The images below a folder. Those directly in `test/` have no right answer.

    Args:
        root: Holds `train/` and `test/`, or just one folder for each category.
        hold_out: In the second case, the share of each category to keep for the test.
    """
    found = list_files(root)
    paths = sorted((path for path in found if path.suffix.lower() in SUFFIXES), key=natural_order)
    phased = any(len(path.parts) > 1 and fold(path.parts[0]) in PHASES for path in paths)
    kept = [p for p in paths if len(p.parts) > 1 and (not phased or fold(p.parts[0]) in PHASES)]
    if not kept:
        raise SpikecatError(f"{root} has no folders of PNG, JPEG or TIFF images. {_LAYOUT}")
    left_out = {
        "not PNG, JPEG or TIFF": [p for p in found if p.suffix.lower() in _OTHER_IMAGES],
        "outside the categories' folders": sorted(set(paths) - set(kept)),
    }
    notes = [f"Left out, as {why}: {listing(some, 5)}." for why, some in left_out.items() if some]

    phases = [PHASES[fold(path.parts[0])] if phased else "train" for path in kept]
    folders = [tidy(path.parts[phased]) if len(path.parts) > 1 + phased else None for path in kept]
    trained = {fold(f): f for f, p in zip(folders, phases, strict=True) if f and p == "train"}
    for path, folder, phase in zip(kept, folders, phases, strict=True):
        if folder is None and phase == "train":
            raise SpikecatError(f"{root / path} has no category. Move it into one's folder.")
        if folder is not None and fold(folder) not in trained:
            raise SpikecatError(
                f"{root / path.parts[0] / folder} matches no category in train/, which has: "
                f"{listing(trained.values()) or 'none'}. Rename it, or put images that have no "
                "right answer directly in test/."
            )
    roles = {
        "stimulus": [path.as_posix() for path in kept],
        "category": np.array([folder and trained[fold(folder)] for folder in folders]),
    } | ({"phase": phases} if phased else {})
    files = tuple(root / path for path in kept)
    material = Material(role_table(len(kept), hold_out, **roles), files.__getitem__, files=files)
    categories = [list(material.values("category"))]
    summary = DataSummary([str(root)], len(kept), categories=categories, notes=notes)
    return replace(material, summary=summary)


def list_files(root: Path) -> list[Path]:
    """Paths from `root`, passing over hidden files and what archivers leave."""
    found: list[Path] = []

    def refuse(error: OSError) -> None:
        raise SpikecatError(f"Cannot read {error.filename}: {error.strerror}.")

    walk = os.walk(root, onerror=refuse, followlinks=True)
    for visited, (folder, folders, names) in enumerate(walk):
        here = Path(folder).resolve()
        folders[:] = [
            name
            for name in folders
            if not name.startswith((".", "__MACOSX"))
            and not here.is_relative_to(Path(folder, name).resolve())  # a link back up
        ]
        found += [Path(folder, n).relative_to(root) for n in names if not n.startswith(".")]
        if visited + len(found) > MAX_FILES:
            raise SpikecatError(f"{root} holds over {MAX_FILES:,} files. {_LAYOUT}")
    return found
