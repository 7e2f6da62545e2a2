"""Category-learning experiments on spiking neural models, from pixels to choices.

>>> import spikecat
>>> result = spikecat.run("posner-keele")  # doctest: +SKIP

Each public name is imported when first used, so that `import spikecat` stays quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from spikecat.analysis.fitting import fit
    from spikecat.analysis.fitting.results import Fit
    from spikecat.analysis.present import Presentation
    from spikecat.analysis.results import Run, load
    from spikecat.analysis.running import run
    from spikecat.analysis.similarity import with_it_similarity
    from spikecat.analysis.sweep import sweep
    from spikecat.core.errors import SpikecatError
    from spikecat.core.images import read_image, to_retina
    from spikecat.core.params import Search
    from spikecat.core.records import Block, Item, Stimulus, Task
    from spikecat.engine.simulator import Simulator
    from spikecat.experiments.base import Experiment
    from spikecat.memory.network import MemoryNetwork
    from spikecat.models.base import Context, Learner, Model
    from spikecat.models.covis.model import Covis
    from spikecat.models.covis.striatum import StriatumNetwork
    from spikecat.models.pointer import Pointer
    from spikecat.stimuli.bubbles.request import Bubbles
    from spikecat.stimuli.dots.request import Dots
    from spikecat.stimuli.sets import StimulusSet
    from spikecat.vision.network import VisionNetwork
    from spikecat.vision.system import VisualSystem, standardize

_HOMES = {
    "Block": "core.records",
    "Bubbles": "stimuli.bubbles.request",
    "Context": "models.base",
    "Covis": "models.covis.model",
    "Dots": "stimuli.dots.request",
    "Experiment": "experiments.base",
    "Fit": "analysis.fitting.results",
    "Item": "core.records",
    "Learner": "models.base",
    "MemoryNetwork": "memory.network",
    "Model": "models.base",
    "Pointer": "models.pointer",
    "Presentation": "analysis.present",
    "Run": "analysis.results",
    "Search": "core.params",
    "Simulator": "engine.simulator",
    "SpikecatError": "core.errors",
    "Stimulus": "core.records",
    "StimulusSet": "stimuli.sets",
    "StriatumNetwork": "models.covis.striatum",
    "Task": "core.records",
    "VisionNetwork": "vision.network",
    "VisualSystem": "vision.system",
    "fit": "analysis.fitting",
    "load": "analysis.results",
    "read_image": "core.images",
    "run": "analysis.running",
    "standardize": "vision.system",
    "sweep": "analysis.sweep",
    "to_retina": "core.images",
    "with_it_similarity": "analysis.similarity",
}

__all__ = [
    "Block",
    "Bubbles",
    "Context",
    "Covis",
    "Dots",
    "Experiment",
    "Fit",
    "Item",
    "Learner",
    "MemoryNetwork",
    "Model",
    "Pointer",
    "Presentation",
    "Run",
    "Search",
    "Simulator",
    "SpikecatError",
    "Stimulus",
    "StimulusSet",
    "StriatumNetwork",
    "Task",
    "VisionNetwork",
    "VisualSystem",
    "fit",
    "load",
    "read_image",
    "run",
    "standardize",
    "sweep",
    "to_retina",
    "with_it_similarity",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'spikecat' has no attribute {name!r}")
    return getattr(importlib.import_module(f"spikecat.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
