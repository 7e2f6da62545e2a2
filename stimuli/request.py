"""What every stimulus generator is: a record of options, each of which can be typed as text."""

import typing
from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

from PIL import ImageColor
from pydantic import AfterValidator, BeforeValidator, Field

from ..core.errors import SpikecatError
from ..core.params import Parameters, as_typed
from ..core.random import MAX_SEED

if TYPE_CHECKING:
    from .sets import StimulusSet

MAX_STIMULI = 50_000
MAX_PIXELS = 4096
"""Along an image's side."""


def _listed(value: Any) -> Any:
    if isinstance(value, str):
        return [part.strip() for part in value.split(",") if part.strip()]
    return value if hasattr(value, "__len__") else [value]


def rgb(colour: str) -> tuple[int, ...]:
    """Red, green and blue, from 0 to 255, of a CSS name or `#rrggbb`."""
    try:
        return ImageColor.getrgb(colour)[:3]
    except ValueError:
        raise SpikecatError("give a colour's name, such as navy, or #rrggbb") from None


def _colour(text: str) -> str:
    rgb(text)
    return text


COMMAS = BeforeValidator(_listed)
"""Lets a tuple be given as one value, or as text with commas."""

Colour = Annotated[str, AfterValidator(_colour)]


class Request(Parameters):
    """All that settles a set of stimuli. Its docstring's first line describes the generator."""

    kind: ClassVar[str]

    seed: int = Field(default=0, ge=0, le=MAX_SEED, description="The root of all randomness.")

    @abstractmethod
    def make(self) -> "StimulusSet":
        """Work out the stimuli, in memory. Images are drawn when they are asked for."""


def check_total(total: int) -> None:
    """Refuse a set that is too large, before any of it is made."""
    if total > MAX_STIMULI:
        raise SpikecatError(
            f"That makes {total:,} stimuli, and a set holds at most {MAX_STIMULI:,}. Lower --count."
        )


@dataclass(frozen=True)
class Control:
    """One option, as a command's flag or a form's field shows it."""

    name: str
    help: str
    default: str
    """As it would be typed; empty where the option is unset."""
    choices: tuple[str, ...] = ()
    switch: bool = False


def controls(record: type[Parameters]) -> list[Control]:
    """The options of `record` that can be typed, in their order."""
    found = []
    for name, field in record.model_fields.items():
        if field.description:
            literal = typing.get_origin(field.annotation) is Literal
            choices = typing.get_args(field.annotation) if literal else ()
            switch = field.annotation is bool
            default = "" if field.default is False else as_typed(field.default)
            found.append(Control(name, field.description, default, choices, switch))
    return sorted(found, key=lambda control: control.name == "seed")
