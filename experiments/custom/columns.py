"""What the columns of a user's table mean."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.errors import SpikecatError
from ...storage.user_tables.cells import fold
from ...storage.user_tables.features import read_features
from ...storage.user_tables.table import Table, listing
from .material import PHASES, note

_NO_FEATURES = {"trial", "correct", "rt", "rt_ms", "id", "name", "notes", "width_cm", ""}
_FEATURE = re.compile(r"(feature|feat|dimension|dim|f|x|d)[ _]?\d+|feature.*")


def read_roles(table: Table, columns: dict[str, str]) -> dict[str, np.ndarray]:
    """The values of each role but the image, from the column that `columns` names for it.

    Args:
        table: The user's table.
        columns: For each role, such as `phase`, the name of its column.
    """
    roles = {}
    for role, name in columns.items():
        if role == "block":
            numbers = table.numbers(name, required=True)
            wrong = np.flatnonzero((numbers % 1 != 0) | (numbers < 0) | (numbers > 1e6))
            if wrong.size:
                raise table.error(wrong[0], name, "a block is a whole number from 0 to 1,000,000.")
            roles[role] = numbers.astype(int)
        elif role == "phase":
            words = table.text(name, required=True)
            roles[role] = np.array([PHASES.get(fold(word)) for word in words], dtype=object)
            wrong = np.flatnonzero(pd.isna(roles[role]))
            if wrong.size:
                row = wrong[0]
                raise table.error(row, name, f"{words[row][:40]!r} is neither train nor test.")
        elif role != "image":
            roles[role] = table.labels(name, required=role not in ("category", "response"))
    return roles


def read_paths(table: Table, column: str, folder: Path) -> list[Path]:
    """Each row's image file, which must exist.

    Args:
        table: The user's table.
        column: The name of the column of paths.
        folder: Where relative paths start.
    """
    texts = table.text(column, required=True).tolist()
    paths = {text: folder / text.replace("\\", "/") for text in dict.fromkeys(texts)}
    for text, path in paths.items():
        if not os.path.isfile(path):  # noqa: PTH113 (it tolerates any text)
            problem = f"there is no image {str(path)[:300]}. Paths start at the table's folder."
            raise table.error(texts.index(text), column, problem)
    return [paths[text] for text in texts]


def feature_table(table: Table, columns: Sequence[str]) -> pd.DataFrame:
    """The features as numbers, with one column for each dimension.

    Args:
        table: The user's table.
        columns: The names of its feature columns. With none, the result is empty.
    """
    if not columns:
        return pd.DataFrame()
    values, dimensions = read_features(table, columns)
    return pd.DataFrame(values, columns=pd.Index(dimensions))


def guess_features(table: Table, others: list[str], found: dict[str, str]) -> pd.DataFrame:
    """Columns named like `dim1`; or else, in a table without responses, all that have no role.

    Args:
        table: The user's table.
        others: The names of the columns that have no role.
        found: For each role that the table has, the name of its column.
    """
    columns = [name for name in others if _FEATURE.fullmatch(fold(name))]
    features = feature_table(table, columns)
    if not columns and "response" not in found:
        columns = [name for name in others if fold(name) not in _NO_FEATURES]
        try:
            features = feature_table(table, columns)
        except SpikecatError as error:
            if "image" not in found:
                raise SpikecatError(f"{error} Or name the features with --features.") from None
            note(f"Took no features from the table; name them to use them. {error}")
    if features.empty and "image" not in found:
        raise SpikecatError(
            f"{table.source} shows neither images nor features. Name their columns with --image "
            f"or --features. Its columns are: {listing(table.header, 40)}."
        )
    return features


def stimulus_names(
    paths: list[Path], folder: Path, features: pd.DataFrame, table: Table
) -> np.ndarray:
    """A name for each row's stimulus: its image's path, its features, or else its row's number.

    Args:
        paths: Each row's image file. Empty if there are no images.
        folder: Paths inside it are named from there.
        features: Each row's features. Empty if there are none.
        table: The user's table.
    """
    if paths:
        inside = [p.relative_to(folder) if p.is_relative_to(folder) else p for p in paths]
        return np.array([path.as_posix() for path in inside], dtype=object)
    names = [" ".join(f"{value:.10g}" for value in row) for row in features.to_numpy().tolist()]
    return np.array(names or table.rows.astype(str), dtype=object)


def read_variable(table: Table, name: str) -> np.ndarray:
    """The column `name` of `table`: as numbers if it holds only those, or else as text."""
    with suppress(SpikecatError):
        if table.is_numeric(name):
            numbers = table.numbers(name)
            whole = (numbers % 1 == 0).all() and np.abs(numbers).max() < 2**53
            return numbers.astype(int) if whole else numbers
    return table.text(name)


def matched(table: Table, column: str, known: Sequence[str], role: str) -> np.ndarray:
    """A column's labels as `known` spells them. An image may go by its file's name alone.

    Args:
        table: The user's table.
        column: The name of the column to read.
        known: The labels that the experiment has. Any other is refused.
        role: What the labels are, such as `category` or `stimulus`.
    """
    spellings, labels = {fold(label): label for label in known}, table.labels(column).tolist()
    if role == "stimulus":
        short: dict[str, list[str]] = {}
        for label in known:
            name = label.rpartition("/")[2]
            for key in {fold(name), fold(name.rpartition(".")[0])}:
                short.setdefault(key, []).append(label)
        spellings = {key: found[0] for key, found in short.items() if len(found) == 1} | spellings
    found = {label: label and spellings.get(fold(label)) for label in dict.fromkeys(labels)}
    unmatched = [label for label, match in found.items() if label and not match]
    if unmatched:
        label = unmatched[0]
        problem = f"{label[:80]!r} is no {role} of this experiment. Write one of: {listing(known)}."
        raise table.error(labels.index(label), column, problem)
    return np.array([found[label] for label in labels], dtype=object)
