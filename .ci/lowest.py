"""Prints pip constraints that hold each of spikecat's requirements at its lower bound."""

import re
import tomllib
from pathlib import Path

NOT_HELD = ("dev", "docs", "matlab")
"""Extras for developers, and the one that needs a newer NumPy than the rest."""

with (Path(__file__).parents[1] / "pyproject.toml").open("rb") as file:
    project = tomllib.load(file)["project"]
extras = [each for name, each in project["optional-dependencies"].items() if name not in NOT_HELD]
for requirement in (
    requirement for each in (project["dependencies"], *extras) for requirement in each
):
    if bound := re.match(r"([\w-]+)>=([\d.]+)", requirement):
        print(f"{bound[1]}=={bound[2]}")
