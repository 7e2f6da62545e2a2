"""A set of stimuli in memory: a table of their variables, and a way to draw each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..core.errors import unknown
from ..storage.files import PathLike
from .request import Request

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class StimulusSet:
    """What a generator made. Images are drawn on demand, so a large set takes little memory."""

    request: Request
    table: "pd.DataFrame"
    """One row a stimulus: `stimulus`, `category`, `item`, then its measured variables."""
    draw: Callable[[int], np.ndarray]
    """From a row's number to its `uint8` image."""
    features: tuple[str, ...] = ()
    """The table's columns that describe a stimulus to a model without eyes."""
    parts: Mapping[str, "pd.DataFrame"] = field(default_factory=dict)
    """Further tables by name, such as `elements` or `spheres`."""
    pixels_per_cm: float | None = None
    weights_sha256: str | None = None
    """Of the visual system that measured the table's `it_similarity`, if it has one."""

    def __len__(self) -> int:
        return len(self.table)

    def __repr__(self) -> str:
        return f"<{len(self):,} stimuli of the kind {self.request.kind}>"

    def image(self, stimulus: int | str) -> np.ndarray:
        """One stimulus, by row or name, as `uint8`: (rows, columns), or with 3 colours last."""
        if not isinstance(stimulus, str):
            return self.draw(range(len(self))[stimulus])
        names = self.table["stimulus"].tolist()
        if stimulus not in names:
            raise unknown("stimulus", stimulus, names[:20])
        return self.draw(names.index(stimulus))

    def contact_sheet(self, most: int = 60) -> np.ndarray:
        """One captioned colour image of at most `most` stimuli, spread evenly over the set."""
        from .contact_sheet import contact_sheet

        return contact_sheet(self, most)

    def save(
        self,
        folder: PathLike,
        *,
        overwrite: bool = False,
        jobs: int | None = None,
        progress: bool = False,
    ) -> Path:
        """Write the images, the tables, a contact sheet and a manifest, and return the folder."""
        from .saving import save_set

        return save_set(self, folder, overwrite=overwrite, jobs=jobs, progress=progress)


def numbered(prefix: str, index: int) -> str:
    """The name of the stimulus at `index`, counted from 0, within a group."""
    return f"{prefix}-{index + 1:03d}"


def to_bytes(image: np.ndarray) -> np.ndarray:
    """An image from 0 to 1, or already of bytes, as `uint8`."""
    return image if image.dtype == np.uint8 else (255 * image.clip(0, 1)).round().astype(np.uint8)
