"""Sorts stimuli into the groups that a task compares, and deals them out."""

from collections.abc import Iterator

import pandas as pd

from ..core.errors import SpikecatError, unknown
from ..core.random import stream
from ..experiments.custom.material import Material
from ..storage.user_tables.cells import fold, natural_order, spell_label
from .options import Options


def find_groups(options: Options, material: Material) -> dict[str, list[int]]:
    """The rows of `material` by their value in the column that `options` group by."""
    columns = {fold(name): column for name, column in describe(material).items()}
    if fold(options.group) not in columns:
        raise unknown("column to group by:", options.group, columns)
    groups: dict[str, list[int]] = {}
    for row, value in columns[fold(options.group)].dropna().items():
        groups.setdefault(spell_label(str(value)), []).append(row)  # pyright: ignore
    if not groups:
        raise SpikecatError(f"The column {options.group} is empty. Choose another with --group.")
    return {name: groups[name] for name in sorted(groups, key=natural_order)}


def spelled(name: str, groups: dict[str, list[int]]) -> str:
    """`name` as it is spelled among `groups`."""
    spellings = {fold(group): group for group in groups}
    if fold(name) not in spellings:
        raise unknown("group", name, list(groups)[:30])
    return spellings[fold(name)]


def deal(rows: list[int], seed: int, name: str) -> Iterator[int]:
    """`rows` without end, none again before all have come, shuffled by `seed` and `name`."""
    rng = stream(seed, "present", name)
    while True:
        yield from rng.permutation(rows).tolist()


def describe(material: Material) -> pd.DataFrame:
    """Each of `material`'s rows, with its name, kind, category and variables."""
    roles = material.rows.loc[:, ["stimulus", "item", "category"]]
    return pd.concat([roles, material.variables.drop(columns=list(roles), errors="ignore")], axis=1)


def compared(options: Options, groups: dict[str, list[int]], task: str) -> list[str]:
    """The two or more of `groups` that `options` use. Messages name the `task`."""
    names = list(dict.fromkeys(spelled(name, groups) for name in options.use)) or list(groups)
    if len(names) < 2:
        raise SpikecatError(f"{task} needs two groups or more in the column {options.group}.")
    return names
