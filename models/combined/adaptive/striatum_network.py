"""Equations 6 and 7 in spikes: a striatum that learns each action's value from dopamine."""

# Nengo annotates no arguments, so pyright takes each one for the type of its default.
# pyright: reportArgumentType=false

from typing import Any

import nengo
import numpy as np
from nengo.networks import EnsembleArray

from ....core.random import named_seed
from ....memory.delta_rule import ERROR, FORGETTING, GATE, GatedDelta
from ...covis.implicit import dopamine_release
from ...covis.parameters import StriatumParameters, constants

_ERRORS = np.linspace(-2.4, 2.4, 400)


class ValueStriatum(nengo.Network):
    """A synapse changes by its cortical neuron's rate, its action's tag, and dopamine.

    Args:
        cortex: Spiking neurons, each with a plastic synapse onto each action's.
        unit_rate: Their rate, in Hz, at an activation of 1.
        actions: How many there are.
        parameters: Dopamine, and damage.
        seed: Draws the neurons.

    Attributes:
        values: Gives each action's value, from -1 to 1, unfiltered.
        action, reward: During feedback, take 1 for the action that was taken, and 1 or -1.
        tag: Takes, for that action, the share of its error to correct in one second.
        forgetting: Takes the share of the weights to lose in one second.
        dopamine: Gives the dopamine that is released.
        striatum, midbrain, synapses: The two populations, and the plastic connection.
    """

    def __init__(
        self,
        cortex: nengo.Ensemble,
        unit_rate: float,
        actions: int,
        parameters: StriatumParameters,
        seed: int,
    ) -> None:
        super().__init__(label="striatum", seed=seed)
        p, spared = parameters, 1 - parameters.dopamine_depletion
        with self:
            self.action = nengo.Node(size_in=actions, label="action")
            self.reward = nengo.Node(size_in=1, label="reward")
            self.dopamine = nengo.Node(size_in=1, label="dopamine")
            self.values = nengo.Node(size_in=actions, label="values")
            self.striatum: Any = EnsembleArray(100, actions, radius=1.5, label="striatum")
            self.synapses: Any = nengo.Connection(
                cortex.neurons,
                self.striatum.input,
                transform=np.zeros((actions, int(cortex.n_neurons))),
                synapse=0.005,
                learning_rule_type=GatedDelta(actions, unit_rate, synapse=0.02),
            )
            left = 1 - p.striatal_lesion
            nengo.Connection(self.striatum.output, self.values, transform=left, synapse=None)

            # Only the action that was taken tells the midbrain what to expect.
            expected: Any = EnsembleArray(64, actions, radius=1.5, label="expected")
            nengo.Connection(self.values, expected.input, synapse=0.005)
            on = nengo.Node(1, label="on")
            for index, ensemble in enumerate(expected.ensembles):
                release = np.full((ensemble.n_neurons, 1), 4.0)
                nengo.Connection(on, ensemble.neurons, transform=-release, synapse=None)
                nengo.Connection(
                    self.action[index], ensemble.neurons, transform=release, synapse=None
                )
            for nucleus in (self.striatum, expected):
                for ensemble in nucleus.ensembles:  # alike, so that no action is favoured
                    ensemble.seed = named_seed(seed, nucleus.label)

            self.midbrain = nengo.Ensemble(200, 1, radius=2.4, label="dopamine")
            nengo.Connection(self.reward, self.midbrain, synapse=0.003)
            minus = -np.ones((1, actions))
            nengo.Connection(expected.output, self.midbrain, transform=minus, synapse=0.003)
            nengo.Connection(
                self.midbrain,
                self.dopamine,
                eval_points=_ERRORS[:, None],
                scale_eval_points=False,
                function=np.array([[dopamine_release(e, constants(p))] for e in _ERRORS]),
                transform=spared,
                synapse=0.003,
            )
            rule, scale = self.synapses.learning_rule, 1 / (p.dopamine_slope or np.inf)
            baseline = -scale * spared * p.dopamine_base
            nengo.Connection(self.dopamine, rule[GATE], transform=scale, synapse=None)
            nengo.Connection(on, rule[GATE], transform=baseline, synapse=None)
        self.tag, self.forgetting = rule[ERROR], rule[FORGETTING]
