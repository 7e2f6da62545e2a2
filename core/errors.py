"""The error that a user's mistake raises, and the checks that several modules share."""

import difflib
import importlib
from collections.abc import Collection
from numbers import Integral
from pathlib import Path
from types import ModuleType

from .shell import quoted


class SpikecatError(ValueError):
    """A mistake that the user can put right. The message names the cause and the cure."""


def unknown(kind: str, name: object, known: Collection[str]) -> SpikecatError:
    """The error for a name that is not among `known`, with the nearest one if any is near.

    Args:
        kind: What the name should have named, such as `model`.
        name: What the user gave.
        known: The names that would have been accepted.
    """
    near = difflib.get_close_matches(str(name)[:100].lower(), list(known), n=1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    choices = f"Choose from: {', '.join(known)}." if known else "There are none to choose from."
    return SpikecatError(f"Unknown {kind} {name!r}.{hint} {choices}")


def whole_number(name: str, value: object, low: int, high: int) -> int:
    """`value`, if it is a whole number from `low` to `high`.

    Args:
        name: What the error calls the value.
        value: What the user gave. True and False are refused.
        low: The least that is allowed.
        high: The most that is allowed.
    """
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise SpikecatError(
            f"{name} must be a whole number from {low:,} to {high:,}, not {value!r}."
        )
    return int(value)


def require(module: str, extra: str) -> ModuleType:
    """Import a module that comes with one of the package's extras.

    Args:
        module: The name to import, such as `nilearn`.
        extra: The extra that installs it, which the error names if the module is missing.
    """
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        cure = f"Run: {quoted(['pip', 'install', f'spikecat[{extra}]'])}"
        if (Path(__file__).parents[1] / "pyproject.toml").exists():
            cure = f"In spikecat's folder, run: {quoted(['pip', 'install', f'.[{extra}]'])}"
        raise SpikecatError(f"This needs {error.name}. {cure}") from error
