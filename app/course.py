"""The course in `examples/`, turned from scripts into Jupyter notebooks."""

import json
import re
from pathlib import Path
from typing import Any

from ..core.errors import SpikecatError
from ..storage.files import PathLike, write_text
from ..storage.replacing import staged

LESSONS = Path(__file__).parents[1] / "examples"

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def write_course(folder: PathLike, *, overwrite: bool = False) -> list[Path]:
    """Write each lesson as a notebook, and return their paths in order.

    Args:
        folder: Where to write. It is made if need be.
        overwrite: Replace notebooks of the same names, and with them any work done there.
    """
    scripts = {f"{path.stem}.ipynb": path for path in sorted(LESSONS.glob("[0-9]*_*.py"))}
    paths = [Path(folder, name) for name in scripts]
    taken = [path for path in paths if path.exists()]
    if taken and not overwrite:
        raise SpikecatError(
            f"{taken[0]} already exists, and may hold your work. Name another folder, or pass "
            "--overwrite."
        )
    with staged(folder, list(scripts), overwrite=overwrite) as staging:
        for name, script in scripts.items():
            content = notebook(script.read_text(encoding="utf-8"))
            write_text(staging / name, json.dumps(content, indent=1, ensure_ascii=False) + "\n")
    return paths


def notebook(script: str) -> dict[str, Any]:
    """The notebook, as JSON values, of a `script` that has `# %%` before each cell."""
    _, *parts = re.split(r"^# %%(.*)\n", script, flags=re.M)
    cells = []
    for number, (kind, text) in enumerate(zip(parts[::2], parts[1::2], strict=True), start=1):
        cell: dict[str, Any] = {"cell_type": "code", "execution_count": None, "outputs": []}
        if kind.strip() == "[markdown]":
            cell, text = {"cell_type": "markdown"}, re.sub(r"^# ?", "", text, flags=re.M)
        source = text.strip("\n").splitlines(keepends=True)
        cells.append(cell | {"id": f"cell-{number}", "metadata": {}, "source": source})
    metadata = {"kernelspec": _KERNEL, "language_info": {"name": "python"}}
    return {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
