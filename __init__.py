"""Category-learning experiments on spiking neural models, from pixels to choices.

>>> import spikecat
>>> result = spikecat.run("posner-keele")  # doctest: +SKIP

Each public name is imported when first used, so that `import spikecat` stays quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from .analysis.fitting import fit
    from .analysis.fitting.results import Fit
    from .analysis.sweep.patterns import sweep
    from .core.errors import SpikecatError
    from .core.params import Search
    from .core.records import Block, Item, Stimulus, Task
    from .engine.simulator import Simulator
    from .experiments.base import Experiment
    from .memory.network import MemoryNetwork
    from .models.base import Context, Learner, Model
    from .models.covis.model import Covis
    from .models.covis.striatum import StriatumNetwork
    from .models.pointer.model import Pointer
    from .presentation import Presentation
    from .running.job import run
    from .running.results import Run, load
    from .stimuli.bubbles.request import Bubbles
    from .stimuli.dots.request import Dots
    from .stimuli.sets import StimulusSet
    from .storage.images import read_image, to_retina
    from .vision.network import VisionNetwork
    from .vision.similarity import with_it_similarity
    from .vision.system import VisualSystem, standardize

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
    "Pointer": "models.pointer.model",
    "Presentation": "presentation",
    "Run": "running.results",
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
    "load": "running.results",
    "read_image": "storage.images",
    "run": "running.job",
    "standardize": "vision.system",
    "sweep": "analysis.sweep.patterns",
    "to_retina": "storage.images",
    "with_it_similarity": "vision.similarity",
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
