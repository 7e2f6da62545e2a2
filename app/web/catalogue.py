"""The experiments, models and parameters that the app offers. None of them can name a file."""

import typing
from functools import cache
from pathlib import PurePath
from typing import Any

from ...core.params import Parameters
from ...experiments import EXPERIMENTS
from ...models import MODELS
from ...models.base import BACKENDS
from ...models.parameter_file import load_preset, preset_names
from ...models.percept_features import FeatureChoice, PerceptFeatures
from .forms import describe


def offered(record: type[Parameters], values: dict[str, Any] | None = None) -> list[dict]:
    """The record's controls, but for those that take free text, which could be a path.

    Args:
        record: The parameter record.
        values: Replace the record's defaults, by name.
    """
    fields = record.model_fields
    controls = describe(record, values)
    return [each for each in controls if not _is_text(fields[each["name"]].annotation)]


def _is_text(annotation: Any) -> bool:
    if isinstance(annotation, type) and issubclass(annotation, str | PurePath):
        return True
    return annotation is Any or any(map(_is_text, typing.get_args(annotation)))


@cache
def catalogue() -> dict[str, Any]:
    """All that the study's form shows, as plain data."""
    return {
        "experiments": {name: _experiment(name) for name in EXPERIMENTS},
        "models": {name: _model(name) for name in MODELS},
        "backends": BACKENDS,
    }


def purpose(record: type) -> str:
    """What a `record` is for, in one line."""
    return (record.__doc__ or "").partition("\n")[0].replace("`", "")


def _experiment(name: str) -> dict[str, Any]:
    experiment = EXPERIMENTS[name]
    return {
        "purpose": purpose(experiment),
        "model": experiment.default_model,
        "subjects": experiment.default_subjects,
        "controls": offered(experiment) + offered(FeatureChoice),
    }


def _model(name: str) -> dict[str, Any]:
    model = MODELS[name]
    percepts = offered(PerceptFeatures) if "features" in model.needs else []
    presets = {
        each: offered(model, load_preset(model, each).values) + percepts
        for each in preset_names(model)
    }
    return {
        "purpose": purpose(model),
        "backends": model.backends,
        "preset": model.default_preset if model.default_preset in presets else "paper",
        "presets": presets,
        "sees": "weights" in model.model_fields,
    }
