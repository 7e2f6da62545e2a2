"""Folders of results, with tables that read back exactly."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ..core.errors import SpikecatError
from .files import PathLike
from .own_tables import read_csv, write_csv
from .text_columns import type_name


def spare_inputs(folder: PathLike, names: Sequence[str], inputs: Iterable[PathLike]) -> None:
    """Refuse, even under `--overwrite`, to write `names` in `folder` over what is being read.

    Args:
        folder: Where the results will go.
        names: The files and folders that will be written there.
        inputs: The files that the work reads.
    """
    outputs = {Path(folder, name).resolve() for name in names}
    for path in inputs:
        if outputs & {Path(path).resolve(), *Path(path).resolve().parents}:
            raise SpikecatError(f"The results would replace {path}. Choose another --out.")


def write_tables(folder: Path, tables: Mapping[str, pd.DataFrame | None]) -> dict[str, Any]:
    """Write each table as `NAME.csv`, and return the shapes that `read_tables` needs.

    Args:
        folder: An existing folder.
        tables: The tables by name. Any that is None is passed over.
    """
    shapes = {}
    for name, table in tables.items():
        if table is not None:
            write_csv(folder / f"{name}.csv", table)
            columns = {title: type_name(column) for title, column in table.items()}
            shapes[name] = {"rows": len(table), "columns": columns}
    return shapes


def read_tables(folder: Path, shapes: Mapping[str, Any]) -> dict[str, pd.DataFrame]:
    """Read what `write_tables` wrote.

    Args:
        folder: Holds the CSV files.
        shapes: What `write_tables` returned: each table's number of rows and columns' types.
    """
    tables = {}
    for name, shape in shapes.items():
        path = folder / f"{name}.csv"
        tables[name] = read_csv(path, shape["columns"])
        if len(tables[name]) != shape["rows"]:
            raise SpikecatError(
                f"{path} has {len(tables[name]):,} rows, but {shape['rows']:,} were written."
            )
    return tables
