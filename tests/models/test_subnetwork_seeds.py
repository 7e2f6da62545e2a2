"""Our subnetworks follow their parent's seed, as Nengo's do."""

import nengo
import numpy as np
import pytest

import spikecat

MAKERS = {
    "vision": lambda **options: spikecat.VisionNetwork(**options),
    "memory": lambda **options: spikecat.MemoryNetwork(np.eye(2, 4), neurons=10, **options),
    "striatum": lambda **options: spikecat.StriatumNetwork(nengo.Ensemble(20, 1), **options),
}


def drawn(make, parent, **options):
    """The ensembles' seeds in two such networks, inside an unseeded one inside the parent."""
    with nengo.Network(seed=parent), nengo.Network():
        return [[each.seed for each in make(**options).all_ensembles] for _ in range(2)]


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
def test_the_parents_seed_draws_the_neurons_unless_they_have_their_own(make):
    first, sibling = drawn(make, 1)
    assert drawn(make, 1) == [first, sibling]
    assert not set(first) & {*sibling, *drawn(make, 2)[0]}
    assert drawn(make, 1, seed=0) == drawn(make, 2, seed=0)
    assert drawn(make, None) != drawn(make, None)
