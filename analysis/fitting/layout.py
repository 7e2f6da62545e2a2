"""What the columns of a user's trial data mean."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from ...core.errors import SpikecatError


@dataclass(frozen=True)
class Layout:
    """The names of columns, and how to read the files. See `spikecat fit --help`."""

    features: Sequence[str]
    category: str
    response: str
    subject: str | None = None
    """A column or, where there is none of that name, `file` or `folder`."""
    problem: str | None = None
    where: Any = ()
    """The rows to keep, as a `core.table.Selection`."""
    test: Any = ()
    """The rows on which no feedback was given."""
    order: Sequence[str] = ()
    keys: Mapping[str, str] = field(default_factory=dict)
    """The category that a response stands for, or "" for a missed one."""
    categories: Sequence[str] = ()
    columns: Sequence[str] = ()
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None

    @classmethod
    def names(cls) -> list[str]:
        return [each.name for each in fields(cls)]

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Layout":
        """A layout from a user's options, in which `A,B` may stand for a list."""
        missing = [f"--{name}" for name in cls.names()[:3] if not options.get(name)]
        if missing:
            raise SpikecatError(f"To fit trial data, also give {' and '.join(missing)}.")
        values = dict(options)
        for name in values.keys() & {"features", "order", "categories", "columns"}:
            parts = values[name].split(",") if isinstance(values[name], str) else values[name]
            values[name] = [str(part).strip() for part in parts]
        if isinstance(values.get("keys"), str):
            pairs = [pair.partition("=") for pair in values["keys"].split(",")]
            if not all(equals for _, equals, _ in pairs):
                raise SpikecatError(f"Write --keys as f=A,j=B, not {values['keys']!r}.")
            values["keys"] = {key.strip(): meaning.strip() for key, _, meaning in pairs}
        return cls(**values)

    def roles(self) -> list[str]:
        """The columns that the fit itself reads."""
        optional = [name for name in (self.subject, self.problem) if name]
        return [*self.features, self.category, self.response, *optional]
