"""The models in a fit to trial data, and which of their parameters are free."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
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
from .region import ALL, Region

if TYPE_CHECKING:
    from ...running.planning import ModelLike

EDGE = 1e-3
"""A parameter within this share of its range from either end is at a bound."""


@dataclass(frozen=True)
class Candidate:
    """A model, and the ranges of its free parameters. The others stay as in `model`."""

    model: ChoiceModel
    ranges: dict[str, Search]
    shares: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """Free parameters that are shares of a whole, with the title of each share's column."""

    @property
    def size(self) -> int:
        """The number of free parameters. Of some shares, the last follows from the others."""
        return len(self.ranges) + sum(len(titles) - 1 for titles in self.shares.values())

    def sized(self, dimensions: Iterable[str], categories: Iterable[str]) -> "Candidate":
        """This candidate for data whose `dimensions` and `categories` have these names."""
        names = {"dimensions": list(dimensions), "categories": list(categories)}
        shares = {}
        for name in self.shares:
            labels = names[self.model.shares[name]]
            titles = tuple("_".join([name, *label.split()]) for label in labels)
            numbered = tuple(f"{name}_{number + 1}" for number in range(len(labels)))
            shares[name] = titles if len(set(titles)) == len(titles) else numbered
        return replace(self, shares=shares)

    def values(self, point: np.ndarray) -> dict[str, Any]:
        """The free parameters at a `point` of the unit cube."""
        places, fields = iter(point.tolist()), type(self.model).model_fields
        values: dict[str, Any] = {}
        for name, search in self.ranges.items():
            value = search.value_at(next(places))
            values[name] = round(value) if fields[name].annotation is int else value
        for name, titles in self.shares.items():
            values[name] = _shares_at([next(places) for _ in titles[1:]])
        return values

    def free_columns(self, point: np.ndarray) -> dict[str, float]:
        """The same `point`, with a column for each share."""
        values = self.values(point)
        for name, titles in self.shares.items():
            values.update(zip(titles, values.pop(name), strict=True))
        return values

    def columns(self, point: np.ndarray) -> dict[str, float]:
        """The free columns at `point`, and the fixed values that are usually free or were set."""
        model, fields = self.model, type(self.model).model_fields
        idle = {n for n in model.free_on_request if getattr(model, n) == fields[n].default}
        return {
            n: getattr(model, n) for n in model.searches() if n not in idle
        } | self.free_columns(point)

    def at_bound(self, point: np.ndarray) -> list[str]:
        """The columns that are at an end of their range, at `point`."""
        places = self.free_columns(point) | dict(zip(self.ranges, point.tolist(), strict=False))
        return [name for name, place in places.items() if abs(place - 0.5) > 0.5 - EDGE]

    def describe(self) -> dict[str, Any]:
        """The candidate as plain data."""
        shares = {title: Search(0, 1) for titles in self.shares.values() for title in titles}
        return {
            "free": {name: asdict(search) for name, search in (self.ranges | shares).items()},
            "fixed": self.model.model_dump(mode="json", exclude={*self.ranges, *self.shares}),
            "citation": self.model.citation,
        }


def _shares_at(places: list[float]) -> tuple[float, ...]:
    """Shares that sum to 1. Points spread evenly in the cube give shares spread evenly too."""
    shares, left = [], 1.0
    for number, place in enumerate(places):
        kept = (1 - place) ** (1 / (len(places) - number))
        shares.append(left * (1 - kept))
        left *= kept
    return (*shares, left)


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
    everything = free is not None and list(free) == [ALL]
    if free and not everything:
        _check_names(free, "free parameter", {k.name: [*k.searches(), *k.shares] for k in kinds})
    candidates = []
    for given, kind in zip(models, kinds, strict=True):
        held = _own(kind, settings)
        preset = held.pop("preset", None)
        keep = isinstance(given, Model) and preset is None
        model = kind(**(dict(given) if keep else load_preset(kind, preset).values) | held)  # pyright: ignore
        able = [*kind.searches(), *kind.shares]
        if free is None:
            names = [name for name in kind.searches() if name not in {*held, *kind.free_on_request}]
        elif everything:
            # Within one kind of stimulus, a stretch does what specificity does, or nothing.
            names = [name for name in able if name not in {*held, "stretch"}]
        else:
            names = [name for name in _own(kind, dict.fromkeys(free)) if name in able]
        if both := [name for name in names if name in held]:
            raise SpikecatError(f"{both[0]} cannot both be set and vary. Leave one out.")
        numbers = [name for name in names if name not in kind.shares]
        ranges = Region.of(model, numbers, held).ranges if numbers else {}
        candidates.append(Candidate(model, ranges, {n: () for n in names if n in kind.shares}))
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
