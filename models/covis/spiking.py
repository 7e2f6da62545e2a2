"""COVIS with its implicit system in spikes."""

# Nengo annotates no arguments, so pyright takes each one for the type of its default.
# pyright: reportArgumentType=false

import nengo
import numpy as np

from ...core.random import stream
from ...core.records import Task
from ..backends.start import start
from ..base import Context
from .competition import Competition
from .driver import SpikingStriatum, StriatumCircuit
from .implicit import LOWEST_WEIGHT, WEIGHT_SPREAD
from .learner import CovisLearner
from .parameters import StriatumParameters
from .sensory import Cortex
from .striatum import FULL_RATE, StriatumNetwork

REDUNDANCY = 8
"""Cortical neurons per sensory unit."""
POOL = 48
"""Striatal neurons per category. One spike in a trial is then an activation of 0.0013."""


def units_needed(task: Task, limit: int) -> int:
    """The most sensory units that a `task` could use, up to `limit`. No more are simulated."""
    return min(len(np.unique(task.features, axis=0)), limit)


def build_circuit(
    parameters: StriatumParameters, units: int, categories: int, recruited: bool = False
) -> StriatumCircuit:
    """A sensory cortex, whose input is its units' activations, and the striatum that it drives.

    Args:
        parameters: Learning rates, thresholds, dopamine and damage.
        units: How many sensory units there are. Each gets `REDUNDANCY` neurons.
        categories: How many categories there are.
        recruited: Whether units come into use one by one. If so, each starts with the same weights
            however many follow it, so that those never used change nothing.
    """
    with StriatumCircuit("covis", seed=0) as circuit:
        cortex = _sensory_cortex(units)
        stimulus = circuit.add_input("stimulus", units)
        nengo.Connection(
            stimulus[np.arange(units).repeat(REDUNDANCY)], cortex.neurons, synapse=None
        )
        circuit.add_raster("sensory cortex", [cortex], 64)
        circuit.add_striatum(
            StriatumNetwork(
                cortex, categories, parameters, redundancy=REDUNDANCY, neurons=POOL, seed=0
            )
        )
    if recruited:
        striatum = circuit.striatum
        shares = stream(0, "weights").random((REDUNDANCY * units, POOL * categories)).T
        weights = striatum.max_weight * (LOWEST_WEIGHT + WEIGHT_SPREAD * shares)  # (11)
        striatum.synapses.transform = np.ascontiguousarray(weights)
    return circuit


def _sensory_cortex(units: int) -> nengo.Ensemble:
    """Neurons with no leak, which would silence the faint activations that carry generalisation."""
    phases = np.tile((np.arange(REDUNDANCY) + 0.5) / REDUNDANCY, units)
    return nengo.Ensemble(
        len(phases),
        dimensions=1,
        neuron_type=nengo.SpikingRectifiedLinear(initial_state={"voltage": phases}),
        gain=np.full(len(phases), FULL_RATE),
        bias=np.zeros(len(phases)),
        label="sensory cortex",
    )


class SpikingLearner(CovisLearner):
    """The symbolic verbal system against a striatum on one of the three spiking backends.

    Args:
        task: The categories, and every stimulus that the subject may meet.
        cortex: The sensory units.
        competition: The verbal system, and the trust in it.
        parameters: Learning rates, thresholds, dopamine and damage.
        context: The subject's random numbers and backend.
    """

    def __init__(
        self,
        task: Task,
        cortex: Cortex,
        competition: Competition,
        parameters: StriatumParameters,
        context: Context,
    ) -> None:
        units, recruited = units_needed(task, len(cortex.activations)), not len(cortex.foreseen)
        cortex = cortex._replace(activations=cortex.activations[:units])
        sizes = units, len(task.categories)
        simulation = start(context, build_circuit, parameters, *sizes, recruited)
        self.driver = SpikingStriatum(simulation, context.stream("implicit"), record=context.record)
        super().__init__(task, cortex, competition, self.driver)

    def recording(self) -> dict[str, np.ndarray]:
        arrays = self.driver.recording(self.task.categories)
        if "weights" in arrays:  # one weight for each sensory unit
            weights = arrays["weights"]
            arrays["weights"] = weights.reshape(*weights.shape[:2], -1, REDUNDANCY).mean(axis=-1)
        return arrays
