"""Turns a record's options into flags, so that each option is declared once, on its record."""

import argparse
from typing import Any

from ..core.controls import Control, Flag, controls, flag_name
from ..core.params import Parameters


def add_flags(
    parser: argparse.ArgumentParser, record: type[Parameters], title: str | None = None
) -> argparse._ActionsContainer:
    """Add one flag for each of a record's options.

    Args:
        parser: The command's parser.
        record: Each of its `controls` becomes a flag. A `Flag` on the field refines its form.
        title: The heading in `--help` for the options that name no group of their own.

    Returns:
        The group under `title`, to which the command may add flags of its own.
    """
    groups = {title: parser.add_argument_group(title) if title else parser}
    for control in controls(record):
        flag = _flag(record, control.name)
        heading = flag.group or title
        if heading not in groups:
            groups[heading] = parser.add_argument_group(heading)
        groups[heading].add_argument(
            flag_name(control.name),
            default=argparse.SUPPRESS,
            help=_help(control),
            **_form(control, flag),
        )
    return groups[title]


def flag_values(arguments: argparse.Namespace, record: type[Parameters]) -> dict[str, Any]:
    """The options that the user gave, by name.

    Args:
        arguments: The parsed command line.
        record: A record whose flags `add_flags` added.
    """
    values = {}
    for name in (control.name for control in controls(record)):
        if name in arguments:
            value, separator = getattr(arguments, name), _flag(record, name).separator
            values[name] = separator.join(value) if separator else value
    return values


def _flag(record: type[Parameters], name: str) -> Flag:
    marks = record.model_fields[name].metadata
    return next((mark for mark in marks if isinstance(mark, Flag)), Flag())


def _help(control: Control) -> str:
    """The description in argparse's style: no capital, unless of an acronym, and no full stop."""
    text = control.help.rstrip(".")
    if not text[:2].isalpha() or not text[:2].isupper():
        text = text[0].lower() + text[1:]
    if control.default:
        text += f" (default: {control.default})"
    return text.replace("%", "%%")


def _form(control: Control, flag: Flag) -> dict[str, Any]:
    if control.switch:
        return {"action": "store_true"}
    form = {"action": "append" if flag.repeat else "store", "type": flag.parse}
    if control.choices:
        return form | {"choices": control.choices, "metavar": flag.metavar}
    return form | {"metavar": flag.metavar or control.name.rpartition("_")[2].upper()}
