"""Stimulus features from a user's table, where they may be numbers or words."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...core.errors import SpikecatError
from .cells import fold, natural_order
from .table import Table, listing

MAX_WORDS = 20
MAX_MAGNITUDE = 1e12


def read_features(
    table: Table, columns: Sequence[str]
) -> tuple[np.ndarray, dict[str, tuple[str, ...]]]:
    """(rows, dimensions) of floats, and for each dimension its words for 0 and 1, if any.

    Two words become 0 and 1, in alphabetical order. More words have no order, so each becomes
    a dimension of its own, named `COLUMN=WORD`.

    Args:
        table: Has one row for each stimulus or trial.
        columns: The names of the columns that hold features.
    """
    if not columns or len({fold(name) for name in columns}) < len(columns):
        raise SpikecatError("Name at least one feature column, and each only once.")
    values, dimensions = [], {}
    for name in columns:
        if table.is_numeric(name):
            values.append(table.numbers(name, required=True))
            huge = np.flatnonzero(np.abs(values[-1]) > MAX_MAGNITUDE)
            if huge.size:
                raise table.error(
                    huge[0], name, f"a feature must lie within {MAX_MAGNITUDE:g} of 0."
                )
            dimensions[name] = ()
            continue
        labels = table.labels(name, required=True)
        words = _words(table, name, labels)
        if len(words) <= 2:
            values.append(labels != words[0])
            dimensions[name] = tuple(words)
        else:
            values += [labels == word for word in words]
            dimensions |= {f"{name}={word}": ("another", word) for word in words}
    return np.column_stack(values).astype(float), dimensions


def _words(table: Table, name: str, labels: np.ndarray) -> list[str]:
    counts = Counter(labels).most_common()
    rarest, count = counts[-1]
    if len(counts) > MAX_WORDS:
        raise SpikecatError(
            f"{table.source}: the column {name!r} has {len(counts):,} distinct values, and a "
            f"feature in words may have up to {MAX_WORDS}. If they name stimuli, give a table of "
            "their features with --stimuli; if they are image files, give the column as --image; "
            "and if each character is a feature, give it as --digits."
        )
    if len(counts) > 2 and 5 * count < counts[1][1]:
        raise table.error(
            int(np.argmax(labels == rarest)),
            name,
            f"{rarest[:40]!r} looks like a slip among {listing(w for w, _ in counts[:-1])}. "
            "Correct it, or write this feature as numbers.",
        )
    return sorted((word for word, _ in counts), key=natural_order)
