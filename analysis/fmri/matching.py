"""Pairs each run with its one image, and refuses to guess between several."""

import re
from collections.abc import Iterable, Sequence

from ...core.errors import SpikecatError
from ...storage.user_tables.table import listing
from .bids import File, find_images
from .names import OF_A_RUN, label_key
from .options import Glm
from .runs import ScannerRun

_OWN_OPTION = ("task", "ses", "space")
_OF_PROCESSING = ("space", "res", "desc")
"""These must be the same for everyone."""


def pair(
    runs: Sequence[ScannerRun], glm: Glm, task: str | None
) -> tuple[dict[ScannerRun, File], list[str]]:
    """The image of each run that has one, and notes on what was chosen and left out.

    Args:
        runs: Everyone's scanner runs.
        glm: Says where the images are, and which of them are meant.
        task: The task's label, if the user gave one.
    """
    images, notes = find_images(str(glm.bold)), []
    if not images:
        raise SpikecatError(
            f"No image at {glm.bold} belongs to a run: it has no NIfTI file of BOLD. Give a BIDS "
            "folder, or a path with {subject} and {run}."
        )
    for key, label in glm.chosen().items():
        kept = [image for image in images if image.key(key) == label_key(label)]
        if not kept:
            raise SpikecatError(
                f"No image at {glm.bold} has {key}-{label}. They have: {_labels(images, key)}."
            )
        images = kept
    if task is None and (named := re.search(r"task-([A-Za-z0-9]+)_", str(glm.bold))):
        task = named[1] if "{subject}" in str(glm.bold) else None
    tasks = _tasks(runs, images, task, notes)
    images = [image for image in images if image.key("task") in {*tasks.values()}]

    pairs, own = {}, {}
    for image in images:
        own.setdefault(image.key("sub"), []).append(image)
    for run in tasks:
        siblings = [other for other in runs if other.subject == run.subject]
        found = [i for i in own.get(label_key(run.subject), []) if i.key("task") == tasks[run]]
        found = _of_run(run, siblings, _of_session(run, siblings, found, glm), tasks, glm)
        if found:
            pairs[run] = _only(run, found)
    if not pairs:
        hinted = any("ses" in run.hints and "ses" not in run.entities for run in runs)
        cure = " If the timing's session is not the images' label, give --ses." if hinted else ""
        raise SpikecatError(
            f"No image at {glm.bold} belongs to a run. The runs are: {listing(runs, 6)}. The "
            f"images are: {', '.join(image.path.name for image in images[:4])}.{cure}"
        )
    _check_together(pairs)
    return pairs, [*notes, *_account(runs, images, pairs)]


def _tasks(
    runs: Sequence[ScannerRun], images: list[File], given: str | None, notes: list[str]
) -> dict[ScannerRun, str]:
    """The key of each run's task. It is never taken from what one person happens to have."""
    present = {image.key("task") for image in images}
    if present == {""}:
        return dict.fromkeys(runs, "")
    named = {run: label_key(run.entities.get("task", "")) for run in runs}
    hinted = {run: label_key(run.hints.get("task", "")) for run in runs}
    own = {run: named[run] or (hinted[run] if hinted[run] in present else "") for run in runs}
    timed = set(own.values()) - {""}
    if given and label_key(given) in present:
        key = label_key(given)
        return {run: key for run in runs if len(timed) < 2 or own[run] in (key, "")}
    if timed & present and all(own.values()):
        return own
    if not timed and len(present) == 1 and not min(present).startswith("rest"):
        if meant := given or listing(sorted(set(hinted.values()) - {""})):
            notes.append(f"No image has task-{meant}, so those of the only task were taken.")
        return dict.fromkeys(runs, min(present))
    wanted = given or listing(sorted(timed))
    problem = f"No image has task-{wanted}" if wanted else "The timing does not name its task"
    raise SpikecatError(
        f"{problem}. The images' tasks are: {_labels(images, 'task')}. Choose one with --task."
    )


def _of_session(
    run: ScannerRun, siblings: list[ScannerRun], images: list[File], glm: Glm
) -> list[File]:
    visits = {image.key("ses") for image in images}
    if visits <= {""}:
        return images
    several = len({other.session for other in siblings}) > 1
    if run.session and (several or "ses" in run.entities or "ses" not in glm.chosen()):
        return [image for image in images if image.key("ses") == label_key(run.session)]
    # Runs that are numbered straight through the visits need no label.
    numbers = sorted(image.key("run") for image in images)
    if len(visits) > 1 and numbers != sorted(str(other.number) for other in siblings):
        raise SpikecatError(
            f"{run.names[0]} has images of several sessions ({_labels(images, 'ses')}), and the "
            "timing does not say which. Choose one with --ses, or give the timing a column ses."
        )
    return images


