"""The same trials as a PsychoPy conditions file."""

import keyword
import re

import pandas as pd

from .pictures import Picture
from .trials import SIDES, Script

PICTURES = "psychopy-pictures"


def conditions(script: Script, pictures: dict[int, Picture], layout: str) -> pd.DataFrame:
    """One row for each trial: image paths, the right key as `corrAns`, and its variables.

    Args:
        script: The trials.
        pictures: The picture of each row that they show.
        layout: `horizontal` or `vertical`, which names the columns of a pair's images.
    """
    paired = len(script.trials[0].rows) == 2
    names = [f"{side}_image" for side in SIDES[layout]] if paired else ["image"]
    columns: dict[str, object] = {
        name: [f"{PICTURES}/{pictures[trial.rows[place]].name}" for trial in script.trials]
        for place, name in enumerate(names)
    }
    if script.keys:
        columns["corrAns"] = [script.keys.get(trial.answer or "") for trial in script.trials]
    for name, column in script.table.items():
        # PsychoPy makes a Python variable of each header.
        variable = re.sub(r"[^A-Za-z0-9_]", "_", str(name))
        variable = variable if variable[0].isalpha() else f"v{variable}"
        while variable in columns or keyword.iskeyword(variable):
            variable += "_"
        columns[variable] = column
    return pd.DataFrame(columns)
