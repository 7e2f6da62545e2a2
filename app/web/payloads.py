"""Arrays and files, as they are sent to the browser."""

import base64
import io
import zipfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ...stimuli.pixels import png_bytes


def text_of(data: bytes) -> str:
    """`data` in base 64."""
    return base64.b64encode(data).decode()


def picture(image: np.ndarray) -> str:
    """`image` as a data URL. One that is not `uint8` is stretched from black to white."""
    if image.dtype != np.uint8:
        image = (255 * (image - image.min()) / (np.ptp(image) or 1)).round().astype(np.uint8)
    return "data:image/png;base64," + text_of(png_bytes(image))


def population(name: str, activity: np.ndarray) -> dict:
    """A population's activity, for the page to draw.

    Args:
        name: Its label.
        activity: Spikes as (steps, neurons), sent as one bit each; or one steady value for each
            unit.
    """
    if activity.ndim == 1:
        return {"name": name, "values": numbers(activity)}
    steps, neurons = activity.shape
    bits = text_of(np.packbits(activity).tobytes())
    return {"name": name, "steps": steps, "neurons": neurons, "bits": bits}


def numbers(array: np.ndarray | None) -> list | None:
    """`array` as nested lists, to four decimals."""
    return None if array is None else array.astype(float).round(4).tolist()


def zipped(files: Mapping[str, bytes]) -> bytes:
    """A zip archive of `files`, which maps each path in it to its bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def zipped_folder(folder: Path) -> bytes:
    """A zip archive of `folder`, which unpacks to a folder of the same name."""
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    return zipped({path.relative_to(folder.parent).as_posix(): path.read_bytes() for path in files})
