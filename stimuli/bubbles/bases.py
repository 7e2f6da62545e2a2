"""Reads a base from a user's table."""

import numpy as np

from ...core.errors import SpikecatError
from ...storage.user_tables.reader import Source, read_table
from .spheres import HIGHEST, HUE, LOWEST, MAX_SPHERES, PROPERTIES, Sphere


def read_base(source: Source) -> tuple[Sphere, ...]:
    """A base's spheres.

    Args:
        source: A table with one row for each sphere. It needs the columns `x` and `z`; properties
            without a column, and empty cells, are drawn at random.
    """
    table = read_table(source, ["x", "z"])
    if table.has("stimulus") and len(set(table.text("stimulus"))) > 1:
        raise SpikecatError(f"{table.source} holds several stimuli. Keep the rows of one.")
    if len(table) > MAX_SPHERES:
        raise SpikecatError(f"{table.source} has over {MAX_SPHERES:,} spheres. Keep fewer.")
    columns = {}
    for index, name in enumerate(PROPERTIES):
        if table.has(name):
            columns[name] = values = table.numbers(name)
            low, high = (0, 1) if index == HUE else (LOWEST[index], HIGHEST[index])
            outside = np.flatnonzero((values < low) | (values > high))
            if outside.size:
                row = outside[0]
                raise table.error(row, name, f"{values[row]:g} is not from {low:g} to {high:g}.")
    return tuple(
        Sphere(**{name: v[row] for name, v in columns.items() if not np.isnan(v[row])})
        for row in range(len(table))
    )
