"""What must be the same for an unfinished fit to trial data to go on."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ...storage.unfinished import Unfinished
from ...vision.looking import image_key
from .images import Pictures
from .likelihood import Participant

FORMAT = ("fit-checkpoint", 1)


def signature(
    info: Mapping[str, Any], people: Sequence[Participant], pictures: Pictures, repeats: int
) -> dict[str, Any]:
    """All that settles the searches.

    Args:
        info: What `fit.json` will hold.
        people: Their trials, as the models get them.
        pictures: What they saw.
        repeats: The simulated twins of each.
    """
    facts = {"list of models": list(info["models"]), "data": _digest(people, pictures)}
    for name, model in info["models"].items():
        facts[f"list of {name}'s free parameters"] = list(model["free"])
        facts |= {name: model["fixed"], f"range of {name}": model["free"]}
    facts |= {name: info[name] for name in ("seed", "starts", "versions")}
    return facts | pictures.info | {"recover": repeats}


@contextmanager
def resumable(
    folder: Path | None, facts: Mapping[str, Any], *, overwrite: bool
) -> Iterator[Unfinished | None]:
    """Hold the unfinished work in `folder`, if there is one, until the fit has been saved.

    Args:
        folder: Where the results will go.
        facts: From `signature`.
        overwrite: Discard the unfinished work of another fit, instead of refusing.
    """
    if folder is None:
        yield None
        return
    work = unfinished(folder, facts)
    with work.claim(overwrite=overwrite):
        try:
            yield work
        except KeyboardInterrupt as interrupt:
            interrupt.add_note(f"The searches are kept in {folder}. The same command resumes.")
            raise


def unfinished(folder: Path, facts: Mapping[str, Any]) -> Unfinished:
    """The unfinished work in `folder` of the fit that has these `facts` as its signature."""
    return Unfinished(folder, FORMAT, facts, "fit")


def _digest(people: Sequence[Participant], pictures: Pictures) -> str:
    digest = hashlib.sha256()
    for person in people:
        digest.update(repr((person.name, person.categories, person.features.shape)).encode())
        for array in person.features, person.feedback, person.responses, person.edges:
            digest.update(np.ascontiguousarray(array, dtype=float).tobytes())
        for stimulus in pictures.stimuli.get(person.name, ()):
            digest.update(image_key(stimulus))
    return digest.hexdigest()[:12]
