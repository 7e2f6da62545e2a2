"""Action selection through the basal ganglia and the thalamus."""

# Nengo annotates no arguments, so pyright takes each one for the type of its default.
# pyright: reportArgumentType=false

from itertools import permutations
from typing import Any

import nengo
import numpy as np
from nengo.dists import Choice

from ...core.errors import whole_number
from ...core.random import inherited_seed, named_seed

MAX_ACTIONS = 32
TOP_UTILITY = 1.0
"""Within the narrow range in which Nengo's basal ganglia select well."""
COMPARATOR_INTERCEPTS = 0.9 * np.linspace(0, 1, 16) ** 3


class ActionSelection(nengo.Network):
    """Nengo's basal ganglia and thalamus, made to choose the largest value, whatever its size.

    Interneurons lower each action's utility by how far it trails each rival. So the best action
    has the same utility whether the values are hundredths or ones, and never saturates.

    Args:
        actions: How many there are to choose from.
        gain: Multiplies the differences between inputs. Higher resolves smaller ones, and more
            noise.
        neurons: In each nucleus, for each action.
        **kwargs: `label`, `seed` and `add_to_container`, as for any network.

    Attributes:
        input: One value for each action. It may be unfiltered spikes.
        output: Near 1 for the chosen action and 0 for the rest, as unfiltered spikes.
    """

    def __init__(self, actions: int, gain: float = 10.0, neurons: int = 32, **kwargs: Any) -> None:
        actions = whole_number("The number of actions", actions, 2, MAX_ACTIONS)
        kwargs.setdefault("label", "action selection")
        super().__init__(**kwargs)
        seed = inherited_seed(kwargs.get("seed"), nengo.Network.context)
        with self:
            self.input = nengo.Node(size_in=actions, label="utilities")
            self.basal_ganglia = nengo.networks.BasalGanglia(
                actions, neurons, input_bias=TOP_UTILITY
            )
            self.thalamus = nengo.networks.Thalamus(actions, neurons)
            action, rival = np.eye(actions)[np.array(list(permutations(range(actions), 2))).T]
            trailing: Any = nengo.networks.EnsembleArray(
                len(COMPARATOR_INTERCEPTS),
                len(action),
                encoders=Choice([[1]]),
                intercepts=COMPARATOR_INTERCEPTS,
                label="interneurons",
            )
            gaps = gain * (rival - action)
            nengo.Connection(self.input, trailing.input, transform=gaps, synapse=0.01)
            nengo.Connection(trailing.output, self.basal_ganglia.input, transform=-action.T)
            nengo.Connection(self.basal_ganglia.output, self.thalamus.input)
        self.output = self.thalamus.output
        # Every action gets the same neurons, or the luck of the draw would favour one of them.
        for nucleus in (trailing, *self.basal_ganglia.networks, self.thalamus.actions):
            for ensemble in nucleus.ensembles:
                ensemble.seed = named_seed(seed, str(nucleus.label))
