"""`features=percepts` and its options, which every experiment takes without declaring them.

A name that the experiment or the model declares stays theirs. `percepts.NAME` is always ours.
"""

from collections.abc import Collection, Mapping
from typing import Any

from pydantic import TypeAdapter, ValidationError

from ..core.errors import SpikecatError, unknown
from ..core.records import PERCEPTS, Task
from ..experiments.base import Experiment
from ..models.base import Model
from ..models.percept_features import FeatureChoice, PerceptFeatures
from ..models.percepts import ImageModel

NAMES = ("features", *PerceptFeatures.model_fields)
_PREFIX = f"{PERCEPTS}."


def take_request(
    settings: dict[str, Any], experiment: type[Experiment], model: type[Model] | None
) -> bool:
    """Whether `settings` ask for percepts. A `features` that only we can take is removed.

    Args:
        settings: The user's, by name.
        experiment: If its own `features` accepts the word, it keeps it.
        model: The one that the user chose, if any.
    """
    asked = any(name.startswith(_PREFIX) for name in settings)
    for name in ("features", "experiment.features"):
        if name not in settings or (model and name in model.model_fields):
            continue
        value = settings[name]
        if _is_percepts(value) and not _accepts(experiment, value):
            del settings[name]
            asked = True
        elif "features" not in experiment.model_fields:
            FeatureChoice(features=settings.pop(name))  # refuses all but `own`
    return asked


def left_to_us(experiment: Experiment, task: Task) -> bool:
    """Whether the `experiment`'s own `features` is `percepts`, and its `task` has none."""
    declared = "features" in type(experiment).model_fields
    return declared and _is_percepts(dict(iter(experiment))["features"]) and not task.has_features


def lacks_features(model: type[Model], task: Task) -> bool:
    """Whether `model` needs features, and `task` has only images to make them from."""
    return "features" in model.needs and not task.has_features and task.has_images


def take_options(
    settings: dict[str, Any], model: type[Model], declared: Collection[str], *, in_use: bool
) -> PerceptFeatures | None:
    """The percepts' options, if they are in use. Those that are ours alone leave `settings`.

    Args:
        settings: The user's, by name.
        model: One that sees shares its `vision` and `weights` with the percepts.
        declared: The names of the experiment's and the model's own parameters.
        in_use: Whether percepts are to be the features.
    """
    fields = PerceptFeatures.model_fields
    shared = {n: settings[n] for n in ("vision", "weights") if n in settings}
    bare = {n: settings.pop(n) for n in fields if n in settings and n not in declared}
    named = {n: settings.pop(n) for n in list(settings) if n.startswith(_PREFIX)}
    if bare and not in_use:
        raise SpikecatError(
            f"{min(bare)} is an option of percepts, which {model.name} is not using here. "
            f"Add features={PERCEPTS}, or leave it out."
        )
    if not in_use:
        return None
    return options((shared if issubclass(model, ImageModel) else {}) | bare | named)


def options(values: Mapping[str, Any]) -> PerceptFeatures:
    """The options in `values`, with or without the prefix. Weights alone choose their system."""
    bare = {name.removeprefix(_PREFIX): value for name, value in values.items()}
    for name in bare:
        if name not in PerceptFeatures.model_fields:
            raise unknown("option of percepts", name, PerceptFeatures.model_fields)
    if bare.get("weights"):
        bare.setdefault("vision", "trained")  # which takes a file of either system
    return PerceptFeatures(**bare)


def _is_percepts(value: object) -> bool:
    words = list(value) if isinstance(value, list | tuple) else [value]
    return len(words) == 1 and isinstance(words[0], str) and words[0].strip() == PERCEPTS


def _accepts(experiment: type[Experiment], value: object) -> bool:
    if "features" not in experiment.model_fields:
        return False
    field = experiment.model_fields["features"]
    try:
        TypeAdapter(field.rebuild_annotation()).validate_python(value)
    except ValidationError:
        return False
    return True
