"""Makes a saved set again."""

from ..core.errors import SpikecatError
from ..storage.files import PathLike
from . import GENERATORS
from .manifest import pixel_digest, read_manifest
from .pixels import each_image
from .sets import StimulusSet


def remake(path: PathLike, *, jobs: int | None = None) -> StimulusSet:
    """Make a set again from its manifest alone, and check every pixel against the record.

    Args:
        path: A `manifest.json`, or its folder.
        jobs: How many images to draw at once. The default is one for each core.
    """
    manifest = read_manifest(path)
    stimuli = GENERATORS[manifest.generator](**manifest.request).make()  # pyright: ignore
    digests = each_image(stimuli.draw, len(stimuli), lambda _, image: pixel_digest(image), jobs)
    found = dict(zip(stimuli.table["stimulus"], digests, strict=True))
    differing = {name for name, _ in found.items() ^ manifest.pixels_sha256.items()}
    if differing:
        versions = " ".join(f"{name}=={number}" for name, number in manifest.versions.items())
        raise SpikecatError(
            f"{len(differing):,} stimuli, such as {min(differing)}, do not come out as {path} "
            f"records them. Either it was edited, or it needs the versions that made it: {versions}"
        )
    return stimuli
