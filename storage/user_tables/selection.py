"""Conditions on a table's rows, as `--where` and `--test` take them."""

import operator
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ...core.errors import SpikecatError
from .cells import to_number

Selection = str | Iterable[str] | Mapping[str, object]
"""Such as `COLUMN=A,B`, `COLUMN!=A`, `COLUMN=1..8` or `COLUMN>=9`; several; or a mapping."""

COMPARISONS = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}

_NUMBER = r"-?\d+(?:\.\d+)?"
_RANGE = re.compile(rf"({_NUMBER})? ?\.\. ?({_NUMBER})?|({_NUMBER}) ?[-:] ?({_NUMBER})")
_COMPARISON = re.compile(r"([^=]+?)\s*(>=|<=|>|<)(.*)")


@dataclass(frozen=True)
class Condition:
    """What one column must hold."""

    column: str
    relation: str
    """`=`, `!=`, or one of the `COMPARISONS`."""
    values: list[str]
    """Labels and ranges, or the one number to compare with. An empty one means missing."""

    def failure(self) -> str:
        """What is true of a row that does not meet the condition."""
        listed = " or ".join(value or "missing" for value in self.values)
        verb = {"=": "is not", "!=": "is"}.get(self.relation, f"is not {self.relation}")
        return f"{self.column} {verb} {listed}"


def conditions(where: Selection, has: Callable[[str], bool]) -> list[Condition]:
    """The conditions that the user wrote.

    Args:
        where: As the user gave them.
        has: Whether the table has a column, whose name may hold a sign such as `>`.
    """
    if isinstance(where, Mapping):
        return [
            Condition(name, "=", [str(v) for v in np.atleast_1d(np.array(values, dtype=object))])
            for name, values in where.items()
        ]
    return [_parse(text, has) for text in ([where] if isinstance(where, str) else where)]


def span(value: str) -> tuple[float, float] | None:
    """The ends of a `value` such as `1..8`, `9..` or `1-8`, or None if it is no range."""
    found = _RANGE.fullmatch(value)
    if not found or not any(found.groups()):
        return None
    return float(found[1] or found[3] or "-inf"), float(found[2] or found[4] or "inf")


def _parse(text: str, has: Callable[[str], bool]) -> Condition:
    before, equals, values = text.partition("=")
    name = before.removesuffix("!").strip()
    compared = _COMPARISON.fullmatch(text.strip())
    if compared and not (equals and has(name)):
        if to_number(compared[3].strip()) is None:
            raise SpikecatError(
                f"Compare a column with one number, as in trial>=13, not {text!r}. For a range, "
                "write trial=13..16."
            )
        return Condition(compared[1], compared[2], [compared[3].strip()])
    if not equals or not name:
        raise SpikecatError(
            "Select rows with COLUMN=VALUE, COLUMN!=VALUE, COLUMN=1..8 or 'COLUMN>=9' (in "
            f"quotation marks, to keep it from the shell), not {text!r}."
        )
    # Unlike `comma_list`, this keeps empty parts: they stand for missing values.
    parts = [value.strip() for value in values.removeprefix("=").split(",")]
    return Condition(name, "!=" if before.endswith("!") else "=", parts)
