"""Watch the striatum learn a Shepard problem, with as much dopamine as it is left."""

from typing import Any, Literal

from flask import Blueprint, render_template
from pydantic import Field

from ...core.params import Parameters
from ...core.random import MAX_SEED
from . import payloads
from .forms import blaming, command, typed
from .workspace import workspace

routes = Blueprint("striatum", __name__)

BLOCKS = 10
SECONDS = 600


class Settings(Parameters):
    """The view's controls."""

    dopamine: int = Field(default=100, ge=0, le=100)
    """Per cent of the healthy amount."""
    problem: Literal["I", "II", "III", "IV", "V", "VI"] = "II"
    """Shepard's type of problem."""
    seed: int = Field(default=0, ge=0, le=MAX_SEED)
    """The root of all randomness."""

    def parameters(self) -> dict[str, Any]:
        """The striatum is alone: verbal rules would hide what it has learned."""
        lost = (100 - self.dopamine) / 100
        alone = {"preset": "paper", "verbal_system": "false", "blocks": BLOCKS}
        return alone | {"dopamine_depletion": lost}


@routes.get("/striatum")
def page() -> str:
    """The view."""
    return render_template("striatum.html", data={})


@routes.post("/striatum")
def learn() -> dict[str, Any]:
    """Train one subject with the posted settings, and return every trial's spikes."""
    with blaming(Settings.model_fields):
        settings = Settings(**typed("settings", Settings.model_fields))
    words = ["--model", "covis", "--backend", "spiking", "--conditions", settings.problem]
    words += ["--subjects", 1, "--seed", settings.seed]
    for name, value in settings.parameters().items():
        words += ["--set", f"{name}={value}"]
    outcome = workspace().workers["striatum"].call(_learn, settings, seconds=SECONDS)
    return outcome | {"code": command("run", "shepard", *words)}


def _learn(settings: Settings) -> dict[str, Any]:
    from ...running.planning import make_plan
    from ..demos.conditioning import watch_striatum

    plan, _ = make_plan("shepard", "covis", "spiking", settings.seed, settings.parameters())
    items, trials = watch_striatum(plan, settings.problem)
    return {
        "items": [
            {"name": item.name, "category": item.category, "image": payloads.picture(image)}
            for item in items
            if (image := item.stimulus.image) is not None
        ],
        "trials": [
            {
                "item": trial.item,
                "response": trial.response,
                "correct": trial.correct,
                "populations": [payloads.population(*each) for each in trial.spikes.items()],
                "dopamine": payloads.numbers(trial.dopamine),
                "feedback": trial.feedback_step,
                "drive": payloads.numbers(trial.drive),
            }
            for trial in trials
        ],
    }
