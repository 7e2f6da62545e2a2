"""The image model in spikes: vision, memory and choice in one network."""

# Nengo annotates no arguments, so pyright takes each one for the type of its default.
# pyright: reportArgumentType=false

import warnings
from typing import Any

import nengo
import numpy as np

from ...core.random import named_seed
from ...core.records import Stimulus, Task
from ...memory.network import MemoryNetwork
from ...memory.normalizer import Normalizer
from ...memory.race import ChoiceNetwork
from ...vision.eye import Eye
from ...vision.network import VisionNetwork
from ...vision.system import PIXELS
from ...vision.ventral.network import TYPICAL_LENGTH, VentralNetwork
from ...vision.ventral.system import VentralSystem
from ..backends.circuit import Circuit, Simulation
from ..backends.outputs import Outputs, rasters, smoothed
from ..backends.start import start
from ..base import Context
from .learner import PointerLearner
from .parameters import MemoryModel, PointerParameters

SETTLE = 0.05
"""Seconds for a new image to reach the memory, and for the last race to die away."""
RELEASE = 0.02
"""Seconds for which an image outlasts its label, so that the next is not stored with it."""
RECORDED = {"V1": 360, "V2": 60, "V4": 60, "IT": 60}
"""Neurons in each layer's raster. Few of V1's fire, so more are shown."""
READ_STEPS = 20
"""The race is read over its last steps."""


class SeeingCircuit(Circuit):
    """A circuit that can be given a visual system and a memory.

    Args:
        model: The parameters.
    """

    def __init__(self, model: MemoryModel) -> None:
        super().__init__(model.name, model.network_seed)

    def seed_for(self, part: str) -> int:
        """The seed of the `part` of this name, so that adding one part changes no other."""
        return named_seed(self.seed or 0, part)

    def add_vision(self, eye: Eye) -> tuple[nengo.Node, float]:
        """Add the input `stimulus`, and the `eye`. Return its output, and that output's length."""
        inputs = eye.system.inputs if isinstance(eye.system, VentralSystem) else PIXELS
        image, seed = self.add_input("stimulus", inputs), self.seed_for("vision")
        if eye.system is None:
            return image, PIXELS**0.5
        if isinstance(eye.system, VentralSystem):
            vision, length = VentralNetwork(eye.system, seed=seed), TYPICAL_LENGTH
        else:
            vision, length = VisionNetwork(eye.system, seed=seed), eye.typical_length
        nengo.Connection(image, vision.input, synapse=None)
        for name, layer in vision.layers.items():
            self.add_raster(name, [layer], RECORDED[name], spaced=eye.sees_colour)
        return vision.output, length

    def add_memory(self, memory: MemoryNetwork, percept: nengo.Node) -> None:
        """Show `percept` to `memory`. Add the input `category`, and the output `evidence`."""
        self.memory = memory
        nengo.Connection(percept, memory.percept, synapse=None)
        # The labels ignore a percept's mean, and it would saturate the products' neurons.
        mean, ones = nengo.Node(size_in=1, label="mean"), np.ones((int(percept.size_in), 1))
        nengo.Connection(percept, mean, transform=ones.T / len(ones), synapse=None)
        nengo.Connection(mean, memory.percept, transform=-ones, synapse=None)
        category = self.add_input("category", memory.category.size_in)
        nengo.Connection(category, memory.category, synapse=None)
        self.add_output("evidence", memory.evidence)
        for name, ensembles in memory.stages.items():
            self.add_raster(name, ensembles)


class MemoryCircuit(SeeingCircuit):
    """Vision and the memory, from the inputs `stimulus` and `category` to `evidence` and `trace`.

    Args:
        model: The parameters.
        categories: How many categories there are.
    """

    def __init__(self, model: MemoryModel, categories: int) -> None:
        super().__init__(model)
        eye = model.eye()
        with self:
            seen, length = self.add_vision(eye)
            self.percept = nengo.Node(size_in=eye.dimensions, label="percept")
            if eye.system is None:
                nengo.Connection(seen, self.percept, transform=1 / length)
            else:
                unit = Normalizer(eye.dimensions, seed=self.seed_for("normalizer"))
                nengo.Connection(seen, unit.input, transform=1 / length, synapse=0.01)
                nengo.Connection(unit.output, self.percept, synapse=None)
            memory = MemoryNetwork(
                model.labels(categories),
                capacity=model.capacity,
                neurons=model.neurons,
                store_time=model.presentation,
                hold_synapse=model.hold_synapse,
                learning_rate=model.lasting_rate(),
                seed=self.seed_for("memory"),
            )
            self.add_memory(memory, self.percept)
            self.add_output("trace", memory.trace)


