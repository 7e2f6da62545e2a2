"""A trial's features, among which a code such as `011` holds one in each digit."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ....core.errors import SpikecatError
from ..cells import fold
from ..features import read_features
from ..table import Table, listing
from .layout import TrialLayout
from .remarks import Remarks

MAX_DIGITS = 200


def trial_features(
    table: Table, layout: TrialLayout, remarks: Remarks
) -> tuple[np.ndarray, dict[str, tuple[str, ...]]]:
    """As `read_features`, with each code split into `COLUMN_1`, `COLUMN_2` and so on.

    Args:
        table: One row for each trial or stimulus.
        layout: Names the features, and may say which are codes and which are numbers.
        remarks: Is told what was split, and what may be a code.
    """
    digits, numbers = {*map(fold, layout.digits)}, {*map(fold, layout.numbers)}
    if digits & numbers:
        raise SpikecatError("A column cannot be in both --digits and --numbers.")
    header, columns = [], []
    for name in layout.shown():
        cells = table.text(name, required=True)
        if fold(name) in digits or (fold(name) not in numbers and _is_code(name, cells, remarks)):
            parts = _split(table, name, cells)
            names = [f"{name}_{place}" for place in range(1, len(parts) + 1)]
            cure = "" if fold(name) in digits else f" If it is one number, give --numbers {name}."
            remarks.note(f"Split the code {name!r} into {listing(names)}.{cure}")
            header += names
            columns += parts
        else:
            header.append(name)
            columns.append(cells)
    if not header:
        return np.empty((len(table), 0)), {}
    values, dimensions = read_features(
        replace(table, header=header, cells=np.column_stack(columns)), header
    )
    remarks.spellings(table, [name for name in layout.shown() if dimensions.get(name, True)])
    return values, dimensions


def _is_code(name: str, cells: np.ndarray, remarks: Remarks) -> bool:
    """Whether the cells are plainly codes. Warns of those that may be."""
    values = list(pd.unique(cells))
    if not all(value.isascii() and value.isdigit() for value in values):
        return False
    width, levels = max(map(len, values)), sorted({*"".join(values)})
    even = all(len(value) == width for value in values)
    padded = width > 1 and even and any(value[0] == "0" for value in values)
    varied = all(
        len({value.zfill(width)[place] for value in values}) > 1
        for place in range(min(width, MAX_DIGITS))
    )
    few_levels = "".join(levels) in "01234" and len(levels) <= 4
    counts_up = len(values) > 4 and np.ptp([float(value) for value in values]) == len(values) - 1
    if padded and (levels == ["0", "1"] or (few_levels and varied and not counts_up)):
        return True
    like_code = few_levels and varied and len(values) >= 4
    if like_code and even and width >= 3 and "0" not in levels:
        return True
    round_numbers = all(len(value.rstrip("0")) <= 1 for value in values)
    lost_zeros = levels == ["0", "1"] or (even and width > 1 and not counts_up)
    if padded or (like_code and lost_zeros and not round_numbers):
        remarks.warn(
            f"The feature {name!r} was read as one number, but looks like a code: "
            f"{listing(values, 4)}. For one feature in each digit, give --digits {name}; to keep "
            f"the number, --numbers {name}."
        )
    return False


def _split(table: Table, name: str, cells: np.ndarray) -> list[np.ndarray]:
    """One column for each place in the code. Zeros that a spreadsheet dropped are put back."""
    codes, values = pd.factorize(cells)
    values = [re.sub(r"^(\d\d+)\.0$", r"\1", value) for value in values]
    if all(value.isdigit() for value in values):
        values = [value.zfill(max(map(len, values))) for value in values]
    parts = [re.findall(r"[^\W_]+", value) for value in values]
    parts = [list(each[0]) if len(each) == 1 else each for each in parts]
    for code, each in enumerate(parts):
        if len(each) != len(parts[0]) or not 0 < len(each) <= MAX_DIGITS:
            problem = f"codes need one length, up to {MAX_DIGITS}. The first has {len(parts[0]):,}."
            raise table.error(int(np.argmax(codes == code)), name, problem)
    return list(np.array(parts, dtype=object)[codes].T)
