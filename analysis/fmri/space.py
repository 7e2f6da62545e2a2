"""The images' common space: its brain mask, and the names of its regions."""

import re
import warnings
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from nibabel.nifti1 import Nifti1Image
from nilearn.image import resample_img
from nilearn.masking import compute_epi_mask

from ...core.errors import SpikecatError
from ...core.text import counted
from ...storage.user_tables.reader import read_table
from .scans import Scan, reading_image

REGIONS_NAMED = 3


class Space:
    """The grid of the scans, with a mask and perhaps an atlas on it.

    Args:
        scans: Runs whose images share one grid.
        mask: An image that is above 0 in the brain. None keeps the voxels that are in every run's
            own mask. For a person without one, their first run shows what looks like brain.
        atlas: An image of regions' numbers, perhaps with their names in a `.tsv` beside it.
    """

    def __init__(self, scans: Sequence[Scan], mask: Path | None, atlas: Path | None) -> None:
        with reading_image(scans[0].path) as image:
            self.shape, self.affine = image.shape[:3], image.affine
            self._code = int(image.header["sform_code"]) or 2  # 4 tells viewers that it is MNI
            first = image.dataobj[..., scans[0].dummies]
            self.background = np.nan_to_num(np.asarray(first, dtype=float))
        self._regions = None if atlas is None else (self._on_grid(atlas), _region_names(atlas))
        if mask is None:
            masked = {scan.run.subject for scan in scans if scan.mask}
            firsts = {s.run.subject: s for s in reversed(scans) if s.run.subject not in masked}
            self.mask = np.ones(self.shape, bool)
            for path in filter(None, (scan.mask for scan in scans)):
                self.mask &= self._on_grid(path) > 0
            for scan in firsts.values():
                self.mask &= _brain(scan)
            self.note = _mask_note(len(masked), len(firsts))
        else:
            self.mask, self.note = self._on_grid(mask) > 0, f"The brain mask is {mask}."
        if not self.mask.any():
            raise SpikecatError(
                "The brain mask is empty. Give one in the images' space with --mask."
            )

    def image(self, volume: np.ndarray) -> Nifti1Image:
        """`volume`, an array of this grid's shape, as a NIfTI image."""
        image = Nifti1Image(volume.astype("f4" if volume.dtype.kind == "f" else "i4"), self.affine)
        image.set_sform(self.affine, self._code)
        image.header.set_xyzt_units("mm")
        return image

    def unmask(self, values: np.ndarray) -> np.ndarray:
        """The volume with `values` in the mask's voxels, and 0 elsewhere."""
        volume = np.zeros(self.shape)
        volume[self.mask] = np.nan_to_num(values)
        return volume

    def regions(self, inside: np.ndarray) -> str | None:
        """The atlas's regions that hold most of some voxels.

        Args:
            inside: A volume that is true in those voxels.
        """
        if self._regions is None:
            return None
        labels, names = self._regions
        counts = Counter(round(label) for label in labels[inside & (labels > 0)])
        return ", ".join(names.get(n, str(n)) for n, _ in counts.most_common(REGIONS_NAMED))

    def _on_grid(self, path: Path) -> np.ndarray:
        with reading_image(path) as image:
            volume = np.nan_to_num(image.get_fdata())
        volume = volume[..., 0] if volume.shape[3:] == (1,) else volume
        if volume.ndim != 3:
            raise SpikecatError(f"{path} has {volume.ndim} dimensions. It needs 3.")
        try:
            moved: Any = resample_img(
                Nifti1Image(volume, image.affine), self.affine, self.shape, "nearest"
            )
        except ValueError:
            raise SpikecatError(f"{path} does not lie in the space of the images.") from None
        return moved.get_fdata()


def _mask_note(masked: int, unmasked: int) -> str:
    if not masked:
        return "The brain mask was found from the images."
    note = "The brain mask is what the runs' own masks share."
    if unmasked:
        note += (
            f" For {counted(unmasked, 'participant')} without one, it was found from the images."
        )
    return note


def _brain(scan: Scan) -> np.ndarray:
    with reading_image(scan.path) as image:
        mean = np.nan_to_num(image.get_fdata(dtype=np.float32)[..., scan.dummies :].mean(axis=3))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of an empty mask, which is refused with its cure
        mask: Any = compute_epi_mask(Nifti1Image(mean, image.affine), opening=1)
    return mask.get_fdata() > 0


def _region_names(atlas: Path) -> dict[int, str]:
    path = atlas.with_name(re.sub(r"\.nii(\.gz)?$", "", atlas.name) + ".tsv")
    if not path.exists():
        return {}
    table = read_table(path, ["index", "name"])
    indices, names = table.numbers("index", required=True), table.text("name", required=True)
    return {round(index): name for index, name in zip(indices, names, strict=True)}
