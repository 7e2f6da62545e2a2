"""The models on a scoreboard: ours, those from outside, and the guesser that all should beat."""

import hashlib
import inspect
import sys
import types
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from ...core.errors import SpikecatError, unknown
from ...core.records import NONE, Answers, Stimulus, Task
from ...engine.fingerprint import fingerprint
from ...models import MODELS
from ...models.base import Context, Learner, Model
from ...models.parameter_file import ParameterFile, load_preset, preset_names
from ..fitting.study import StudyFit

LESIONS = {
    "verbal system": {"verbal_system": False},
    "memory": {"memory_system": False},
    "striatum": {"striatal_lesion": 1},
    "visual training": {"vision": "untrained"},
    "visual system": {"vision": "pixels"},
}
"""What is taken from the model `combined`, and the parameter that does it."""


@dataclass(frozen=True)
class Entrant:
    """A model with one set of parameters."""

    name: str
    """What the scoreboard calls it."""
    model: Model
    """With its values."""
    origin: ParameterFile | None = None
    """What was fitted, and to which studies. None if nobody has said."""
    preset: str = ""
    """The name of those values."""
    lesion: str = ""
    """The part that was taken away, if any."""
    code: str = ""
    """For a model from outside, a hash of its source, so that an edit is not resumed over."""

    def replication(self) -> "Entrant | None":
        """The same model with its default preset, if it is one of ours and has another here."""
        kind = type(self.model)
        if not _is_ours(kind) or self.preset not in set(preset_names(kind)) - {kind.default_preset}:
            return None
        return _with_preset(
            kind, f"{self.name} (preset {kind.default_preset})", kind.default_preset
        )

    def lesioned(self) -> Iterator["Entrant"]:
        """`combined` without each of its parts in turn. Other models have no lesions."""
        for lesion, changes in LESIONS.items() if self.name == "combined" else ():
            if lesion == "visual training" and dict(self.model)["vision"] == "ventral":
                changes = {"vision": "untrained-ventral"}
            yield replace(self, model=self.model.replace(**changes), lesion=lesion)


class Guesser(Model):
    """Answers at random."""

    name: ClassVar[str] = "guesser"

    def learner(self, task: Task, context: Context) -> Learner:
        return _Guessing(task, context)


class _Guessing(Learner):
    def __init__(self, task: Task, context: Context) -> None:
        super().__init__(task)
        self._rng = context.stream("guesses")

    def respond(self, stimulus: Stimulus) -> int:
        return int(self._rng.random() * len(self.task.categories))

    def learn(self, stimulus: Stimulus, category: int) -> None:
        pass

    def run(self, order: np.ndarray, feedback: np.ndarray, ask: bool) -> Answers:
        if not ask:
            return Answers(np.full(len(order), NONE))
        return Answers((self._rng.random(len(order)) * len(self.task.categories)).astype(np.int64))


GUESSER = Entrant(Guesser.name, Guesser(), ParameterFile(Guesser.name))


def enter(models: Sequence[Any], presets: Sequence[str]) -> list[Entrant]:
    """Check the models that a user names, and give each its values.

    Args:
        models: Names, `all`, `FILE.py:Class`, models or their classes, or fits to studies.
        presets: Presets' names or parameter files. A model takes the first that is meant for it,
            then `benchmark`, and failing that its default.
    """
    given = [each for model in models for each in (MODELS if _is_all(model) else [model])]
    known = {"default", *(preset for name in MODELS for preset in preset_names(MODELS[name]))}
    files = {p: ParameterFile.load(p) for p in presets if p not in known and Path(p).suffix}
    if strange := [preset for preset in presets if preset not in {*known, *files}]:
        raise unknown("preset", strange[0], sorted(known))
    entrants: list[Entrant] = []
    for model in {each if isinstance(each, str) else id(each): each for each in given}.values():
        entrant = _entrant(model, [*presets, "benchmark"], files)
        taken = {GUESSER.name, "ceiling", *(each.name for each in entrants)}
        names = (entrant.name, *(f"{entrant.name} {n}" for n in range(2, len(taken) + 2)))
        entrants.append(replace(entrant, name=next(n for n in names if n not in taken)))
    if unused := files.keys() - {entrant.preset for entrant in entrants}:
        path = min(unused)
        raise SpikecatError(f"{path} is for {files[path].model}, and no such model here takes it.")
    return entrants


def _is_all(model: Any) -> bool:
    return isinstance(model, str) and model == "all"


def _is_ours(kind: type[Model]) -> bool:
    return kind.name in MODELS and MODELS[kind.name] is kind


def _entrant(model: Any, presets: Sequence[str], files: dict[str, ParameterFile]) -> Entrant:
    if isinstance(model, StudyFit):
        found = _entrant(model.model, presets, files)
        return replace(found, origin=model.parameters)
    code = ""
    if isinstance(model, str):
        model, code = _from_file(model) if ":" in model or ".py" in model else (MODELS[model], "")
    kind = model if isinstance(model, type) else type(model)
    if not issubclass(kind, Model) or inspect.isabstract(kind):
        raise SpikecatError(f"{model!r} is not a spikecat.Model with a method `learner`.")
    name = kind.__name__ if kind.name == Model.name else kind.name
    if not _is_ours(kind) and not code:
        with suppress(OSError, TypeError):  # a class that was typed at a prompt has no source
            code = _digest(inspect.getsource(sys.modules[kind.__module__]).encode())
        methods = (each for each in vars(kind).values() if isinstance(each, types.FunctionType))
        code = code or _digest("".join(map(fingerprint, methods)).encode())
    if isinstance(model, Model):
        return Entrant(name, model, code=code)
    for preset in presets:
        ours = _is_ours(kind) and preset in ("default", *preset_names(kind))
        if ours or (preset in files and files[preset].model == kind.name):
            chosen = kind.default_preset if preset == "default" else preset
            return replace(_with_preset(kind, name, chosen), code=code)
    if _is_ours(kind):
        return _with_preset(kind, name, kind.default_preset)
    return Entrant(name, kind(), code=code)


def _with_preset(kind: type[Model], name: str, preset: str) -> Entrant:
    origin = load_preset(kind, preset)
    return Entrant(name, kind(**origin.values), origin, preset)


def _from_file(text: str) -> tuple[Any, str]:
    """The class or model that `FILE.py:Class` names, and a hash of the file."""
    file, colon, attribute = text.rpartition(":")
    if not colon or not attribute.isidentifier():
        raise SpikecatError(f"Name a model in a file as FILE.py:Class, not {text}.")
    path = Path(file)
    try:
        source = path.read_bytes()
    except OSError as error:
        raise SpikecatError(f"Cannot read {path}: {error.strerror}.") from None
    # The module is not left where an import finds it, so workers are sent its code, not its name.
    module = types.ModuleType(f"_spikecat_entrant_{path.stem}")
    module.__file__ = str(path.resolve())
    sys.modules[module.__name__] = module
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.append(folder)  # for the modules beside it
    try:
        exec(compile(source, module.__file__, "exec"), vars(module))
        models = {n: v for n, v in vars(module).items() if isinstance(v, type | Model)}
        if attribute in models and hasattr(models[attribute], "model_rebuild"):
            models[attribute].model_rebuild()  # pyright: ignore[reportAttributeAccessIssue]
    except Exception as error:
        raise SpikecatError(f"{path} does not run: {type(error).__name__}: {error}") from error
    finally:
        del sys.modules[module.__name__]
    if attribute not in models:
        raise unknown(f"class in {path}:", attribute, models)
    return models[attribute], _digest(source)


def _digest(source: bytes) -> str:
    return hashlib.sha256(source).hexdigest()
