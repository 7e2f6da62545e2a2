"""What the columns of a user's trial data mean, and how to read its files.

Each field of `Layout` is both a keyword of `spikecat.fit` and a flag of `spikecat fit`.
"""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field

from ...core.controls import Flag, flag_name
from ...core.errors import SpikecatError
from ...core.params import Parameters
from ...core.text import comma_list

READING = "reading tables"
"""The heading in `--help` for the options that concern the files, and not a column's role."""


def _names(given: Any) -> list[str]:
    listed = isinstance(given, Iterable) and not isinstance(given, str)
    return [str(name).strip() for name in (given if listed else comma_list(given))]


def _header(given: Any) -> list[str]:
    """In Python, `"a,,b"` leaves the second of three columns without a name."""
    return _names(comma_list(given, keep_empty=True) if isinstance(given, str) else given)


Names = Annotated[tuple[str, ...], BeforeValidator(_names)]
Header = Annotated[tuple[str, ...], BeforeValidator(_header)]
Rows = Any
"""A `storage.user_tables.table.Selection`, which the table checks when it is used."""


class Layout(Parameters):
    """The names of columns, and how to read the files."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    features: Annotated[Names, Flag("COL,COL")] = Field(
        description="The stimulus, as numbers or words."
    )
    category: Annotated[str, Flag("COL")] = Field(description="The right answer.")
    response: Annotated[str, Flag("COL")] = Field(description="The participant's answer.")
    subject: Annotated[str | None, Flag("COL")] = Field(
        default=None, description="The participant's column, or `file` or `folder`."
    )
    problem: Annotated[str | None, Flag("COL")] = Field(
        default=None, description="A new problem begins where this changes."
    )
    test: Annotated[Rows, Flag("COL=A,B", repeat=True)] = Field(
        default=(), description="The trials that gave no feedback."
    )
    order: Annotated[Names, Flag("COL,COL")] = Field(
        default=(), description="Sort trials by these (default: as read)."
    )
    keys: Annotated[dict[Any, Any], Flag("f=A,j=B")] = Field(
        default_factory=dict, description="What responses mean; KEY= for a missed response."
    )
    categories: Annotated[Names, Flag("A,B")] = Field(
        default=(), description="All of them, in order (default: sorted)."
    )

    where: Annotated[Rows, Flag("COL=A,B", READING, repeat=True)] = Field(
        default=(), description="Keep only these rows; also COL!=A,B."
    )
    columns: Annotated[Header, Flag("A,B", READING, parse=comma_list)] = Field(
        default=(), description="Names, if there is no header."
    )
    sheet: Annotated[str | None, Flag("NAME", READING)] = Field(
        default=None, description="The sheet of a workbook that has several."
    )
    encoding: Annotated[str | None, Flag("NAME", READING)] = Field(
        default=None, description="If not UTF-8, UTF-16 or Windows-1252, such as cp1251."
    )
    decimal: Annotated[Literal[".", ","] | None, Flag("MARK", READING)] = Field(
        default=None, description=". or , where numbers leave a doubt."
    )

    @classmethod
    def names(cls) -> list[str]:
        """The names of all the options."""
        return list(cls.model_fields)

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> Self:
        """A layout from a user's options, with errors that name their flags.

        Args:
            options: By name. `A,B` may stand for a list, and `f=A,j=B` for `keys`.
        """
        values = dict(options)
        values["features"] = _names(values.get("features", ()))
        required = [name for name, field in cls.model_fields.items() if field.is_required()]
        if missing := [flag_name(name) for name in required if not values.get(name)]:
            raise SpikecatError(f"To fit trial data, also give {' and '.join(missing)}.")
        if isinstance(values.get("keys"), str):
            values["keys"] = _meanings(values["keys"])
        return cls(**values)

    def roles(self) -> list[str]:
        """The columns that the fit itself reads."""
        optional = [name for name in (self.subject, self.problem) if name]
        return [*self.features, self.category, self.response, *optional]


def _meanings(keys: str) -> dict[str, str]:
    pairs = [pair.partition("=") for pair in comma_list(keys, keep_empty=True)]
    if not all(equals for _, equals, _ in pairs):
        raise SpikecatError(f"Write --keys as f=A,j=B, not {keys!r}.")
    return {key.strip(): meaning.strip() for key, _, meaning in pairs}
