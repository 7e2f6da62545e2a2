"""Flags that are derived from a parameter record, so that each option is described once."""

import argparse
from typing import Any

from ..core.params import Parameters
from ..stimuli.request import controls

REPEATABLE = {"edit": ",", "where": "&"}
"""Flags that add up when they are repeated, and what joins their values."""


def add_flags(parser: argparse._ActionsContainer, record: type[Parameters]) -> None:
    """One flag for each of the record's options."""
    for control in controls(record):
        text = control.help[0].lower() + control.help[1:]
        text = text.rstrip(".") + (f" (default: {control.default})" if control.default else "")
        form: dict[str, Any] = {"metavar": control.name.rpartition("_")[2].upper()}
        if control.switch or control.choices:
            form = {"action": "store_true"} if control.switch else {"choices": control.choices}
        if control.name in REPEATABLE:
            form["action"] = "append"
        parser.add_argument(
            "--" + control.name.replace("_", "-"),
            default=argparse.SUPPRESS,
            help=text.replace("%", "%%"),
            **form,
        )


def flag_values(arguments: argparse.Namespace, record: type[Parameters]) -> dict[str, Any]:
    """The options that the user gave."""
    names = {control.name for control in controls(record)}
    return {
        name: REPEATABLE[name].join(value) if name in REPEATABLE else value
        for name, value in vars(arguments).items()
        if name in names
    }
