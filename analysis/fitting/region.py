"""The part of a model's parameter space that a fit to group results, or a sweep, moves through."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.errors import SpikecatError, unknown
from ...core.params import Search
from ...core.shell import quoted
from ...models.base import Model

ALL = "all"
"""In place of the free parameters' names: every one that can be fitted and is not set."""


@dataclass(frozen=True)
class Region:
    """Maps the unit cube onto the ranges of some parameters. The others stay as in `model`."""

    model: Model
    ranges: dict[str, Search]

    @classmethod
    def of(
        cls,
        model: Model,
        names: Sequence[str] | None,
        settings: Collection[str],
        ranges: Mapping[str, Search] | None = None,
    ) -> "Region":
        """The named parameters, or else the usual ones that are not among `settings`.

        Args:
            model: Gives the values of the parameters that do not vary.
            names: The parameters to vary, `all`, or None for the usual ones.
            settings: The names that the user has fixed.
            ranges: Ranges for further parameters, or in place of the model's own.
        """
        searches = {n: each for n, each in model.searches().items() if n not in model.unused()}
        known = searches | dict(ranges or {})
        held = {name.removeprefix("model.") for name in settings}
        names = [names] if isinstance(names, str) else names
        if names is not None and list(names) == [ALL] and ALL not in known:
            names = [name for name in known if name not in held]
        for name in [*(names or ()), *(ranges or ())]:
            if name in getattr(model, "shares", ()):
                raise SpikecatError(
                    f"{name} differ from person to person, so only a fit to trial data can move "
                    "them. Give them with --set, or leave them out."
                )
            if name not in known or name not in type(model).model_fields:
                raise unknown(f"free parameter of {model.name}:", name, searches)
            if name in held:
                raise SpikecatError(f"{name} cannot both be set and vary. Leave one out.")
        still = held | set(model.free_on_request).difference(ranges or ())
        chosen = [name for name in known if name not in still] if names is None else names
        if idle := [name for name in ranges or () if name not in chosen]:
            raise SpikecatError(f"{idle[0]} has a range but is not among those that vary. Add it.")
        if not chosen:
            raise SpikecatError(f"No parameter of the model {model.name} is left free to vary.")
        region = cls(model, {name: known[name] for name in chosen})
        for name, search in region.ranges.items():
            if not search.low < search.high or (search.log and search.low <= 0):
                raise SpikecatError(
                    f"The range of {name} must rise from low to high, above 0 on a log scale."
                )
        for name, search in (ranges or {}).items():
            for end in (search.low, search.high):
                model.replace(**{name: end})
        return region

    def values(self, point: Iterable[float]) -> dict[str, float]:
        """The parameters at a point, to four significant figures."""
        values = {}
        for (name, search), share in zip(self.ranges.items(), point, strict=True):
            value = min(max(float(f"{search.value_at(share):.4g}"), search.low), search.high)
            whole = type(self.model).model_fields[name].annotation is int
            values[name] = round(value) if whole else value
        return values

    def at(self, point: Iterable[float]) -> Model:
        """The model at a point."""
        return self.model.replace(**self.values(point))

    def start(self) -> np.ndarray:
        """The point nearest to the model's own values."""
        ranges = self.ranges.items()
        return np.array([search.share_of(getattr(self.model, name)) for name, search in ranges])


def command_line(
    words: Sequence[str], options: Mapping[str, Any], settings: Mapping[str, Any]
) -> str:
    """The `spikecat` command with these words, options and `--set` values."""
    given = [(f"--{name}", value) for name, value in options.items() if value is not None]
    given += [("--set", f"{name}={value}") for name, value in settings.items()]
    return quoted(["spikecat", *words, *(part for pair in given for part in pair)])
