"""The combined model in spikes: one network from the pixels to the response."""

# Nengo annotates no arguments, so pyright takes each one for the type of its default.
# pyright: reportArgumentType=false

from typing import Any

import nengo
import numpy as np

from ....core.records import Task
from ....memory.race import ChoiceNetwork
from ...backends.circuit import Simulation
from ...backends.start import start
from ...base import Context
from ...covis.driver import SpikingStriatum, StriatumCircuit
from ...covis.parameters import Constants
from ...covis.striatum import FULL_RATE, StriatumNetwork, Timing, linear_neurons
from ...pointer.network import SETTLE, MemoryCircuit, final_levels, store
from ..parameters import CombinedParameters
from ..systems import MEMORY, STRIATUM, VERBAL
from ..votes import weigh
from .arbiter import close_trial, give_response, open_trial
from .learner import CombinedLearner, cortex_of

CORTEX_GAIN = 2.5
"""Spreads a pattern of length 1, whose largest element is near 0.4, over the neurons' range."""
LOUDEST_VOTE = 3.0
"""More than the other systems can offer, and little enough for the race to represent."""


class CombinedCircuit(MemoryCircuit, StriatumCircuit):
    """IT drives the memory and the striatum. Their evidence, times its trust, drives a race.

    Args:
        model: The parameters.
        categories: How many categories there are.
    """

    def __init__(self, model: CombinedParameters, categories: int) -> None:
        super().__init__(model, categories)
        wiring = cortex_of(model)
        with self:
            cortex = linear_neurons(model.cortex_neurons, 1, "cortex", self.seed_for("cortex"))
            threshold = nengo.Node(np.full(model.cortex_neurons, wiring.threshold))
            nengo.Connection(threshold, cortex.neurons, transform=-CORTEX_GAIN, synapse=None)
            encoders = CORTEX_GAIN * wiring.encoders
            nengo.Connection(self.percept, cortex.neurons, transform=encoders, synapse=0.005)
            self.add_raster("association cortex", [cortex])
            striatum = StriatumNetwork(
                cortex,
                categories,
                model,
                cortex_rate=CORTEX_GAIN * FULL_RATE,
                timing=Timing(settle=SETTLE, decide=model.presentation),
                seed=self.seed_for("striatum"),
            )
            self.add_striatum(striatum)

            recall = nengo.Node(size_in=categories, label="recall")
            nengo.Connection(self.memory.evidence, recall, synapse=None)
            nengo.Connection(self.add_input("noise", categories), recall, synapse=None)
            self.add_output("recall", recall)

            choice = ChoiceNetwork(categories, seed=self.seed_for("choice"))
            nengo.Connection(nengo.Node(1), choice.go, synapse=None)
            nengo.Connection(self.inputs["pause"], choice.go, transform=-1, synapse=None)
            nengo.Connection(self.add_input("vote", categories), choice.evidence, synapse=None)
            weigh(self, "memory", recall, choice)
            weigh(self, "striatum", striatum.activation, choice)
            self.add_output("race", choice.output)
            self.add_raster("choice", choice.all_ensembles)


class _Holding:
    """A simulation that also holds `inputs`, for a driver that knows nothing of them."""

    def __init__(self, simulation: Simulation) -> None:
        self.circuit, self._simulation = simulation.circuit, simulation
        self.inputs: dict[str, Any] = {}

    def run(self, seconds: float, **inputs: Any) -> dict[str, np.ndarray]:
        return self._simulation.run(seconds, **self.inputs | inputs)

    def weights(self, connection: nengo.Connection) -> np.ndarray:
        return self._simulation.weights(connection)


class SpikingLearner(CombinedLearner):
    """One subject, on any spiking backend. Rules and trusts stay symbolic, and enter as inputs.

    Args:
        model: The parameters.
        task: The categories, and every stimulus that the subject may meet.
        context: The subject's random numbers and backend.
    """

    def __init__(self, model: CombinedParameters, task: Task, context: Context) -> None:
        super().__init__(model, task, context)
        self.simulation = _Holding(start(context, CombinedCircuit, model, len(task.categories)))
        rng = context.stream("implicit")
        self.striatum = SpikingStriatum(self.simulation, rng, record=context.record)

    def decide(self, trial: Constants, stimulus: int) -> None:
        arbiter, evidence, model = self.arbiter, self.evidence, self.model
        open_trial(trial, evidence, arbiter.own, arbiter.verbal, stimulus, arbiter.p, arbiter.rng)
        # Only the ratios of the trusts matter, so they are scaled to suit the neurons.
        weights = trial["trusts"] * (1, model.memory_weight, 1)
        weights /= max(weights[MEMORY], weights[STRIATUM], 1e-9)
        retina = self.view.retina(self.task.stimuli[stimulus])
        self.simulation.inputs = {
            "stimulus": retina,
            "noise": model.noise * self.memory_rng.standard_normal(evidence.shape[1]),
            "vote": np.minimum(weights[VERBAL] * evidence[VERBAL], LOUDEST_VOTE),
            "memory_trust": weights[MEMORY],
            "striatum_trust": weights[STRIATUM],
        }
        trial["answers"][STRIATUM], _ = self.striatum.choose(retina)
        deciding = self.striatum.trial[-1]
        evidence[MEMORY] = model.memory_weight * deciding["recall"].mean(axis=0)
        evidence[STRIATUM] = deciding["activation"].mean(axis=0)
        trial["answers"][MEMORY] = evidence[MEMORY].argmax()
        give_response(trial, evidence, int(final_levels(deciding["race"]).argmax()))

    def review(self, trial: Constants, stimulus: int, category: int) -> None:
        arbiter = self.arbiter
        reward = close_trial(trial, category, arbiter.own, arbiter.verbal, arbiter.p, arbiter.rng)
        trial["dopamine"] = self.striatum.reinforce(reward)
        if trial["stored"]:
            retina = self.view.retina(self.task.stimuli[stimulus])
            store(self.simulation, self.model, retina, category, pause=1)

    def recording(self) -> dict[str, np.ndarray]:
        return self.striatum.recording(self.task.categories)
