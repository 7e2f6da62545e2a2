"""A user's image files as stimuli, whose pixels are read when they are wanted and not held."""

import hashlib
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from ..core.errors import SpikecatError
from ..core.progress import progress_bar
from ..core.records import Stimulus
from .files import PathLike
from .images import read_image, shrink
from .shelf import SHELF

MAX_IMAGES = 250_000
FEW_IMAGES = 10_000
"""Up to this many are read at the start, and a small grey copy of each is put on the shelf."""
KEPT_SIDE = 120
"""The longest side of a grey copy: four times the retina of the paper's visual system."""


class ImageFile:
    """One file, as it is now.

    Args:
        path: Where it is.
        few: Whether it is one of at most `FEW_IMAGES`.
    """

    __slots__ = ("_carried", "few", "key", "path")

    def __init__(self, path: PathLike, *, few: bool = True) -> None:
        self.path, self.few = os.fspath(Path(path).absolute()), few
        try:
            facts = Path(path).stat()
        except OSError as error:
            raise SpikecatError(f"Cannot read {path}: {error.strerror}.") from None
        version = (self.path, facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns)
        self.key = hashlib.sha256(ascii(version).encode()).digest()[:16]
        self._carried: np.ndarray | None = None

    def grey(self) -> np.ndarray:
        """Its luminance from 0 to 1, with no side over `KEPT_SIDE`."""
        if self._carried is not None:
            return self._carried
        if self.few and (kept := SHELF.get([self.key])[0]):
            return np.frombuffer(kept[1:], np.float16).reshape(kept[0], -1).copy()
        grey = shrink(read_image(self.path), KEPT_SIDE).astype(np.float16)
        if self.few:
            SHELF.put({self.key: bytes([len(grey)]) + grey.tobytes()})
        return grey

    def carry(self) -> None:
        """Hold the grey copy of one of a few files, for machines that may not see the file."""
        if self.few:
            self._carried = self.grey()


class FileStimulus(Stimulus):
    """A stimulus whose `image` is the grey copy of a file. A visual system may read its colours.

    Args:
        image: The file, or pixels to stand in its place.
        features: As for any stimulus.
    """

    file: ImageFile

    def __new__(cls, image: object = None, features: object = None) -> Stimulus:
        if isinstance(image, np.ndarray):  # from `dataclasses.replace`
            return Stimulus(image, features)  # pyright: ignore[reportArgumentType]
        return super().__new__(cls)

    def __init__(
        self, image: ImageFile, features: Sequence[float] | np.ndarray | None = None
    ) -> None:
        object.__setattr__(self, "file", image)
        object.__setattr__(self, "features", features)

    @property
    def image(self) -> np.ndarray:  # pyright: ignore[reportIncompatibleVariableOverride]
        """Its luminance from 0 to 1, with no side over `KEPT_SIDE`."""
        return self.file.grey()

    @property
    def has_image(self) -> bool:
        return True

    def with_features(self, features: Sequence[float] | np.ndarray) -> Stimulus:
        return FileStimulus(self.file, features)


def open_images(paths: Iterable[PathLike]) -> dict[PathLike, ImageFile]:
    """Each distinct one of `paths`, as a file. A few are read at once, so that damage shows."""
    distinct = dict.fromkeys(paths)
    if len(distinct) > MAX_IMAGES:
        raise SpikecatError(
            f"That is {len(distinct):,} images, and the limit is {MAX_IMAGES:,}. Use fewer."
        )
    few, files = len(distinct) <= FEW_IMAGES, {}
    with progress_bar(len(distinct), "reading", "images") as bar:
        for path in distinct:
            files[path] = ImageFile(path, few=few)
            if few:
                files[path].grey()
            bar.update()
    return files
