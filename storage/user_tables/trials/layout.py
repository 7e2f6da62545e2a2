"""What the columns of a user's trials mean, and how to read their files.

Each field is a keyword of `spikecat.fit` and `spikecat.check`, and a flag of both commands.
"""

import os
import re
from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field

from ....core.controls import Flag
from ....core.errors import SpikecatError
from ....core.params import Parameters
from ....core.text import comma_list

READING = "reading tables"
"""The heading in `--help` for the options that concern the files, and not a column's role."""
ORIGINS = ("file", "folder")
"""What may stand for a column that tells people or problems apart, or puts trials in order."""

# The key is a lone comma or equals sign, a list in brackets, or anything else up to the `=`.
_PAIR = re.compile(r"\s*([,=](?=\s*=)|\[[^=]*\](?=\s*=)|[^,=]*)\s*=([^,]*)(?:,\s*|$)")


def _names(given: Any) -> list[str]:
    if given is None:
        return []
    listed = isinstance(given, Iterable) and not isinstance(given, str)
    return [str(name).strip() for name in (given if listed else comma_list(given))]


def _header(given: Any) -> list[str]:
    """`a,,b` leaves the second of three columns without a name."""
    text = isinstance(given, str)
    names = _names(comma_list(given.rstrip(", "), keep_empty=True) if text else given)
    return names if any(names) else []


def _meanings(keys: Any) -> Any:
    if not isinstance(keys, str):
        return keys
    pairs = list(_PAIR.finditer(keys))
    if "".join(pair[0] for pair in pairs) != keys:
        raise SpikecatError(f"Write --keys as f=A,j=B, not {keys!r}.")
    meanings = {pair[1].strip(): pair[2].strip() for pair in pairs}
    if any(meanings[pair[1].strip()] != pair[2].strip() for pair in pairs):
        raise SpikecatError(f"--keys gives one key two meanings: {keys!r}.")
    return meanings


Names = Annotated[tuple[str, ...], BeforeValidator(_names)]
Header = Annotated[tuple[str, ...], BeforeValidator(_header)]
Keys = Annotated[dict[Any, Any], BeforeValidator(_meanings)]
FilePath = Annotated[
    str, BeforeValidator(lambda path: os.fspath(path) if isinstance(path, os.PathLike) else path)
]
FeedbackKind = Literal["auto", "label", "right-wrong"]
Rows = Any
"""A `storage.user_tables.selection.Selection`, which the table checks when it is used."""


class TrialLayout(Parameters):
    """The names of columns, and how to read the files."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    features: Annotated[Names, Flag("COL,COL")] = Field(
        default=(), description="The stimulus, as numbers, words or codes of digits."
    )
    image: Annotated[str | None, Flag("COL")] = Field(
        default=None, description="The stimulus, as an image's path from the table's folder."
    )
    category: Annotated[str | None, Flag("COL")] = Field(
        default=None, description="The right answer."
    )
    response: Annotated[str | None, Flag("COL")] = Field(
        default=None, description="The participant's answer."
    )
    correct: Annotated[str | None, Flag("COL")] = Field(
        default=None, description="Derive responses from this, where keys were counterbalanced."
    )
    feedback: Annotated[str | None, Flag("COL")] = Field(
        default=None, description="The feedback that was shown: a label, or right and wrong."
    )
    feedback_kind: FeedbackKind = Field(
        default="auto", description="Which of those it is, where 0 and 1 could be either."
    )
    subject: Annotated[Names, Flag("COL,COL")] = Field(
        default=(), description="What tells participants apart: columns, `file` or `folder`."
    )
    problem: Annotated[Names, Flag("COL,COL")] = Field(
        default=(), description="A new problem begins where any of these changes."
    )
    test: Annotated[Rows, Flag("COL=A,B", repeat=True)] = Field(
        default=(), description="The trials that gave no feedback, chosen as in --where."
    )
    order: Annotated[Names, Flag("COL,COL")] = Field(
        default=(), description="Sort trials by these, or by `file` (default: as read)."
    )
    keys: Annotated[Keys, Flag("f=A,j=B")] = Field(
        default_factory=dict,
        description="What responses mean; KEY= for a missed response, and *= for all others.",
    )
    categories: Annotated[Names, Flag("A,B")] = Field(
        default=(), description="All of them, in order (default: sorted)."
    )
    stimuli: Annotated[FilePath | None, Flag("TABLE")] = Field(
        default=None, description="A table of each stimulus's features, image or category."
    )
    stimulus: Annotated[Names, Flag("COL")] = Field(
        default=(), description="The column to look up there; COL=THEIRS if the names differ."
    )
    digits: Annotated[Names, Flag("COL,COL")] = Field(
        default=(), description="Features that are codes, with one feature in each character."
    )
    numbers: Annotated[Names, Flag("COL,COL")] = Field(
        default=(), description="Features that are numbers, though they look like codes."
    )

    where: Annotated[Rows, Flag("COL=A,B", READING, repeat=True)] = Field(
        default=(), description="Keep only these rows; also COL!=A,B, COL=1..8 and 'COL>=9'."
    )
    missing: Annotated[Names, Flag("A,B", READING)] = Field(
        default=(), description="More values that mean none, as in --missing=-,timeout or rt=0."
    )
    not_missing: Annotated[Names, Flag("A,B", READING)] = Field(
        default=(), description="Words such as none or NA that are real values."
    )
    columns: Annotated[Header, Flag("A,B", READING)] = Field(
        default=(), description="Names, if there is no header; A,,C leaves one unnamed."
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

    def shown(self) -> list[str]:
        """The columns of the features. To name a code is to name a feature."""
        stated = {name.casefold() for name in self.features}
        codes = [name for name in (*self.digits, *self.numbers) if name.casefold() not in stated]
        return [*self.features, *codes]

    def answers(self) -> list[str]:
        """The columns that say what was right, what was answered and what was told."""
        return [*filter(None, (self.category, self.response, self.correct, self.feedback))]

    def roles(self) -> list[str]:
        """Every column that has a role."""
        image = [self.image] if self.image else []
        return [*self.shown(), *image, *self.answers(), *self.subject, *self.problem]