def _of_run(
    run: ScannerRun,
    siblings: list[ScannerRun],
    images: list[File],
    tasks: dict[ScannerRun, str],
    glm: Glm,
) -> list[File]:
    for key in OF_A_RUN[2:]:
        if key in run.entities and key not in glm.chosen():
            images = [i for i in images if i.key(key) in ("", label_key(run.entities[key]))]
    # Only the labels that the images have can tell runs apart.
    keys = [key for key in OF_A_RUN if any(image.key(key) for image in images)]

    def group(each: ScannerRun) -> list[str | None]:
        labels = {**each.entities, "ses": each.session, "task": tasks.get(each)}
        return [labels.get(key) for key in keys]

    peers = [other for other in siblings if group(other) == group(run)]
    number = run.number
    if len(peers) < len(siblings) and len({each.index or each.number for each in peers}) == len(
        peers
    ):
        number = run.index or run.number
    numbers = {image.key("run") for image in images} - {""}
    if not run.numbered and numbers and numbers != {str(n + 1) for n in range(len(peers))}:
        raise SpikecatError(
            f"{run.names[0]} has images of runs {_labels(images, 'run')}, and the timing does not "
            "say which is which. Name the column of runs with --run, or put run-N in the files' "
            "names."
        )
    if not numbers and images and len(peers) > 1:
        raise SpikecatError(
            f"{run.names[0]} has {len(peers)} runs of trials, but {images[0].path} has no run's "
            "number. Give --bold a path with {subject} and {run}, or check --run."
        )
    return [image for image in images if image.key("run") == str(number) or not numbers]


def _only(run: ScannerRun, images: list[File]) -> File:
    if len(images) == 1:
        return images[0]
    keys = dict.fromkeys(key for image in images for key in image.labels)
    cures = [_cure(images, key) for key in keys if len({i.key(key) for i in images}) > 1]
    cure = "; ".join(cures) or "a folder or a path for --bold that holds only one"
    raise SpikecatError(
        f"For {run}, --bold finds several files: {', '.join(str(i.path) for i in images[:4])}. "
        f"Choose with {cure}."
    )


def _check_together(pairs: dict[ScannerRun, File]) -> None:
    images = list(pairs.values())
    for key in _OF_PROCESSING:
        if len({image.key(key) for image in images}) > 1:
            raise SpikecatError(
                f"The runs' images differ in {key}. Choose with {_cure(images, key)}."
            )
    taken = {}
    for run, image in pairs.items():
        if taken.setdefault(image.path, run) is not run:
            raise SpikecatError(
                f"{image.path} fits both {taken[image.path]} and {run}. Check --run and --task."
            )


def _account(
    runs: Sequence[ScannerRun], images: list[File], pairs: dict[ScannerRun, File]
) -> list[str]:
    used, notes = list(pairs.values()), []
    keys = dict.fromkeys(key for image in used for key in image.labels if key not in ("sub", "run"))
    if keys:
        chosen = "; ".join(f"{key} {_labels(used, key)}" for key in keys)
        notes.append(f"The images are of {chosen}.")
    if len({image.key("ses") for run, image in pairs.items() if not run.session}) > 1:
        notes.append(
            "The timing names no session, and the images are of several. If only one holds these "
            "trials, give --ses."
        )
    if absent := [run for run in runs if run not in pairs]:
        notes.append(f"Left out, with no image: {listing(absent)}.")
    paths = {image.path for image in used}
    if unused := [image.path.name for image in images if image.path not in paths]:
        more = f" and {len(unused) - 6:,} more" if len(unused) > 6 else ""
        notes.append(f"Left out, with no trials: {', '.join(unused[:6])}{more}.")
    return notes


def _cure(images: list[File], key: str) -> str:
    labels = sorted({image.labels.get(key, "") for image in images})
    options = [
        f"--{key} {label}" if label and key in _OWN_OPTION else f"--entities {key}={label}"
        for label in labels
    ]
    return " or ".join(options[:6])


def _labels(images: Iterable[File], key: str) -> str:
    return listing(sorted({image.labels.get(key, "(none)") for image in images}))
