"""The argmax of Equation 3, as a race between spiking populations."""

# Nengo annotates no arguments, so pyright takes each one for the type of its default.
# pyright: reportArgumentType=false

from typing import Any

import nengo
import numpy as np

from ..core.random import inherited_seed, named_seed
from .pace import INHIBITION, PACE

SYNAPSE = 0.01
"""Short, so that a rest of 50 ms leaves nothing of the last race."""


class ChoiceNetwork(nengo.Network):
    """One accumulator for each category. Each adds up its evidence, and inhibits the others.

    Args:
        categories: How many accumulators race.
        neurons: Per accumulator. More resolve closer calls.
        **kwargs: `label`, `seed` and `add_to_container`, as for any network.

    Attributes:
        evidence: Takes one value per category. Only their differences count, and 1 is a large one.
        go: Takes 1 to let the accumulators race, and 0 to silence and so clear them.
        output: Gives each accumulator's level, unfiltered. The winner's grows to about 1.
    """

    def __init__(self, categories: int, neurons: int = 320, **kwargs: Any) -> None:
        kwargs.setdefault("label", "choice")
        super().__init__(**kwargs)
        seed = inherited_seed(kwargs.get("seed"), nengo.Network.context)
        own, step = np.eye(categories), SYNAPSE / PACE
        with self:
            self.evidence = nengo.Node(size_in=categories, label="evidence")
            self.go = nengo.Node(size_in=1, label="go")
            urge = nengo.Node(np.ones(categories), label="urge")
            rest = nengo.Node(size_in=1, label="rest")  # 1 - go
            nengo.Connection(urge[0], rest, synapse=None)
            nengo.Connection(self.go, rest, transform=-1, synapse=None)
            racers: Any = nengo.networks.EnsembleArray(
                neurons,
                categories,
                encoders=nengo.dists.Choice([[1]]),
                intercepts=nengo.dists.Uniform(0, 0.9),
                eval_points=nengo.dists.Uniform(0, 1),
            )
            self.output = racers.output
            for racer in racers.ensembles:
                racer.seed = named_seed(seed, "choice")  # alike, so it is fair
                silence = np.full((neurons, 1), -400.0)
                nengo.Connection(rest, racer.neurons, transform=silence, synapse=None)

            # The equation of `pace`, with the urge as its 1.
            for source, weights in (
                (urge, step * own),
                (self.evidence, step * (own - 1 / categories)),
                (racers.output, own - step * INHIBITION * (1 - own)),
            ):
                nengo.Connection(source, racers.input, transform=weights, synapse=SYNAPSE)
