# The public names, each with its home. `__init__.py` reads this list, and so do editors.

from .analysis.fitting.checking import check as check
from .analysis.fitting.dispatch import fit as fit
from .analysis.fitting.results import Fit as Fit
from .analysis.loading import load as load
from .analysis.scoreboard.contest import scoreboard as scoreboard
from .analysis.scoreboard.results import Scoreboard as Scoreboard
from .analysis.sweep.patterns import sweep as sweep
from .core.errors import SpikecatError as SpikecatError
from .core.params import Search as Search
from .core.records import Answers as Answers
from .core.records import Block as Block
from .core.records import Item as Item
from .core.records import Stimulus as Stimulus
from .core.records import Task as Task
from .core.records import Trials as Trials
from .engine.simulator import Simulator as Simulator
from .experiments.base import Experiment as Experiment
from .experiments.claims import Effect as Effect
from .experiments.claims import Equality as Equality
from .memory.network import MemoryNetwork as MemoryNetwork
from .models.base import Context as Context
from .models.base import Learner as Learner
from .models.base import Model as Model
from .models.covis.model import Covis as Covis
from .models.covis.striatum import StriatumNetwork as StriatumNetwork
from .models.pointer.model import Pointer as Pointer
from .presentation import Presentation as Presentation
from .running.job import run as run
from .running.results import Run as Run
from .stimuli.bubbles.generator import Bubbles as Bubbles
from .stimuli.dots.generator import Dots as Dots
from .stimuli.perceptual import Gabors as Gabors
from .stimuli.perceptual import Lines as Lines
from .stimuli.sets import StimulusSet as StimulusSet
from .storage.images import read_image as read_image
from .storage.images import to_retina as to_retina
from .storage.user_tables.trials.summary import DataSummary as DataSummary
from .vision.eye import percepts as percepts
from .vision.network import VisionNetwork as VisionNetwork
from .vision.similarity import with_it_similarity as with_it_similarity
from .vision.system import VisualSystem as VisualSystem
from .vision.system import standardize as standardize
from .vision.ventral.network import VentralNetwork as VentralNetwork
from .vision.ventral.system import VentralSystem as VentralSystem

__version__: str
