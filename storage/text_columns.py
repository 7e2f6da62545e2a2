"""Columns of text that behave alike in pandas 2 and 3: missing text is NaN, and equals nothing.

pandas 3 has the type `str` for that. In pandas 2, `str` would turn None into "None".
"""

from typing import Any

import numpy as np
import pandas as pd

PANDAS = tuple(int(part) for part in pd.__version__.split(".")[:2])


def text_column(values: Any) -> Any:
    """An array, for a table, of these `values` as text."""
    if PANDAS >= (3, 0):
        return pd.array(values, dtype="str", copy=False)
    return pd.array(values, dtype="string").to_numpy(object, na_value=np.nan)


def type_name(column: pd.Series) -> str:
    """The type of a `column` as it is stored, which for text is `str` under any pandas."""
    if column.dtype == object and pd.api.types.infer_dtype(column.dropna()) in ("string", "empty"):
        return "str"
    return str(column.dtype)
