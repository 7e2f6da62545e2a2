"""Equations 1 and 6 in spikes: a cortex that adapts to what it sees, and a sparse one after it."""

# Nengo annotates no arguments, so pyright takes each one for the type of its default.
# pyright: reportArgumentType=false

from typing import Any

import nengo
import numpy as np

from ....engine.short_floats import shortened
from ....memory.delta_rule import ERROR, FORGETTING, GATE, GatedDelta
from ....memory.paired import Paired
from ....memory.tuning import SPREAD, share_tunings
from ...covis.striatum import FULL_RATE, linear_neurons
from ..cortex import Cortex, mean_activation
from .equations import LONGEST

_REST, _RELAY_GAIN = 0.75, 3.0
"""A relay neuron's activation at rest, and its change for an element of 1."""
_SMOOTH = nengo.Alpha(0.01)
"""Adaptation leaves about a third of a percept, so IT's spikes must be well smoothed."""
SPARSE_GAIN = 4.0
"""Spreads a sparse pattern, whose largest element is near 0.3, over the neurons' range."""


class AdaptingCortex(nengo.Network):
    """Learned inhibition takes from a percept what recent ones have led it to expect.

    Args:
        dimensions: Of the percept.
        gain: g: amplifies what is left.
        floor: Lambda: the synapses forget this much of what they would learn.
        seed: Draws the neurons.

    Attributes:
        input, output: The percept, and the adapted pointer, both unfiltered.
        adapting: Takes the share of the way to go in one second.
        synapses: The plastic connection.
    """

    def __init__(self, dimensions: int, gain: float, floor: float, seed: int) -> None:
        super().__init__(label="adapting cortex", seed=seed)
        with self:
            self.input = nengo.Node(size_in=dimensions, label="percept")
            self.adapting = nengo.Node(size_in=1, label="adapting")
            unexpected = nengo.Node(size_in=dimensions, label="unexpected")
            residue = nengo.Node(size_in=dimensions, label="residue")
            relay: Any = linear_neurons(2 * dimensions, 1, "relay", seed)
            rest = nengo.Node(np.full(2 * dimensions, _REST), label="rest")
            nengo.Connection(rest, relay.neurons, synapse=None)
            for half, sign in (relay.neurons[:dimensions], 1), (relay.neurons[dimensions:], -1):
                nengo.Connection(self.input, half, transform=sign * _RELAY_GAIN, synapse=0.002)
            nengo.Connection(self.input, unexpected, synapse=0.002)
            difference = 2 * _RELAY_GAIN * FULL_RATE
            self.synapses: Any = nengo.Connection(
                relay.neurons,
                unexpected,
                transform=Paired(np.zeros((dimensions, dimensions))),
                synapse=None,
                learning_rule_type=GatedDelta(dimensions, difference, synapse=_SMOOTH),
            )
            nengo.Connection(unexpected, residue, synapse=_SMOOTH)
            rule = self.synapses.learning_rule
            nengo.Connection(residue, rule[ERROR], transform=-1, synapse=None)
            nengo.Connection(self.adapting, rule[GATE], synapse=None)
            nengo.Connection(self.adapting, rule[FORGETTING], transform=floor, synapse=None)

            radius = 0.8 * LONGEST * SPREAD / dimensions**0.5
            self.adapted: Any = nengo.networks.EnsembleArray(
                32, dimensions, radius=radius, label="adapted"
            )
            share_tunings(self.adapted, seed)
            nengo.Connection(residue, self.adapted.input, transform=gain, synapse=None)
        self.output = self.adapted.output


def sparse_cortex(pointer: nengo.Node, wiring: Cortex, threshold: float, seed: int) -> Any:
    """Neurons that inhibit one another, so that the same few in a hundred fire for any pointer.

    Args:
        pointer: Their input, already filtered.
        wiring: Their preferred directions.
        threshold: In standard deviations of their input.
        seed: The ensemble's.
    """
    count = len(wiring.encoders)
    cortex = linear_neurons(count, 1, "sparse cortex", seed)
    weights = shortened(SPARSE_GAIN * wiring.encoders)  # quicker, and far finer than spikes
    nengo.Connection(pointer, cortex.neurons, transform=weights, synapse=None)
    # At this strength, the inhibition settles at `threshold` SDs of the input, whatever its size.
    strength = threshold / (count * mean_activation(threshold) * FULL_RATE)
    pool = nengo.Node(size_in=1, label="inhibition")
    nengo.Connection(cortex.neurons, pool, transform=np.full((1, count), strength), synapse=0.003)
    nengo.Connection(pool, cortex.neurons, transform=-np.ones((count, 1)), synapse=None)
    return cortex
