"""Category-learning experiments on spiking neural models, from pixels to choices.

>>> import spikecat
>>> result = spikecat.run("posner-keele")  # doctest: +SKIP

Each public name is imported when first used, so that `import spikecat` stays quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from spikecat.analysis.results import Run, load
    from spikecat.analysis.running import run
    from spikecat.core.errors import SpikecatError
    from spikecat.core.params import Search
    from spikecat.core.records import Block, Item, Stimulus
    from spikecat.engine.simulator import Simulator
    from spikecat.experiments.base import Experiment
    from spikecat.memory.network import MemoryNetwork
    from spikecat.models.base import Learner, Model
    from spikecat.vision.network import VisionNetwork
    from spikecat.vision.system import VisualSystem

_HOMES = {
    "Block": "core.records",
    "Experiment": "experiments.base",
    "Item": "core.records",
    "Learner": "models.base",
    "MemoryNetwork": "memory.network",
    "Model": "models.base",
    "Run": "analysis.results",
    "Search": "core.params",
    "Simulator": "engine.simulator",
    "SpikecatError": "core.errors",
    "Stimulus": "core.records",
    "VisionNetwork": "vision.network",
    "VisualSystem": "vision.system",
    "fit": "analysis.fitting",
    "load": "analysis.results",
    "run": "analysis.running",
}

__all__ = [
    "Block",
    "Experiment",
    "Item",
    "Learner",
    "MemoryNetwork",
    "Model",
    "Run",
    "Search",
    "Simulator",
    "SpikecatError",
    "Stimulus",
    "VisionNetwork",
    "VisualSystem",
    "load",
    "run",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'spikecat' has no attribute {name!r}")
    return getattr(importlib.import_module(f"spikecat.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
