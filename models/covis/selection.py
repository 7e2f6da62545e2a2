"""Action selection through the basal ganglia and the thalamus."""

# Nengo annotates no arguments, so pyright takes each one for the type of its default.
# pyright: reportArgumentType=false

from typing import Any

import nengo
import numpy as np

from ...core.errors import whole_number
from ...core.random import named_seed

MAX_ACTIONS = 32
RESTING_UTILITY = 0.8
"""The middle of the range in which Nengo's basal ganglia select well."""


class ActionSelection(nengo.Network):
    """Nengo's basal ganglia and thalamus, made to choose the largest of some small values.

    Parameters
    ----------
    actions
        How many there are to choose from.
    gain
        Multiplies each input's lead over the mean. Higher resolves smaller leads, and saturates
        sooner.
    neurons
        In each nucleus, for each action.

    Attributes
    ----------
    input
        One value an action. It may be unfiltered spikes.
    output
        Near 1 for the chosen action and 0 for the rest, as unfiltered spikes.
    """

    def __init__(self, actions: int, gain: float = 10.0, neurons: int = 32, **kwargs: Any) -> None:
        actions = whole_number("The number of actions", actions, 2, MAX_ACTIONS)
        kwargs.setdefault("label", "action selection")
        super().__init__(**kwargs)
        with self:
            self.input = nengo.Node(size_in=actions, label="utilities")
            self.basal_ganglia = nengo.networks.BasalGanglia(
                actions, neurons, input_bias=RESTING_UTILITY
            )
            self.thalamus = nengo.networks.Thalamus(actions, neurons)
            leads = gain * (np.eye(actions) - 1 / actions)
            nengo.Connection(self.input, self.basal_ganglia.input, transform=leads, synapse=0.01)
            nengo.Connection(self.basal_ganglia.output, self.thalamus.input)
        self.output = self.thalamus.output
        # Every action gets the same neurons, or the luck of the draw would favour one of them.
        for nucleus in (*self.basal_ganglia.networks, self.thalamus.actions):
            for ensemble in nucleus.ensembles:
                ensemble.seed = named_seed(kwargs.get("seed") or 0, str(nucleus.label))
