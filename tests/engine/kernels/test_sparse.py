"""Sparse products give the reference's results, however their matrices are stored and shared."""

import nengo
import numpy as np
import pytest
import scipy.sparse


def connect(source, matrix):
    target = nengo.Node(size_in=matrix.shape[0])
    transform = nengo.Sparse(matrix.shape, init=scipy.sparse.csr_matrix(matrix))
    nengo.Connection(source, target, transform=transform, synapse=None)
    nengo.Probe(target)


def random_matrix(rng, rows, columns, per_column, one_weight):
    sources = np.repeat(np.arange(columns), rng.integers(2 * per_column + 1, size=columns))
    targets = rng.integers(rows, size=len(sources))
    matrix = scipy.sparse.csc_array((np.ones(len(sources)), (targets, sources)), (rows, columns))
    weights = np.repeat(rng.normal(size=columns), np.diff(matrix.indptr))
    matrix.data = weights if one_weight else rng.normal(size=matrix.nnz)
    return matrix


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("one_weight", [False, True])
def test_random_matrices(one_weight, threads, agree, spike_source, share_everything):
    rng = np.random.default_rng(threads)
    with nengo.Network(seed=0) as network:
        for columns in 20, 64, 65, 300:
            values = rng.normal(size=(3, columns)) * (rng.random((3, columns)) < 0.5)
            shown = nengo.Node(nengo.processes.PresentInput(values, 0.003))
            for source in shown, spike_source(columns, rng):
                for rows in rng.integers(100, 400, size=2):
                    connect(source, random_matrix(rng, rows, columns, 5, one_weight))
    agree(network, threads=threads)


@pytest.mark.parametrize("per_column", [3, 100])
def test_more_rows_than_two_bytes_can_number(per_column, agree, spike_source):
    rng = np.random.default_rng(0)
    with nengo.Network(seed=0) as network:
        connect(spike_source(50, rng), random_matrix(rng, 140_000, 50, per_column, False))
    agree(network, steps=4)
