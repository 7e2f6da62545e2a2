"""Run a study: any experiment on any model, with progress, beside people."""

import hashlib
import re
import shutil
import warnings
from pathlib import Path
from typing import Any

from flask import Blueprint, Response, abort, render_template
from pydantic import Field

from ...core.errors import SpikecatError, unknown
from ...core.params import Parameters
from ...core.random import MAX_SEED
from ...models import MODELS
from ...vision.system import VisualSystem
from .catalogue import catalogue
from .forms import Refusal, blaming, command, posted, typed
from .jobs import Job
from .workers import report
from .workspace import uploaded, workspace

routes = Blueprint("study", __name__)

MAX_SUBJECTS = 2000
KEPT = 10
"""Runs, and uploaded weights. Older ones are deleted."""
MAX_ROWS = 200


class Choice(Parameters):
    """The form's main controls.

    Args:
        experiment: A name from the catalogue.
        model: Likewise.
        backend: One of the model's backends.
        preset: One of the model's presets. The default is its usual one.
        subjects: Subjects per condition. The default is the study's.
        seed: The root of all randomness.
        controls: Also run the model's controls.
    """

    experiment: str
    model: str
    backend: str = "rate"
    preset: str | None = None
    subjects: int | None = Field(default=None, ge=1, le=MAX_SUBJECTS)
    seed: int = Field(default=0, ge=0, le=MAX_SEED)
    controls: bool = False


@routes.get("/study")
def page() -> str:
    """The view, with the catalogue."""
    return render_template("study.html", data=catalogue())


@routes.get("/study/runs")
def runs() -> list[dict[str, Any]]:
    """The status of every run that is kept, newest first."""
    return [study.status for study in list(workspace().studies.values())][::-1]


@routes.post("/study/runs")
def start() -> dict[str, Any]:
    """Begin the run that the posted form describes, and return its status."""
    choice, settings = _chosen()
    space, code, shown = workspace(), _command(choice, settings), dict(settings)
    if weights := posted("weights", str):
        code += " --set weights=YOUR-WEIGHTS.npz"
        shown["weights"] = "uploaded"
        settings["weights"] = str(_weights(weights))
    with space.lock:
        if any(study.running for study in space.studies.values()):
            raise SpikecatError("A study is running. Wait for it, or cancel it.")
        number = max(space.studies, default=0) + 1
        if old := space.studies.pop(number - KEPT, None):
            shutil.rmtree(old.folder.parent, ignore_errors=True)
        name = f"{choice.experiment}-{choice.model}-{choice.backend}"
        status = {"number": number, "state": "running", "done": 0, "total": 0, "code": code}
        status |= {"choice": dict(choice), "settings": shown}
        study = space.studies[number] = Job(space.folder / str(number) / name, status)
    names = [*Choice.model_fields, *(name.rpartition(".")[2] for name in settings)]
    arguments = (choice, settings, space.jobs, study.folder)
    study.begin(space.workers["study"], blaming(names), _run, *arguments)
    return status


@routes.post("/study/runs/<int:number>/cancel")
def cancel(number: int) -> dict[str, Any]:
    """Stop the run with this `number`."""
    study = workspace().studies.get(number) or abort(404)
    study.cancelled.set()
    return study.status


@routes.get("/study/runs/<int:number>/figure.png")
def figure(number: int) -> Response:
    """The figure of the finished run with this `number`."""
    return _finished(number).picture("figure.png")


@routes.get("/study/runs/<int:number>/report.html")
def report_page(number: int) -> Response:
    """The report of the finished run with this `number`."""
    return _finished(number).report()


@routes.get("/study/runs/<int:number>/run.zip")
def download(number: int) -> Response:
    """The folder of the finished run with this `number`, as a zip file."""
    return _finished(number).archive()


@routes.post("/study/weights")
def upload_weights() -> dict[str, str]:
    """Keep a file from `spikecat train`, and return the token by which a form names it."""
    folder = workspace().folder
    with uploaded() as path:
        VisualSystem.load(path)
        token = hashlib.sha256(path.read_bytes()).hexdigest()
        path.replace(folder / f"{token}.npz")
    for old in sorted(folder.glob("*.npz"), key=lambda file: file.stat().st_mtime)[:-KEPT]:
        old.unlink()
    return {"token": token}


def _weights(token: str) -> Path:
    path = workspace().folder / f"{token}.npz"
    if not re.fullmatch("[0-9a-f]{64}", token) or not path.is_file():
        raise Refusal("The app does not have those weights. Upload them again.", "weights")
    return path


def _finished(number: int) -> Job:
    study = workspace().studies.get(number)
    if study is None or study.status["state"] != "done":
        abort(404, f"There is no such finished run. The app keeps the last {KEPT}.")
    return study


def _chosen() -> tuple[Choice, dict[str, str]]:
    """The form's choice and settings. Every name is one from the catalogue."""
    with blaming(Choice.model_fields):
        choice = Choice(**typed("choice", Choice.model_fields))

    def entry(control: str, name: str, entries: dict[str, Any]) -> Any:
        if name not in entries:
            raise Refusal(str(unknown(control, name[:80], entries)), control)
        return entries[name]

    experiment = entry("experiment", choice.experiment, catalogue()["experiments"])
    model = entry("model", choice.model, catalogue()["models"])
    entry("backend", choice.backend, dict.fromkeys(model["backends"]))
    preset = choice.preset or model["preset"]
    controls = {"model": entry("preset", preset, model["presets"])}
    controls["experiment"] = experiment["controls"]

    settings = {} if preset == MODELS[choice.model].default_preset else {"preset": preset}
    names = {owner: [each["name"] for each in controls[owner]] for owner in controls}
    for owner in controls:
        for name, value in typed(owner, names[owner]).items():
            shared = name in names["model"] and name in names["experiment"]
            settings[f"{owner}.{name}" if shared else name] = value
    return choice, settings


def _command(choice: Choice, settings: dict[str, str]) -> str:
    words = ["--model", choice.model, "--backend", choice.backend]
    if choice.subjects is not None:
        words += ["--subjects", choice.subjects]
    words += ["--seed", choice.seed]
    if not choice.controls:
        words.append("--no-controls")
    for name, value in settings.items():
        words += ["--set", f"{name}={value}"]
    return command("run", choice.experiment, *words)


def _run(choice: Choice, settings: dict, jobs: int | None, folder: Path) -> dict[str, Any]:
    from ...reports.page import png, spell
    from ...reports.run.text import comparison, headline, verdicts
    from ...running.job import run

    options = choice.model_dump(exclude={"preset"})
    with warnings.catch_warnings(record=True) as caught:
        result = run(**options, params=settings, jobs=jobs, progress=report)
    result.save(folder)
    folder.with_name("figure.png").write_bytes(png(result.plot(), dpi=160))
    table = comparison(result).head(MAX_ROWS)
    return {
        "headline": headline(result.info),
        "rmsd": result.rmsd,
        "verdicts": verdicts(result),
        "columns": list(table.columns),
        "rows": [list(map(spell, row)) for row in table.itertuples(index=False)],
        "cautions": list(dict.fromkeys(str(warning.message) for warning in caught))[:3],
    }
