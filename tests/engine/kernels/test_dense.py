"""Dense products give the reference's results when their rows or columns repeat."""

import nengo
import numpy as np
import pytest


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
