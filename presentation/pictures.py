"""The images that a page embeds."""

import base64
import io
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from ..core.errors import SpikecatError
from ..experiments.custom.material import Material
from ..stimuli.pixels import png_bytes, to_bytes
from ..storage.images import read_image

MAX_BYTES = 200 * 2**20
_SHOWN_AS_THEY_ARE = {b"\x89PNG": "png", b"\xff\xd8\xff": "jpeg"}


@dataclass(frozen=True)
class Picture:
    """An image file that every browser shows.

    Args:
        name: A file name that is safe and unique.
        kind: `png` or `jpeg`.
        data: The file's bytes.
    """

    name: str
    kind: str
    data: bytes

    @property
    def uri(self) -> str:
        """The file as a data URL."""
        return f"data:image/{self.kind};base64,{base64.b64encode(self.data).decode()}"

    def corner(self) -> tuple[int, ...]:
        """The colour of the top left pixel, over white."""
        with Image.open(io.BytesIO(self.data)) as image:
            pixel = ImageOps.exif_transpose(image).crop((0, 0, 1, 1)).convert("RGBA")
        over_white = Image.alpha_composite(Image.new("RGBA", (1, 1), "white"), pixel)
        return tuple(over_white.tobytes()[:3])


def load_pictures(material: Material, rows: list[int]) -> dict[int, Picture]:
    """The pictures by row. Rows that name one file share theirs.

    Args:
        material: The stimuli, as they were read.
        rows: The rows whose pictures are needed.
    """
    if material.picture is None:
        raise SpikecatError("People need pictures. Name the column of image paths with --image.")
    loaded: dict[object, Picture] = {}
    pictures, total = {}, 0
    for row in dict.fromkeys(rows):
        source = material.picture(row)
        key = source if isinstance(source, Path) else row
        if key not in loaded:
            kind, data = _encoded(source)
            stem = source.stem if isinstance(source, Path) else material.rows["stimulus"].iloc[row]
            safe = re.sub(r"[^A-Za-z0-9_.-]", "_", stem)[:60]
            loaded[key] = Picture(f"{len(loaded) + 1:04d}-{safe}.{kind}", kind, data)
            total += len(data)
            if total > MAX_BYTES:
                raise SpikecatError(
                    f"A page holds at most {MAX_BYTES // 2**20} MB of images. Use fewer or smaller."
                )
        pictures[row] = loaded[key]
    return pictures


def _encoded(source: Path | np.ndarray) -> tuple[str, bytes]:
    if not isinstance(source, Path):
        return "png", png_bytes(source)
    grey = read_image(source)  # refuses what is damaged or huge, which a browser would show blank
    data = source.read_bytes()
    for start, kind in _SHOWN_AS_THEY_ARE.items():
        if data.startswith(start):
            return kind, data
    if source.suffix.lower() in (".tif", ".tiff"):
        # Given a path, Pillow maps a plain TIFF into memory, and scrambles it if it is rotated.
        with Image.open(io.BytesIO(data)) as image:
            if image.mode in ("RGB", "RGBA", "RGBX", "P", "PA", "CMYK", "YCbCr"):
                return "png", png_bytes(np.asarray(ImageOps.exif_transpose(image).convert("RGBA")))
    return "png", png_bytes(to_bytes(grey))
