"""Looks at stimuli through an eye, and keeps each percept on the shelf so that once is enough."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from ..core.errors import SpikecatError
from ..core.parallel import count_jobs, spread
from ..core.progress import progress_bar
from ..core.records import Stimulus
from ..storage.image_files import FileStimulus
from ..storage.images import read_image
from ..storage.shelf import SHELF, Shelf
from .eye import AT_ONCE, Eye

WORTH_WORKERS = 5000
"""Fewer new images than this take less time than it takes to start other processes."""


def retina_of(eye: Eye, stimulus: Stimulus) -> np.ndarray:
    """The row that `eye` takes in from `stimulus`."""
    name = stimulus.file.path if isinstance(stimulus, FileStimulus) else "A stimulus"
    return eye.retina(pixels_of(stimulus, colour=eye.sees_colour), name)


def pixels_of(stimulus: Stimulus, *, colour: bool) -> np.ndarray:
    """The image of `stimulus`. With `colour`, a file's is read whole, in place of its grey copy."""
    if colour and isinstance(stimulus, FileStimulus):
        return read_image(stimulus.file.path, colour=True)
    image = stimulus.image
    if image is None:
        raise SpikecatError("This model needs images, and a stimulus has none.")
    return np.asarray(image)


def image_key(stimulus: Stimulus) -> bytes:
    """Sixteen bytes that are the same for every `stimulus` with the same file or pixels."""
    if isinstance(stimulus, FileStimulus):
        return stimulus.file.key
    pixels = np.ascontiguousarray(pixels_of(stimulus, colour=False))
    sha = hashlib.sha256(f"{pixels.dtype.str}{pixels.shape}".encode())
    sha.update(pixels.data)
    return sha.digest()[:16]


def look(eye: Eye, stimuli: Sequence[Stimulus], keys: Sequence[bytes] | None = None) -> np.ndarray:
    """The signals of some stimuli, as rows, which `Eye.unit` makes into pointers.

    Args:
        eye: What looks.
        stimuli: At least one.
        keys: Their `image_key`s, if those are known.
    """
    files = isinstance(stimuli[0], FileStimulus)
    if not (files or eye.sees_colour):  # the paper's system is about as quick as the shelf
        return np.concatenate([_see(eye, batch) for batch in batches(stimuli)])
    places = [_place(eye, key) for key in keys or map(image_key, stimuli)]
    rows = dict(zip(places, SHELF.get(places), strict=True))
    new = {place: each for place, each in zip(places, stimuli, strict=True) if not rows[place]}
    for batch in batches(list(new)):
        signals = _see(eye, [new[place] for place in batch])
        seen = {place: row.tobytes() for place, row in zip(batch, signals, strict=True)}
        SHELF.put(seen, needed=files)
        rows |= seen
    joined = b"".join(rows[place] or b"" for place in places)
    return np.frombuffer(joined, np.float32).reshape(len(places), -1)


def look_ahead(
    opener: Callable[[], Eye], stimuli: Sequence[Stimulus], jobs: int | None, *, show: bool = True
) -> None:
    """Put the percepts of some stimuli on the shelf, before several workers all want them.

    Args:
        opener: Gives the eye. It is sent to the workers.
        stimuli: Any number. Repeats, and those already on the shelf, cost little.
        jobs: The most processes to use. None is one for each core.
        show: Show a progress bar.
    """
    eye = opener()
    distinct = {_place(eye, image_key(stimulus)): stimulus for stimulus in stimuli}
    new = [
        distinct[place]
        for batch in batches(list(distinct))
        for place, row in zip(batch, SHELF.get(batch), strict=True)
        if not row
    ]
    workers = count_jobs(jobs) if len(new) >= WORTH_WORKERS else 1
    with progress_bar(len(new), "looking", "images", show=show) as bar:
        for count in spread(partial(_shelve, opener, SHELF), batches(new), workers):
            bar.update(count)


def batches(things: Sequence, size: int = AT_ONCE) -> Iterator[Sequence]:
    """`things`, `size` at a time."""
    return (things[start : start + size] for start in range(0, len(things), size))


def _shelve(opener: Callable[[], Eye], _shelf: Shelf, stimuli: Sequence[Stimulus]) -> int:
    return len(look(opener(), stimuli))


def _see(eye: Eye, stimuli: Sequence[Stimulus]) -> np.ndarray:
    return eye.signals(np.array([retina_of(eye, stimulus) for stimulus in stimuli]))


def _place(eye: Eye, key: bytes) -> bytes:
    return eye.digest[:16].encode() + key
