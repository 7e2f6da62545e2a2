"""The same trials as a PsychoPy conditions file."""

import builtins
import keyword
import re

import pandas as pd

from .pictures import Picture
from .script import Script
from .trials import places

PICTURES = "psychopy-pictures"

_TAKEN = {
    "its own variables": """KeyResponse buttons component continueRoutine currentLoop deviceManager
        dlg endExpNow expInfo expName filename frameDur frameN globalClock keyboard level logFile
        paramName routineTimer self t win x y""",
    "its modules": """colors constants core data event gui hardware layout logging microphone misc
        os plugins prefs psychopy sound sys util visual clock""",
    "its constants": """ENVIRON FINISHED FOREVER INVALID NOT_STARTED PAUSED PLAYING PRESSED
        PSYCHOPY_USERAGENT RECORDING RELEASED SEEKING SKIP STARTED STOPPED STOPPING SimpleNamespace
        abspath copy gitExe join priority status""",
    "NumPy": """asarray average cos deg2rad linspace log log10 normal np pi rad2deg randchoice
        randint random shuffle sin sqrt std tan""",
    "new components, routines and loops": """ISI aperture brush button buttonBox button_resp cam
        code counterbalance dots etMarker etRecord form grating image joystick key_resp mic mouse
        movie p_port pan polygon prog resources roi serialPort slider soundSensor survey text
        textbox trial trials""",
}
"""The names that Builder 2026.2 keeps, from its `NameSpace` and its components' defaults."""

# Builder means to reserve Python's built-ins, and depending on how it is run gets a dict's methods.
_RESERVED = {*" ".join(_TAKEN.values()).split(), *keyword.kwlist, *dir(builtins), *dir(dict)}
_DERIVED = re.compile(r"^(this|these|continue|PRIORITY_)|Clock$")


def conditions(script: Script, pictures: dict[int, Picture], layout: str) -> pd.DataFrame:
    """One row for each trial: image paths, the right key as `corrAns`, and its variables.

    Args:
        script: The trials.
        pictures: The picture of each row that they show.
        layout: `horizontal` or `vertical`, which names the columns of a pair's images.
    """
    names = [f"{place}_image" if place else "image" for place in places(script.trials[0], layout)]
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


def for_builder(table: pd.DataFrame) -> pd.DataFrame:
    """`table`, with `stim_` before each header that Builder would refuse or confuse.

    Args:
        table: From `conditions`. Its column `image` becomes `image_file`.
    """
    names: list[str] = []
    for header in map(str, table.columns):
        name = "image_file" if header == "image" else header
        if name in _RESERVED or _DERIVED.search(name):
            name = f"stim_{name}_" if name.endswith("Clock") else f"stim_{name}"
        name = re.sub("(?i)(comp)(onent)", r"\1_\2", name)  # Builder warns of the word anywhere
        while name in names or (name != header and name in table):
            name += "_"
        names.append(name)
    return table.set_axis(names, axis="columns")
