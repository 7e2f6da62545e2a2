"""Parameter files: a model's values, and where they came from. A preset is one that we ship."""

from collections.abc import Collection
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from ..core.errors import SpikecatError, unknown
from ..storage.files import PathLike, read_json, write_json
from . import MODELS
from .base import Model

FORMAT = ("parameters", 1)
PRESETS = Path(__file__).with_name("presets")


@dataclass(frozen=True)
class ParameterFile:
    """Values for one model. Those that it leaves out keep their defaults."""

    model: str
    """The model's name."""
    values: dict[str, Any] = field(default_factory=dict)
    """Each parameter's value, by its name."""
    free: tuple[str, ...] = ()
    """The parameters that were fitted."""
    fitted_to: tuple[str, ...] = ()
    """The experiments whose human results they were fitted to."""
    source: str = ""
    """The command that found the values, or the publication that gives them."""

    def save(self, path: PathLike) -> None:
        """Write these values to `path`, as JSON."""
        write_json(path, *FORMAT, asdict(self))

    @classmethod
    def load(cls, path: PathLike) -> "ParameterFile":
        """Read the file that `save` wrote to `path`."""
        try:
            return TypeAdapter(cls).validate_python(read_json(path, *FORMAT))
        except ValidationError as error:
            problem = error.errors()[0]
            raise SpikecatError(f"{path}, under {problem['loc'][0]!r}: {problem['msg']}.") from None


def _is_shipped(model: type[Model]) -> bool:
    """False for a user's own model, even one that has the name of one of ours."""
    return model.name in MODELS and issubclass(model, MODELS[model.name])


def preset_names(model: type[Model]) -> list[str]:
    """`paper`, and every other preset that is shipped for `model`, or for a model it extends."""
    if not _is_shipped(model):
        return ["paper"]
    shipped = [path.stem.partition(".") for path in sorted(PRESETS.glob("*.json"))]
    return list(dict.fromkeys(["paper", *(p for name, _, p in shipped if name == model.name)]))


def default_preset(model: type[Model], named: Collection[str]) -> str:
    """The preset that a model takes if none is chosen.

    Args:
        model: The model's class.
        named: The parameters that the user sets or fits.
    """
    if model.fallback_preset and model(**load_preset(model).values).unused() & set(named):
        return model.fallback_preset
    return model.default_preset


def load_preset(model: type[Model], preset: PathLike | None = None) -> ParameterFile:
    """A model's stored values.

    Args:
        model: The model's class.
        preset: A shipped preset's name, or a parameter file's path. None is the model's default.
    """
    name = model.default_preset if preset is None else str(preset)
    if name in preset_names(model):
        path = PRESETS / f"{model.name}.{name}.json"
        shipped = _is_shipped(model) and path.exists()
        return ParameterFile.load(path) if shipped else ParameterFile(model.name)
    if not name.endswith(".json") and not Path(name).is_file():
        raise unknown(f"preset of {model.name}", name, preset_names(model))
    stored = ParameterFile.load(name)
    if stored.model != model.name:
        raise SpikecatError(
            f"{name} holds parameters of {stored.model}, not of {model.name}. "
            f"Pass --model {stored.model}."
        )
    return stored
