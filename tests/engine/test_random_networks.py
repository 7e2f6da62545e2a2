"""Seeded random networks give the reference simulator's results, probe by probe."""

import numpy as np
import pytest
from random_networks import mismatches, random_network, reference, simulate

from spikecat.engine.simulator import Simulator

pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered in exp")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_double_precision_matches_the_reference(seed):
    network = random_network(seed)
    results = simulate(Simulator, network, optimize=seed % 8 != 0)
    assert mismatches(results, reference(network), 1e-8) == []


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 112))
def test_single_precision_matches_where_no_spike_can_move(seed):
    network = random_network(seed, smooth=True)
    results = simulate(Simulator, network, dtype="float32")
    assert {value.dtype for value in results.values()} == {np.dtype("float32")}
    assert mismatches(results, reference(network), 2e-3) == []


@pytest.mark.slow
def test_the_comparison_notices_a_slightly_different_step():
    network = random_network(1)
    wrong = mismatches(simulate(Simulator, network, dt=0.0010001), reference(network), 1e-8)
    assert len(set(wrong) & set(network.all_probes)) > len(network.all_probes) / 2
