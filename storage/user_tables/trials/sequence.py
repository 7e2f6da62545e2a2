"""Each participant's trials in turn, and the columns that count them or mark their parts."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....core.text import counted
from ..cells import fold
from ..names import COUNTER, bare, called
from ..table import Table, listing
from .layout import TrialLayout

IN_TIME = (
    "(block|blk|run|session|sess|ses|day|visit|week|occasion|epoch|round)"
    "(s|n|no|nr|num|number|index|idx)?"
)
_PART = re.compile(
    rf"{IN_TIME}|.*(block|phase|session|problem).*|part|stage|task|cycle|running|procedure"
)


@dataclass(frozen=True, eq=False)
class TrialOrder:
    """Trials in the order in which they will be learned, each participant's together."""

    table: Table
    people: np.ndarray
    """Each trial's participant."""
    layout: TrialLayout
    """With the `subject` that was used."""

    def counter(self) -> str | None:
        """The column that numbers the trials, if there is one."""
        roles = {*map(fold, self.layout.roles())}
        for name in called(self.table.header, COUNTER):
            if fold(name) not in roles and self.numbers(name) is not None:
                return name
        return None

    def parts(self) -> list[str]:
        """The columns at whose change a counter may begin again."""
        stated = {*map(fold, (*self.layout.problem, *self.layout.order))}
        header, counter = self.table.header, self.counter()
        return [
            name
            for name in header
            if name != counter
            and header.count(name) == 1
            and "trial" not in bare(name)
            and (fold(name) in stated or _PART.fullmatch(bare(name)))
        ]

    def numbers(self, name: str) -> np.ndarray | None:
        """The column `name`, if it holds only whole numbers."""
        if self.table.header.count(name) > 1:
            return None
        values = set(self.table.labels(name)) - {None}
        whole = values and all(value.isascii() and value.isdigit() for value in values)
        return self.table.numbers(name) if whole else None

    def groups(self, *columns: str, also: np.ndarray | None = None) -> np.ndarray:
        """A number for each combination of a participant and these columns' labels."""
        keys = [self.people, *map(self.table.labels, columns), *([] if also is None else [also])]
        return group_numbers(*keys)

    def changes(self, values: np.ndarray) -> np.ndarray:
        """Where `values` differ from those of the same participant's trial before."""
        changed = (values[1:] != values[:-1]) & (self.people[1:] == self.people[:-1])
        return np.append(False, changed)

    def who(self, rows: np.ndarray) -> str:
        """The start of a sentence on the participants of these `rows`."""
        names = pd.unique(self.people[rows])
        return f"The trials of {counted(len(names), 'participant')} ({listing(names, 4)}) are"

    def place(self, row: int) -> str:
        """Where in the files a `row` is."""
        return f"first at {self.table.files[row]}, row {self.table.rows[row]}"


def group_numbers(*keys: np.ndarray) -> np.ndarray:
    """For each row, a number that it shares with the rows that have the same `keys`."""
    numbers = np.zeros(len(keys[0]), dtype=np.int64)
    for key in keys:
        numbers = pd.factorize(numbers * (len(key) + 1) + pd.factorize(key)[0] + 1)[0]
    return numbers


def repeated(groups: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    """Whether each of the `numbers` has come before in its one of the `groups`."""
    return pd.Series(group_numbers(groups, numbers)).duplicated().to_numpy() & ~np.isnan(numbers)
