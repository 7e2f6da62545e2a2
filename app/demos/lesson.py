"""Teaches the pointer model a few images, and looks inside it while it stores or judges one."""

import math
import time
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...core.records import Stimulus, Task
from ...models.backends.circuit import Simulation, steps_in
from ...models.backends.outputs import rasters, smoothed
from ...models.base import Context
from ...models.pointer.learner import PointerLearner, RatePointer
from ...models.pointer.model import Pointer
from ...models.pointer.network import RECORDED, SETTLE, SpikingPointer
from ...vision.system import LAYERS, RETINA, VisualSystem

Example = tuple[np.ndarray, int]
"""An image, and the number of its category."""

ONSET = steps_in(SETTLE)


@dataclass(frozen=True)
class Glimpse:
    """The inside of the model during one trial."""

    retina: np.ndarray
    """The image as the model sees it."""
    reconstruction: np.ndarray
    """The image as decoded from IT's steady rates. Ventral decodes none, and gives its pointer."""
    activity: dict[str, np.ndarray]
    """By population: spikes as (steps, neurons), or in the equations one value for each unit.

    The neurons of `choice` come in equal pools, one for each category in order.
    """
    seconds: float
    """What the trial took on the clock."""
    neurons: int
    """How many spiking neurons took part: none, in the equations."""
    onset: int = ONSET
    """The step at which vision has settled, and storing or the race begins."""
    choice: int | None = None
    """The number of the category that was chosen, if the image was judged."""
    evidence: np.ndarray | None = None
    """Each category's match."""
    ideal: np.ndarray | None = None
    """The same by the equations."""
    race: np.ndarray | None = None
    """In spikes: each category's accumulator, as (steps, categories)."""


class _Tapped:
    """A simulation whose outputs are also added to `parts`."""

    def __init__(self, simulation: Simulation, parts: list[dict[str, np.ndarray]]) -> None:
        self.circuit, self.weights = simulation.circuit, simulation.weights
        self._run, self._parts = simulation.run, parts

    def run(self, seconds: float, **inputs: Any) -> dict[str, np.ndarray]:
        self._parts.append(self._run(seconds, **inputs))
        return self._parts[-1]


@dataclass(eq=False)
class Lesson:
    """A subject who has been taught some examples.

    Every question is answered as if it were the first after teaching. A spiking memory drifts
    while it is questioned, so after each answer the examples are taught again from rest.
    """

    model: Pointer
    """The model's parameters."""
    categories: int
    """How many categories there are."""
    backend: str
    """`rate` for the equations, or `spiking`."""
    cautions: list[str] = field(default_factory=list)
    """What the model warned of while it was taught, such as a saturating memory."""
    _learner: PointerLearner | None = None
    _taught: list[Example] = field(default_factory=list)
    _parts: list[dict[str, np.ndarray]] = field(default_factory=list)
    """The spiking network's outputs in each part of the latest trial."""

    def prepare(self, examples: Sequence[Example]) -> PointerLearner:
        """The subject, once it knows just `examples`. Only those that it lacks are taught."""
        known = len(self._taught) <= len(examples) and all(
            old[1] == new[1] and np.array_equal(old[0], new[0])
            for old, new in zip(self._taught, examples, strict=False)
        )
        if self._learner is None or not known:
            self._learner, self._taught, self.cautions = self._newcomer(self.backend), [], []
        for image, category in examples[len(self._taught) :]:
            self._parts.clear()
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                self._learner.learn(Stimulus(image), category)
            self.cautions = [str(warning.message) for warning in caught] or self.cautions
            self._taught.append((image, category))
        return self._learner

    def store(self, examples: Sequence[Example]) -> Glimpse:
        """Watch the last of `examples` being taught, after the others."""
        learner = self.prepare(examples[:-1])
        started = time.perf_counter()
        self.prepare(examples)
        return self._glimpse(learner, Stimulus(examples[-1][0]), time.perf_counter() - started)

    def judge(self, examples: Sequence[Example], image: np.ndarray) -> Glimpse:
        """Watch `image` being judged, after `examples` were taught."""
        learner, stimulus = self.prepare(examples), Stimulus(image)
        self._learner, quiet = None, np.zeros(self.categories)
        self._parts.clear()
        started = time.perf_counter()
        evidence, levels = learner.recall(stimulus, quiet)
        seconds = time.perf_counter() - started

        equations = self._newcomer("rate")
        for example, category in examples:
            equations.learn(Stimulus(example), category)
        order, race = learner.label_of, None
        if isinstance(learner, SpikingPointer):
            race = smoothed(self._parts, "race")[:, order]
        return self._glimpse(
            learner,
            stimulus,
            seconds,
            choice=int(levels[order].argmax()),
            evidence=evidence[order],
            ideal=equations.recall(stimulus, quiet)[0][order],
            race=race,
        )

    def _newcomer(self, backend: str) -> PointerLearner:
        # A task needs some stimulus. The pointer model takes any other as well.
        task = Task(tuple(map(str, range(self.categories))), (Stimulus(np.eye(RETINA)),))
        learner = self.model.learner(task, Context(backend=backend))
        assert isinstance(learner, PointerLearner)
        if isinstance(learner, SpikingPointer):
            learner.simulation = _Tapped(learner.simulation, self._parts)  # pyright: ignore
        return learner

    def _glimpse(
        self, learner: PointerLearner, stimulus: Stimulus, seconds: float, **judgement: Any
    ) -> Glimpse:
        eye, retina = self.model.eye(), learner.view.retina(stimulus)[None]
        system = eye.system
        assert system is not None
        if isinstance(learner, SpikingPointer):
            spikes = rasters(self._parts)
            neurons = learner.simulation.circuit.n_neurons
            activity = {name.removeprefix("spikes/"): each for name, each in spikes.items()}
            pools = np.split(activity["choice"], self.categories, axis=1)
            activity["choice"] = np.hstack([pools[label] for label in learner.label_of])
        else:
            assert isinstance(learner, RatePointer)
            neurons, rates = 0, zip(LAYERS, system.rates(retina), strict=True)
            activity = {name: _spaced(layer[0], RECORDED[name]) for name, layer in rates}
            activity["memory"] = learner.memory.trace[: RECORDED["IT"]].copy()
        if isinstance(system, VisualSystem):
            from_it = system.reconstruct(retina)[0]
        else:
            side = math.ceil(math.sqrt(eye.dimensions))
            from_it = np.resize(learner.view.pointer(stimulus), (side, side))
        return Glimpse(eye.picture(retina[0]), from_it, activity, seconds, neurons, **judgement)


def _spaced(rates: np.ndarray, count: int) -> np.ndarray:
    """At most `count` of a layer's rates, from all over it."""
    return rates[np.linspace(0, len(rates) - 1, min(count, len(rates))).astype(int)]
