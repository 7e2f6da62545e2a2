"""Fit my data: a user's files, checked as they describe them, and then fitted."""

import secrets
import shutil
import time
from dataclasses import dataclass, field, replace
from typing import Any

from flask import Blueprint, Response, abort, render_template, request

from ...core.errors import SpikecatError
from . import fit_work
from .fit_form import Fitting, Reading, fit_form, reword, rewording
from .forms import Refusal, posted
from .jobs import Job
from .uploads import MAX_FILES, MAX_TOTAL, Uploads
from .workspace import workspace

routes = Blueprint("fit", __name__)

KEPT = 10
"""Desks, and fits on each. Older ones are deleted."""
CHECK_SECONDS = 120
SHOWN_PEOPLE = 500


@dataclass
class Desk:
    """One page's files and fits. Only that page has its key, since people's data are private."""

    uploads: Uploads
    """Its folder stands beside those of the fits."""
    fits: dict[int, Job] = field(default_factory=dict)
    """By number."""
    used: float = field(default_factory=time.monotonic)
    """When its page last asked for it."""

    @property
    def busy(self) -> bool:
        """Whether one of its fits is running."""
        return any(job.running for job in list(self.fits.values()))

    def listing(self) -> dict[str, Any]:
        """The files, as the page lists them."""
        return {"entries": self.uploads.entries(), "tables": self.uploads.tables()[:500]}


@routes.get("/fit")
def page() -> str:
    """The view, with its form."""
    limits = {"files": MAX_FILES, "bytes": MAX_TOTAL}
    return render_template("fit.html", data=fit_form() | {"limits": limits})


@routes.post("/fit/desks")
def open_desk() -> dict[str, str]:
    """Make room for a page's files, and return the key to it."""
    space, key = workspace(), secrets.token_hex(8)
    with space.lock:
        idle = [name for name, desk in space.desks.items() if not desk.busy]
        idle.sort(key=lambda name: space.desks[name].used)
        for name in idle[: max(0, len(space.desks) + 1 - KEPT)]:
            shutil.rmtree(space.desks.pop(name).uploads.folder.parent, ignore_errors=True)
        space.desks[key] = Desk(Uploads(space.folder / key / "files"))
    return {"key": key}


@routes.get("/fit/desks/<key>")
def desk_state(key: str) -> dict[str, Any]:
    """The files on the desk with this `key`, and the status of its fits, newest first."""
    desk = _desk(key)
    return desk.listing() | {"fits": [job.status for job in list(desk.fits.values())][::-1]}


@routes.post("/fit/desks/<key>/files")
def add_files(key: str) -> dict[str, Any]:
    """Add each posted `file`, under its `path` or else its name, to the desk with this `key`."""
    files = request.files.getlist("file")
    names = request.form.getlist("path") or [file.filename or "" for file in files]
    if len(names) != len(files):
        raise SpikecatError("Give one path for each file.")
    with workspace().lock:
        desk = _idle_desk(key)
        streams = [file.stream for file in files]
        replaced = desk.uploads.add(list(zip(names, streams, strict=True)))
    return desk.listing() | {"replaced": replaced}


@routes.post("/fit/desks/<key>/remove")
def remove_files(key: str) -> dict[str, Any]:
    """Delete the posted `entries`, files or folders, from the desk with this `key`."""
    with workspace().lock:
        desk = _idle_desk(key)
        for entry in posted("entries", list):
            desk.uploads.remove(str(entry))
    return desk.listing()


@routes.post("/fit/desks/<key>/check")
def check(key: str) -> dict[str, Any]:
    """What `spikecat check` says of the files at `key`, with their columns and first rows.

    A mistake in reading them comes as `mistake`, beside as much as could be read.
    """
    uploads = _desk(key).uploads
    reading = Reading.posted(uploads)
    revision = uploads.revision
    arguments = (uploads.folder, revision, reading, posted("guess", bool))
    seen = workspace().workers["check"].call(fit_work.look, *arguments, seconds=CHECK_SECONDS)
    reading = replace(reading, options=seen["guessed"] | reading.options)
    seen |= {"code": reading.command("check"), "sources": reading.sources, "revision": revision}
    if "mistake" in seen:
        fields: list[str] = []
        return seen | {"mistake": reword(seen["mistake"], fields), "controls": fields}
    summary = seen["summary"]
    facts = summary.to_dict() | {
        "people": len(summary.participants),
        "participants": summary.participants[:SHOWN_PEOPLE],
        "lines": replace(summary, columns={}, notes=[], warnings=[]).lines(),
        "notes": [reword(note) for note in summary.notes],
        "warnings": [reword(warning) for warning in summary.warnings],
    }
    return seen | {"summary": facts, "needed": [reword(flag) for flag in seen["needed"]]}


@routes.post("/fit/desks/<key>/fits")
def start(key: str) -> dict[str, Any]:
    """Begin the fit that the posted form describes on the files at `key`. Return its status."""
    space = workspace()
    with rewording():
        fitting = Fitting.posted()
    with space.lock:
        desk = _desk(key)
        reading = Reading.posted(desk.uploads)
        if any(each.busy for each in space.desks.values()):
            raise SpikecatError("A fit is running. Wait for it, or cancel it.")
        number = max(desk.fits, default=0) + 1
        if old := desk.fits.pop(number - KEPT, None):
            shutil.rmtree(old.folder.parent, ignore_errors=True)
        status = {"number": number, "state": "running", "done": 0, "total": 0}
        status |= {"models": fitting.models, "settings": fitting.settings | fitting.options}
        status["read"] = {"code": reading.command("check"), "revision": desk.uploads.revision}
        folder = desk.uploads.folder.with_name(str(number)) / "-".join(["fit", *fitting.models])
        job = desk.fits[number] = Job(folder, status | {"code": fitting.command(reading)})
    arguments = (desk.uploads.folder, reading, fitting, space.jobs, folder)
    job.begin(space.workers["fit"], rewording(), fit_work.fit, *arguments)
    return job.status


@routes.get("/fit/desks/<key>/fits/<int:number>")
def fit_status(key: str, number: int) -> dict[str, Any]:
    """The status of the fit with this `key` and `number`."""
    return (_desk(key).fits.get(number) or abort(404)).status


@routes.post("/fit/desks/<key>/fits/<int:number>/cancel")
def cancel(key: str, number: int) -> dict[str, Any]:
    """Stop the fit with this `key` and `number`."""
    job = _desk(key).fits.get(number) or abort(404)
    job.cancelled.set()
    return job.status


@routes.get("/fit/desks/<key>/fits/<int:number>/<name>")
def result(key: str, number: int, name: str) -> Response:
    """A file of the finished fit with this `key` and `number`.

    Its `name` is `report.html`, `fit.zip`, or a model's with `.png`.
    """
    job = _desk(key).fits.get(number)
    if job is None or job.status["state"] != "done":
        abort(404, f"There is no such finished fit. The app keeps the last {KEPT}.")
    if name in [f"{model}.png" for model in job.status["models"]]:
        return job.picture(name)
    return ({"report.html": job.report, "fit.zip": job.archive}.get(name) or abort(404))()


def _desk(key: str) -> Desk:
    if desk := workspace().desks.get(key):
        desk.used = time.monotonic()
        return desk
    raise Refusal("The app no longer has your files. Give them again.", "files")


def _idle_desk(key: str) -> Desk:
    desk = _desk(key)
    if desk.busy:
        raise Refusal("A fit is reading these files. Wait for it, or cancel it.", "files")
    return desk
