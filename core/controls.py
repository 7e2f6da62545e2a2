"""A record's options as a user meets them: as a command's flags, or as a form's fields."""

import typing
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from pydantic.fields import FieldInfo

from .params import Parameters, as_typed

NO_CONTROL = object()
"""In a field's annotation, marks an option that cannot be typed as text."""


@dataclass(frozen=True)
class Flag:
    """Marks an option whose flag needs more than its name and description.

    Put it in the field's annotation::

        sheet: Annotated[str | None, Flag("NAME")] = Field(default=None, description="The sheet.")

    Args:
        metavar: What stands for the value in `--help`. The default is the name's last word.
        group: The heading to show it under, if not that of the record's other options.
        repeat: The flag may be given several times, and its values make a list.
        separator: Joins a repeated flag's values into one text, in place of that list.
        parse: Converts what was typed, before the record sees it.
    """

    metavar: str | None = None
    group: str | None = None
    repeat: bool = False
    separator: str | None = None
    parse: Callable[[str], Any] | None = None


@dataclass(frozen=True)
class Control:
    """One option, as a command's flag or a form's field shows it.

    Args:
        name: The record's field.
        help: That field's description.
        default: As it would be typed; empty where the option is unset.
        choices: The only values that it takes, if it is a choice.
        switch: It is on or off, and takes no value.
    """

    name: str
    help: str
    default: str
    choices: tuple[str, ...] = ()
    switch: bool = False


def controls(record: type[Parameters]) -> list[Control]:
    """The options that can be typed, in their order but with `seed` last.

    Args:
        record: Each of its fields that has a description is one, unless marked `NO_CONTROL`.
    """
    found = []
    for name, field in record.model_fields.items():
        if field.description and NO_CONTROL not in field.metadata:
            literal = typing.get_origin(field.annotation) is Literal
            choices = typing.get_args(field.annotation) if literal else ()
            switch = field.annotation is bool
            found.append(Control(name, field.description, _default(field), choices, switch))
    return sorted(found, key=lambda control: control.name == "seed")


def flag_name(name: str) -> str:
    """An option as the command line spells it.

    Args:
        name: The option's name in Python: `total_area` gives `--total-area`.
    """
    return "--" + name.replace("_", "-")


def _default(field: FieldInfo) -> str:
    unset = field.is_required() or field.default_factory or field.default is False
    return "" if unset else as_typed(field.default)
