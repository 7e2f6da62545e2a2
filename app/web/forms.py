"""Forms are derived from parameter records, so that each option is described once."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any, TypeVar

from flask import request

from ...core.controls import controls, flag_name
from ...core.errors import SpikecatError, unknown
from ...core.params import Parameters, as_typed
from ...core.shell import quoted

T = TypeVar("T")


class Refusal(SpikecatError):
    """A mistake, with the names of the controls that it concerns.

    Args:
        message: What is wrong, and its cure.
        *controls: The controls that the page should mark.
    """

    def __init__(self, message: str, *controls: str) -> None:
        super().__init__(message)
        self.controls = controls


def describe(record: type[Parameters], values: Mapping[str, Any] | None = None) -> list[dict]:
    """A control for each of a record's options, as plain data.

    Args:
        record: The parameter record.
        values: Replace the record's defaults, by name.
    """
    described = []
    for control in controls(record):
        value = (values or {}).get(control.name)
        if control.switch:
            default = record.model_fields[control.name].default if value is None else value
        elif value is None:
            default = control.default
        else:
            default = f"{value:.4g}" if isinstance(value, float) else as_typed(value)
        described.append(asdict(control) | {"default": default})
    return described


def posted(name: str, kind: type[T]) -> T:
    """One part of the request's JSON. A part that is left out is empty.

    Args:
        name: The part's key.
        kind: The type that it must have, such as `dict`.
    """
    body = request.get_json()
    value = body.get(name, kind()) if isinstance(body, dict) else None
    if not isinstance(value, kind):
        raise Refusal(f"The request's {name} should be a {kind.__name__}.", name)
    return value


def typed(name: str, offered: Collection[str]) -> dict[str, Any]:
    """The posted values of a form, as text. Blank ones are left out.

    Args:
        name: The form's key in the request's JSON.
        offered: The only controls that may have a value.
    """
    values = posted(name, dict)
    for key, value in values.items():
        if key not in offered:
            raise unknown("option", key[:80], offered)
        if not isinstance(value, str | bool | int | float):
            raise Refusal(f"Give {key} as text.", key)
    texts = {key: str(v).lower() if isinstance(v, bool) else str(v) for key, v in values.items()}
    return {key: text.strip() for key, text in texts.items() if text.strip()}


@contextmanager
def blaming(names: Collection[str], prefix: str = "") -> Iterator[None]:
    """Reword a mistake for a form, and note which controls it mentions.

    Args:
        names: The form's controls.
        prefix: Goes before each noted name, to tell apart the forms of one page.
    """
    try:
        yield
    except Refusal:
        raise
    except SpikecatError as error:
        mentioned = []

        def reword(match: re.Match[str]) -> str:
            name = (match["field"] or match["flag"] or match["first"]).replace("-", "_")
            label = name.replace("_", " ")
            if name in names:
                mentioned.append(prefix + name)
            if match["flag"]:
                return f"“{label}”"
            return label.capitalize() if name in names else match[0]

        pattern = r"^[A-Z]\w+\.(?P<field>\w+)[\w.]*|--(?P<flag>[a-z][a-z-]*)|^(?P<first>[a-z_]+)"
        message = re.sub(pattern, reword, str(error))
        raise Refusal(message, *mentioned) from None


def flags(record: type[Parameters], values: Mapping[str, str]) -> list[str]:
    """The command-line flags that say what a form says.

    Args:
        record: The parameter record.
        values: What was typed, by option.
    """
    switches = {control.name for control in controls(record) if control.switch}
    words = []
    for name, value in values.items():
        flag = flag_name(name)
        if name in switches:
            if value == "true":
                words.append(flag)
        else:
            words += [f"{flag}={value}"] if value.startswith("-") else [flag, value]
    return words


def command(*words: object) -> str:
    """The command `spikecat` with these `words`, quoted to be safe to paste into a shell."""
    return quoted(["spikecat", *words])
