"""Turns the names and settings that a user gives into a checked plan."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.errors import SpikecatError, unknown, whole_number
from ..core.random import MAX_SEED
from ..core.records import Task
from ..experiments import EXPERIMENTS
from ..experiments.base import Experiment
from ..models import MODELS
from ..models.base import BACKENDS, Model
from ..models.parameter_file import ParameterFile, default_preset, load_preset
from ..models.percept_features import PerceptFeatures
from ..models.percepts import HELD
from ..storage.files import PathLike
from . import percept_settings
from .plan import Plan

ExperimentLike = PathLike | Experiment | type[Experiment]
ModelLike = str | Model | type[Model]


def make_plan(
    experiment: ExperimentLike,
    model: ModelLike | None = None,
    backend: str = "rate",
    seed: int = 0,
    settings: Mapping[str, Any] | None = None,
    varied: Iterable[str] | None = None,
) -> tuple[Plan, ParameterFile]:
    """The plan, and the preset on which its model's parameters are based.

    Args:
        experiment: A name, a path, or an `Experiment` or its class.
        model: A name, or a `Model` or its class. The default is the experiment's usual one.
        backend: One of `BACKENDS`.
        seed: The root of all randomness.
        settings: Each goes to the model or the experiment, whichever has a parameter of that
            name. If both do, write `model.NAME` or `experiment.NAME`. `preset` names a preset or
            a parameter file. `features=percepts` and its options go to the plan.
        varied: The parameters that a fit or a sweep will move, if the user has named them.
    """
    seed = whole_number("seed", seed, 0, MAX_SEED)
    settings = dict(settings or {})
    preset = settings.pop("preset", None)
    experiment_class, given = _find_experiment(experiment)
    settings = {experiment_class.synonyms.get(n, n): value for n, value in settings.items()}
    model_class = None if model is None else _find_model(model)
    asked = percept_settings.take_request(settings, experiment_class, model_class)
    options = _take(settings, "experiment", experiment_class)
    study = experiment_class(**given | options)
    task = first_task(study, seed)
    asked = asked or percept_settings.left_to_us(study, task)

    model_class = model_class or MODELS[_default_model(study, task, backend, percepts=asked)]
    percepts = percept_settings.take_options(
        settings,
        model_class,
        [*model_class.model_fields, *experiment_class.model_fields],
        in_use=asked or percept_settings.lacks_features(model_class, task),
    )
    if ambiguous := options.keys() & model_class.model_fields.keys() & settings.keys():
        name = min(ambiguous)
        raise SpikecatError(f"Both have a {name}: write model.{name} or experiment.{name}.")
    values = _take(settings, "model", model_class)
    known = ["preset", *model_class.model_fields, *experiment_class.model_fields]
    for name in settings:
        if name not in known and name.partition(".")[2] not in options | values:
            choices = dict.fromkeys([*known, *percept_settings.NAMES])
            raise unknown(f"parameter of {model_class.name} and {study.name}:", name, choices)

    if isinstance(model, Model) and preset is None:
        origin = ParameterFile(model.name, dict(model), source="A Model object, given in Python")
    else:
        if preset is None:
            moved = [varied] if isinstance(varied, str) else varied or ()
            preset = default_preset(model_class, [*values, *moved])
        origin = load_preset(model_class, preset)
    plan = Plan(study, model_class(**origin.values | values), backend, seed, percepts)
    _check(plan, task)
    return plan, origin


def models_for(task: Task, backend: str, names: Iterable[str] = MODELS) -> Iterator[str]:
    """Those of the named models that can take `task` on `backend`, with percepts if need be."""
    for name in names:
        lacks = percept_settings.lacks_features(MODELS[name], task)
        try:
            MODELS[name]().check(_offered(task, PerceptFeatures() if lacks else None), backend)
        except SpikecatError:
            continue
        yield name


def _default_model(study: Experiment, task: Task, backend: str, *, percepts: bool) -> str:
    """The first that can take the stimuli as they are or, if `percepts` were asked for, those."""
    names = [study.default_model, *MODELS]
    if percepts:
        names = [name for name in names if "features" in MODELS[name].needs]
    else:
        names = [n for n in names if not percept_settings.lacks_features(MODELS[n], task)]
    return next(models_for(task, backend, names), names[0] if percepts else study.default_model)


def _offered(task: Task, percepts: PerceptFeatures | None) -> Task:
    """`task` as a model would get it. Some of many images are enough to check the model by."""
    if percepts is None:
        return task
    percepts.check(task)
    many = len(task.stimuli) > HELD
    return percepts.task(replace(task, stimuli=task.stimuli[:HELD]) if many else task)


def _find_experiment(experiment: ExperimentLike) -> tuple[type[Experiment], dict[str, Any]]:
    if isinstance(experiment, Experiment):
        return type(experiment), dict(iter(experiment))  # it may have a field `keys`
    if isinstance(experiment, type) and issubclass(experiment, Experiment):
        return experiment, {}
    if not isinstance(experiment, str | os.PathLike):
        raise SpikecatError(
            f"Give an experiment's name, a path or an Experiment, not {experiment!r}."
        )
    name = os.fspath(experiment)
    if isinstance(experiment, str) and name in EXPERIMENTS:
        return EXPERIMENTS[name], {}
    if name and os.path.exists(name):  # noqa: PTH110 (it tolerates any text)
        from ..experiments.custom import CustomExperiment

        return CustomExperiment, {"path": name}
    if Path(name).suffix or Path(name).name != name:
        raise SpikecatError(f"There is no file or folder {name}.")
    raise unknown("experiment", name, list(EXPERIMENTS))


def _find_model(model: ModelLike) -> type[Model]:
    if isinstance(model, str):
        return MODELS[model]
    found = model if isinstance(model, type) else type(model)
    if not issubclass(found, Model):
        raise SpikecatError(f"Give a model's name or a Model, not {model!r}.")
    return found


def _take(settings: Mapping[str, Any], owner: str, record: type[Experiment | Model]) -> dict:
    bare = {name.removeprefix(f"{owner}."): value for name, value in settings.items()}
    return {name: value for name, value in bare.items() if name in record.model_fields}


def first_task(experiment: Experiment, seed: int) -> Task:
    """The first subject's task, against which models are checked."""
    return experiment.task(experiment.items(experiment.subject(seed, 1)))


def _check(plan: Plan, task: Task) -> None:
    if plan.backend not in BACKENDS:
        raise unknown("backend", plan.backend, BACKENDS)
    offered = _offered(task, plan.percepts)
    try:
        plan.model.check(offered, plan.backend)
    except SpikecatError as error:
        able = list(models_for(task, plan.backend))
        if not able or plan.model.name in able:
            raise
        raise SpikecatError(f"{error} Models that can run this: {', '.join(able)}.") from None
    if plan.backend == "nengo-dl":
        from ..models.backends.nengo_dl_loader import check_nengo_dl

        check_nengo_dl()
