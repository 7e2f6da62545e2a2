"""A set of stimuli in memory: a table of their variables, and a way to draw each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..core import notebook
from ..core.errors import unknown
from ..storage.files import PathLike
from .request import Request

if TYPE_CHECKING:
    import pandas as pd

SHOWN = 15
"""The most stimuli that a notebook shows."""


@dataclass(frozen=True, eq=False, repr=False)
class StimulusSet:
    """What a generator made. Images are drawn on demand, so a large set takes little memory."""

    request: Request
    """The generator that made it, with its options."""
    table: "pd.DataFrame"
    """One row for each stimulus: `stimulus`, `category`, `item`, then its measured variables."""
    draw: Callable[[int], np.ndarray]
    """From a row's number to its `uint8` image."""
    features: tuple[str, ...] = ()
    """The table's columns that describe a stimulus to a model without eyes."""
    parts: Mapping[str, "pd.DataFrame"] = field(default_factory=dict)
    """Further tables by name, such as `elements` or `spheres`."""
    pixels_per_cm: float | None = None
    """The resolution at which the images have their true size, if they have one."""
    weights_sha256: str | None = None
    """The digest of the visual system that measured `it_similarity`, if the table has that."""

    def __len__(self) -> int:
        return len(self.table)

    def __repr__(self) -> str:
        return f"<{len(self):,} stimuli of the kind {self.request.kind}>"

    def _repr_html_(self) -> str:
        from .pixels import png_bytes

        sheet = self.contact_sheet(SHOWN)
        return notebook.card(
            f"{len(self):,} stimuli of the kind {self.request.kind}",
            notebook.picture(png_bytes(sheet), "Some of the stimuli", sheet.shape[1]),
            notebook.table(self.table, "Their variables"),
        )

    def image(self, stimulus: int | str) -> np.ndarray:
        """One stimulus as `uint8`: (rows, columns), or with 3 colours last.

        Args:
            stimulus: Its row in `table`, or its name.
        """
        if not isinstance(stimulus, str):
            return self.draw(range(len(self))[stimulus])
        names = self.table["stimulus"].tolist()
        if stimulus not in names:
            raise unknown("stimulus", stimulus, names[:20])
        return self.draw(names.index(stimulus))

    def contact_sheet(self, most: int = 60) -> np.ndarray:
        """One captioned colour image of stimuli from all over the set.

        Args:
            most: The most stimuli to show, up to 1,000.
        """
        from .contact_sheet import contact_sheet  # here, as it loads pandas

        return contact_sheet(self.table, self.draw, most)

    def save(
        self,
        folder: PathLike,
        *,
        overwrite: bool = False,
        jobs: int | None = None,
        progress: bool = False,
        mat: bool = False,
    ) -> Path:
        """Write the images, the tables, a contact sheet and a manifest, and return the folder.

        Args:
            folder: Where to write. It is made if need be.
            overwrite: Replace a set that `folder` already holds. Other files there are kept.
            jobs: How many images to draw at once. The default is one for each core.
            progress: Show a progress bar.
            mat: Also write `stimuli.mat`, with the images and the tables, for MATLAB.
        """
        from .manifest import Manifest, installed_versions
        from .saving import Contents, save_set  # here, as it loads pandas

        manifest = Manifest(
            generator=self.request.kind,
            request=self.request.model_dump(mode="json"),
            versions=installed_versions(),
            features=list(self.features),
            parts=list(self.parts),
            weights_sha256=self.weights_sha256,
            pixels_sha256={},
        )
        contents = Contents(manifest, self.table, self.draw, self.parts, self.pixels_per_cm)
        return save_set(
            contents, folder, overwrite=overwrite, jobs=jobs, progress=progress, mat=mat
        )


def numbered(prefix: str, index: int) -> str:
    """A stimulus's name, such as `A-001`.

    Args:
        prefix: The name of its group.
        index: Its place in that group, counted from 0.
    """
    return f"{prefix}-{index + 1:03d}"
