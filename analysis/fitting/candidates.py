"""The models in a fit to trial data, and which of their parameters are free."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import SpikecatError, unknown
from ...core.params import Search
from ...models import MODELS
from ...models.base import Model
from ...models.parameter_file import load_preset
from ...models.pointer.choice_model import PointerChoices
from ...models.pointer.model import Pointer
from ...models.probabilistic import ChoiceModel
from .region import Region

if TYPE_CHECKING:
    from ...running.planning import ModelLike


@dataclass(frozen=True)
class Candidate:
    """A model, and the ranges of its free parameters. The others stay as in `model`."""

    model: ChoiceModel
    ranges: dict[str, Search]

    def values(self, point: np.ndarray) -> dict[str, float]:
        """The free parameters at a `point` of the unit cube."""
        pairs = zip(self.ranges.items(), point.tolist(), strict=True)
        return {name: search.value_at(share) for (name, search), share in pairs}

    def describe(self) -> dict[str, Any]:
        """The candidate as plain data."""
        return {
            "free": {name: asdict(search) for name, search in self.ranges.items()},
            "fixed": self.model.model_dump(mode="json", exclude=set(self.ranges)),
            "citation": self.model.citation,
        }


def choose_candidates(
    models: "Sequence[ModelLike]",
    settings: Mapping[str, Any],
    free: Sequence[str] | None,
    spare: Collection[str] = (),
) -> list[Candidate]:
    """A setting, or a name in `free`, applies to each model that has it, or as `MODEL.NAME`.

    The `spare` settings have another use, so no model need have them.
    """
    kinds = [_kind(model) for model in models]
    if not kinds or len({kind.name for kind in kinds}) < len(kinds):
        raise SpikecatError("Name at least one model, and each only once.")
    _check_names(
        [n for n in settings if n not in spare],
        "parameter",
        {k.name: ["preset", *k.model_fields] for k in kinds},
    )
    _check_names(free or (), "free parameter", {k.name: list(k.searches()) for k in kinds})
    candidates = []
    for given, kind in zip(models, kinds, strict=True):
        held = _own(kind, settings)
        preset = held.pop("preset", None)
        keep = isinstance(given, Model) and preset is None
        model = kind(**(dict(given) if keep else load_preset(kind, preset).values) | held)  # pyright: ignore
        names = [name for name in kind.searches() if name not in {*held, *kind.free_on_request}]
        if free is not None:
            names = [name for name in _own(kind, dict.fromkeys(free)) if name in kind.searches()]
        candidates.append(Candidate(model, Region.of(model, names, held).ranges if names else {}))
    return candidates


def _kind(model: "ModelLike") -> type[ChoiceModel]:
    kind = MODELS[model] if isinstance(model, str) else model
    kind = kind if isinstance(kind, type) else type(kind)
    if kind is Pointer:
        return PointerChoices
    if not issubclass(kind, ChoiceModel):
        able = [name for name in MODELS if issubclass(MODELS[name], ChoiceModel | Pointer)]
        raise SpikecatError(
            f"The model {getattr(kind, 'name', model)} has no likelihood, so it can be fitted only "
            f"to a study's results. For trial data choose from: {', '.join(able)}."
        )
    return kind


def _check_names(names: Any, kind: str, known: Mapping[str, list[str]]) -> None:
    bare = list(dict.fromkeys(name for each in known.values() for name in each))
    full = {f"{model}.{name}" for model, each in known.items() for name in each}
    for name in names:
        if name.removeprefix("model.") not in bare and name not in full:
            raise unknown(f"{kind} of {' and '.join(known)}:", name, bare)


def _own(kind: type[ChoiceModel], settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that are meant for one model. Those with its name win."""
    return {
        name.removeprefix(prefix): value
        for prefix in ("model.", f"{kind.name}.")
        for name, value in settings.items()
        if name.removeprefix(prefix) in ("preset", *kind.model_fields)
        and (prefix == "model." or name.startswith(prefix))
    }
