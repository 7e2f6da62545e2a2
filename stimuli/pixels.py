"""Drawn images: many at once, as bytes, and as PNG files."""

import io
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np
from PIL import Image

from ..core.parallel import count_jobs

CM_PER_INCH = 2.54

Draw = Callable[[int], np.ndarray]
"""From the number of a set's row to its `uint8` image."""
T = TypeVar("T")


def each_image(
    draw: Draw, count: int, use: Callable[[int, np.ndarray], T], jobs: int | None = None
) -> Iterator[T]:
    """Yield `use(row, image)` in order. Threads suffice: drawing and zlib release the GIL.

    Args:
        draw: Gives a row's image.
        count: How many rows there are.
        use: What to make of each row's number and image.
        jobs: How many images to draw at once. The default is one for each core.
    """
    pool = ThreadPoolExecutor(count_jobs(jobs))
    try:
        yield from pool.map(lambda row: use(row, draw(row)), range(count))
    finally:
        pool.shutdown(cancel_futures=True)


def to_bytes(image: np.ndarray) -> np.ndarray:
    """An `image` from 0 to 1, or already of bytes, as `uint8`."""
    return image if image.dtype == np.uint8 else (255 * image.clip(0, 1)).round().astype(np.uint8)


def png_bytes(image: np.ndarray, pixels_per_cm: float | None = None) -> bytes:
    """A `uint8` `image` as a PNG file, which prints at true size if `pixels_per_cm` is given."""
    buffer = io.BytesIO()
    size = {"dpi": (pixels_per_cm * CM_PER_INCH,) * 2} if pixels_per_cm else {}
    # Run-length coding suits plain backgrounds: it is as small as the default, and much faster.
    Image.fromarray(image).save(buffer, "png", compress_type=zlib.Z_RLE, **size)
    return buffer.getvalue()
