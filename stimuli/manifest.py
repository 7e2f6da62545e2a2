"""A saved set's manifest, from which the set can be made again and checked."""

import hashlib
from importlib.metadata import version
from pathlib import Path

import numpy as np
from pydantic import BaseModel, JsonValue, ValidationError

from ..core.errors import SpikecatError
from ..storage.files import PathLike, read_json

FORMAT = ("stimuli", 1)
MANIFEST = "manifest.json"


class Manifest(BaseModel):
    """The contents of `manifest.json`.

    Args:
        generator: The generator's name.
        request: Its options.
        versions: The version of each package that the pixels depend on.
        features: The table's columns that describe a stimulus to a model without eyes.
        parts: The names of the further tables.
        weights_sha256: The digest of the visual system that measured similarity, if one did.
        pixels_sha256: Each stimulus's `pixel_digest`, by its name.
        mat: Whether `stimuli.mat` is part of the set.
    """

    generator: str
    request: dict[str, JsonValue]
    versions: dict[str, str]
    features: list[str]
    parts: list[str]
    weights_sha256: str | None
    pixels_sha256: dict[str, str]
    mat: bool = False


def read_manifest(path: PathLike) -> Manifest:
    """The manifest at `path`, or in that folder."""
    path = Path(path) / MANIFEST if Path(path).is_dir() else Path(path)
    try:
        return Manifest.model_validate(read_json(path, *FORMAT))
    except ValidationError as error:
        where = ".".join(map(str, error.errors()[0]["loc"]))
        raise SpikecatError(f"{path} is damaged: {where} is missing or wrong.") from None


def installed_versions() -> dict[str, str]:
    """The version of each package that a set's pixels depend on."""
    return {name: version(name) for name in ("spikecat", "numpy", "scipy", "numba", "pillow")}


def pixel_digest(image: np.ndarray) -> str:
    """The SHA-256 of the pixels themselves, since PNG compression differs between libraries.

    Args:
        image: A `uint8` image.
    """
    return hashlib.sha256(np.ascontiguousarray(image).data).hexdigest()