class PointerCircuit(MemoryCircuit):
    """Adds the choice among labels: the inputs `noise` and `judge`, and the output `race`.

    Args:
        model: The parameters.
        categories: How many categories there are.
    """

    def __init__(self, model: PointerParameters, categories: int) -> None:
        super().__init__(model, categories)
        with self:
            choice = ChoiceNetwork(categories, seed=self.seed_for("choice"))
            nengo.Connection(self.memory.evidence, choice.evidence, synapse=None)
            nengo.Connection(self.add_input("noise", categories), choice.evidence, synapse=None)
            nengo.Connection(self.add_input("judge", 1), choice.go, synapse=None)
            self.add_output("race", choice.output)
            self.add_raster("choice", choice.all_ensembles)


def store(
    simulation: Simulation, model: MemoryModel, retina: np.ndarray, label: int, **inputs: Any
) -> None:
    """Add the image that a `MemoryCircuit` is already looking at to its memory, under a label.

    Args:
        simulation: Of a `MemoryCircuit`.
        model: Gives the time for storing, and the memory's capacity.
        retina: The image, as the model's eye gives it.
        label: The row of its label pointer.
        **inputs: Any other inputs to hold meanwhile.
    """
    one_hot = np.eye(simulation.circuit.input_size("category"))[label]
    simulation.run(model.presentation, stimulus=retina, category=one_hot, **inputs)
    trace = simulation.run(RELEASE, stimulus=retina, **inputs)["trace"].mean(axis=0)
    if np.linalg.norm(trace) > 1.5 * model.capacity:
        warnings.warn(
            f"The spiking memory has outgrown capacity={model.capacity:g} and is saturating. "
            "Raise that parameter, or train with fewer trials.",
            stacklevel=1,
        )


def final_levels(race: np.ndarray) -> np.ndarray:
    """Each racer's level at the end of a `race`, which is given as (steps, racers)."""
    return race[-READ_STEPS:].mean(axis=0)


class SpikingPointer(PointerLearner):
    """One subject, on any spiking backend.

    Args:
        model: The parameters.
        task: The categories, and every stimulus that the subject may meet.
        context: The subject's random numbers and backend.
    """

    def __init__(self, model: PointerParameters, task: Task, context: Context) -> None:
        super().__init__(model, task, context)
        wiring = model.replace(noise=0, lapse=0)  # these two need no network of their own
        self.simulation = start(context, PointerCircuit, wiring, len(task.categories))
        self._judged: Stimulus | None = None
        self._last_judgement: list[Outputs] = []

    def recall(self, stimulus: Stimulus, noise: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        retina, run = self.view.retina(stimulus), self.simulation.run
        settling = run(SETTLE, stimulus=retina)
        judging = run(self.model.presentation, stimulus=retina, noise=noise, judge=1)
        self._judged, self._last_judgement = stimulus, [settling, judging]
        return judging["evidence"].mean(axis=0), final_levels(judging["race"])

    def store(self, stimulus: Stimulus, label: int) -> None:
        retina = self.view.retina(stimulus)
        if stimulus is not self._judged:
            self.simulation.run(SETTLE, stimulus=retina)
        store(self.simulation, self.model, retina, label)
        self._judged = None

    def recording(self) -> dict[str, np.ndarray]:
        if not self._last_judgement:
            return {}
        return rasters(self._last_judgement) | {
            "trace/race": smoothed(self._last_judgement, "race")[:, self.label_of],
            "legend/race": np.array(self.task.categories),
            "caption": np.array(
                f"on its last trial. The image appears at 0 ms, and the race among the labels "
                f"starts at {SETTLE * 1000:.0f} ms. Binding is silent unless a label is given"
            ),
        }
