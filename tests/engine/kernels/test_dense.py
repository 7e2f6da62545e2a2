"""Dense products give the reference's results when their rows or columns repeat."""

import nengo
import numpy as np
import pytest

from spikecat.engine.short_floats import shortened
from spikecat.engine.simulator import Simulator


def repeating(rng, rows, columns, distinct_rows, distinct_columns):
    matrix = rng.normal(size=(distinct_rows, distinct_columns))
    matrix[0] = matrix[:, 0] = 0
    matrix = matrix[rng.permutation(rows) % distinct_rows] * rng.choice([-1, 1], (rows, 1))
    return matrix[:, rng.permutation(columns) % distinct_columns] * rng.choice([-1, 1], columns)


@pytest.mark.parametrize("threads", [1, 2])
def test_repeated_rows_and_columns(threads, agree, spike_source, share_everything):
    rng = np.random.default_rng(0)
    with nengo.Network(seed=0) as network:
        shown = nengo.Node(nengo.processes.PresentInput(rng.normal(size=(3, 150)), 0.003))
        for source in shown, spike_source(150, rng):
            for distinct in (200, 150), (70, 150), (200, 33), (21, 70), (2, 2):
                target, matrix = nengo.Node(size_in=200), repeating(rng, 200, 150, *distinct)
                nengo.Connection(source, target, transform=matrix, synapse=None)
                nengo.Probe(target)
    agree(network, threads=threads)


def test_rows_that_only_look_alike_are_kept_apart(agree):
    rng = np.random.default_rng(0)
    with nengo.Network(seed=0) as network:
        target, signs = nengo.Node(size_in=100), rng.choice([-1.0, 1.0], (100, 80))
        nengo.Connection(nengo.Node(rng.normal(size=80)), target, transform=signs, synapse=None)
        nengo.Probe(target)
    agree(network)


@pytest.mark.parametrize("threads", [1, 2])
def test_only_weights_that_lose_nothing_are_stored_in_two_bytes(threads, agree, spike_source):
    rng = np.random.default_rng(0)
    exact = rng.normal(size=(277, 300))
    assert shortened(exact) == pytest.approx(exact, rel=2**-8)
    with nengo.Network(seed=0) as network:
        shown = nengo.Node(nengo.processes.PresentInput(rng.normal(size=(3, 300)), 0.003))
        for source in shown, spike_source(300, rng):
            for matrix in exact, shortened(exact):
                target = nengo.Node(size_in=277)
                nengo.Connection(source, target, transform=matrix, synapse=None)
                nengo.Probe(target)
    agree(network, threads=threads)
    with Simulator(network, dtype="float32", progress_bar=False) as sim:
        calls = [s for s in sim._open_loop().program.steps if s.name == "dense_product"]
    assert sorted(call.arguments[4].itemsize for call in calls) == [2, 2, 4, 4]
