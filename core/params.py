"""Frozen parameter records, whose bounds and meanings are declared once."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from .errors import SpikecatError, unknown
from .text import comma_list

COMMAS = BeforeValidator(comma_list)
"""Lets a tuple be given as one value, or as text with commas."""


@dataclass(frozen=True)
class Search:
    """Marks a parameter as free in a fit, and gives its range.

    Args:
        low: The lowest value that a fit may try.
        high: The highest.
        log: Search on a log scale, for a range that spans orders of magnitude.
    """

    low: float
    high: float
    log: bool = False

    def value_at(self, share: float) -> float:
        """The value that lies this `share` of the way, from 0 to 1, through the range."""
        if self.log:
            return float(min(self.low * (self.high / self.low) ** share, self.high))
        return float(self.low + (self.high - self.low) * share)

    def share_of(self, value: float) -> float:
        """How far through the range `value` lies, from 0 to 1. Outside it, the nearer end."""
        scale = math.log if self.log else float
        low, high = scale(self.low), scale(self.high)
        return (scale(min(max(value, self.low), self.high)) - low) / (high - low)


class Parameters(BaseModel):
    """A frozen, validated record. Values may be given as text, as on the command line.

    Declare each field with pydantic's `Field`::

        lapse: Annotated[float, Search(0, 0.5)] = Field(
            default=0.0, ge=0, le=1, description="Share of trials answered at random."
        )
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise self._explain(error.errors()[0]) from None

    def replace(self, **changes: Any) -> Self:
        """A copy with some values changed, validated again.

        Args:
            **changes: The new values, by name.
        """
        values = dict(iter(self))  # `dict(self)` would take a field named `keys` for a method
        return type(self)(**(values | changes))

    @classmethod
    def searches(cls) -> dict[str, Search]:
        """The range of each parameter that a fit may move."""
        return {
            name: mark
            for name, field in cls.model_fields.items()
            for mark in field.metadata
            if isinstance(mark, Search)
        }

    @classmethod
    def _explain(cls, problem: Mapping[str, Any]) -> SpikecatError:
        name = ".".join(map(str, problem["loc"]))
        if problem["type"] == "extra_forbidden":
            return unknown(f"{cls.__name__} parameter", name, cls.model_fields)
        if problem["type"] == "missing":
            return SpikecatError(f"{cls.__name__} needs a value for {name}.")
        reason = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        if not name:
            return SpikecatError(reason)
        given = repr(problem["input"])[:80]
        return SpikecatError(f"{cls.__name__}.{name} cannot be {given}: {reason.rstrip('.')}.")


def as_typed(value: object) -> str:
    """A parameter's value as a user would type it.

    Args:
        value: A list is joined by commas, and None is empty text.
    """
    if isinstance(value, tuple | list):
        return ",".join(map(as_typed, value))
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
