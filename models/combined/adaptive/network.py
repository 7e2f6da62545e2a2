"""The design `adaptive` as one network, from the pixels to the response."""

# Nengo annotates no arguments, so pyright takes each one for the type of its default.
# pyright: reportArgumentType=false

from typing import Any

import nengo
import numpy as np

from ....core.random import stream
from ....memory.network import LAG, MemoryNetwork
from ....memory.normalizer import Normalizer
from ....memory.race import ChoiceNetwork
from ...covis.selection import ActionSelection
from ...covis.striatum import FULL_RATE
from ...pointer.network import SeeingCircuit
from ...pointer.parameters import shared_labels
from ..cortex import make_cortex
from ..parameters import CombinedParameters
from ..votes import weigh
from .cortex_network import SPARSE_GAIN, AdaptingCortex, sparse_cortex
from .equations import NOISE
from .striatum_network import ValueStriatum

TEACH = 0.03
"""Seconds in which the memory and the striatum learn, once feedback has reached them."""

_BACKGROUND = np.linspace(1, 2, 200)
"""The rates, in Hz, of the neurons that fire onto each racer whatever is shown."""
_REGULARITY = 0.88
"""The variance of their spike count during a race, over its mean."""


class AdaptiveCircuit(SeeingCircuit):
    """A pointer drives the memory and the striatum. They race, and the basal ganglia choose.

    Args:
        model: The parameters.
        categories: How many categories there are.
        sees: Whether `stimulus` is a retinal image. If not, it is the pointer of some features.
    """

    def __init__(self, model: CombinedParameters, categories: int, sees: bool) -> None:
        super().__init__(model)
        eye, seed = model.eye(), self.seed_for
        with self:
            pointer = nengo.Node(size_in=eye.dimensions, label="pointer")
            if sees:
                self._see(model, pointer)
            else:
                nengo.Connection(self.add_input("stimulus", eye.dimensions), pointer)

            memory = MemoryNetwork(
                shared_labels(categories, eye, model.network_seed, balanced=True),
                capacity=model.capacity,
                neurons=model.neurons,
                store_time=LAG + TEACH,
                learning_rate=0,
                seed=seed("memory"),
            )
            self.add_memory(memory, pointer)

            count, threshold = model.cortex_neurons, model.cortex_threshold
            wiring = make_cortex(count, eye.dimensions, threshold, model.network_seed)
            cortex = sparse_cortex(pointer, wiring, threshold, seed("cortex"))
            unit_rate = SPARSE_GAIN * FULL_RATE
            striatum = ValueStriatum(cortex, unit_rate, categories, model, seed("striatum"))
            half = nengo.Node(size_in=categories, label="half the values")
            nengo.Connection(striatum.values, half, transform=0.5, synapse=None)

            choice = ChoiceNetwork(categories, seed=seed("choice"))
            weigh(self, "memory", memory.evidence, choice)
            weigh(self, "striatum", half, choice)
            background = _background(choice, seed("background"))
            # The last action is to wait, and it wins until a racer passes the threshold.
            selection = ActionSelection(categories + 1, seed=seed("selection"))
            nengo.Connection(choice.output, selection.input[:-1], synapse=None)

            for name, target in {
                "plasticity": memory.plasticity,
                "action": striatum.action,
                "reward": striatum.reward,
                "tag": striatum.tag,
                "forgetting": striatum.forgetting,
                "vote": choice.evidence,
                "go": choice.go,
                "threshold": selection.input[-1],
            }.items():
                nengo.Connection(self.add_input(name, target.size_in), target, synapse=None)
            self.add_output("values", half)
            self.add_output("dopamine", striatum.dopamine)
            self.add_output("race", choice.output)
            self.add_output("thalamus", selection.output[:-1], synapse=0.005)
            for name, ensembles in {
                "sparse cortex": [cortex],
                "striatum": striatum.striatum.ensembles,
                "dopamine": [striatum.midbrain],
                "background": [background],
                "race": choice.all_ensembles,
                "globus pallidus": selection.basal_ganglia.gpi.ensembles,
                "thalamus": selection.thalamus.actions.ensembles,
            }.items():
                self.add_raster(name, ensembles, 200 if len(ensembles) == 1 else 60)

    def _see(self, model: CombinedParameters, pointer: nengo.Node) -> None:
        seen, length = self.add_vision(model.eye())
        gain, floor = model.cortex_gain, model.adaptation_floor
        cortex = AdaptingCortex(pointer.size_in, gain, floor, self.seed_for("adaptation"))
        unit = Normalizer(pointer.size_in, neurons=32, seed=self.seed_for("normalizer"))
        nengo.Connection(seen, unit.input, transform=1 / length, synapse=0.003)
        nengo.Connection(unit.output, cortex.input, synapse=None)
        nengo.Connection(self.add_input("adapting", 1), cortex.adapting, synapse=None)
        nengo.Connection(cortex.output, pointer, synapse=0.005)
        self.add_raster("adapting cortex", cortex.adapted.ensembles)


def _background(choice: ChoiceNetwork, seed: int) -> Any:
    """Slow, regular neurons that are out of step. Together they make the race vary, and so err."""
    categories, leak = int(choice.evidence.size_in), 0.2
    rates = np.tile(_BACKGROUND, categories)
    currents = -1 / np.expm1(-1 / (rates * leak))
    ages = stream(seed, "phases").random(len(rates)) / rates
    voltages = {"voltage": -currents * np.expm1(-ages / leak)}
    neurons = nengo.Ensemble(
        len(rates),
        1,
        neuron_type=nengo.LIF(leak, initial_state=voltages),
        gain=np.ones(len(rates)),
        bias=currents,
        seed=seed,
        label="background",
    )
    weight = NOISE / np.sqrt(_REGULARITY * _BACKGROUND.sum())
    pools = weight * np.eye(categories).repeat(len(_BACKGROUND), axis=1)
    nengo.Connection(neurons.neurons, choice.evidence, transform=pools, synapse=None)
    return neurons
