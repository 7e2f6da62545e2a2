"""Convolutions of every shape give the reference's results, from spikes and from values."""

import nengo
import numpy as np
import pytest

from spikecat.engine.simulator import Simulator


def random_convolution(rng):
    dimensions, transposed = rng.integers(1, 3), rng.random() < 0.35
    groups = 1 if transposed else int(rng.choice([1, 1, 2, 3]))
    channels, filters = (groups * int(rng.choice([1, 1, 2, 5, 16, 19])) for _ in range(2))
    taps, strides = (tuple(rng.integers(1, top, dimensions).tolist()) for top in (6, 4))
    padding, last = str(rng.choice(["same", "valid"])), bool(rng.random() < 0.6)
    smallest = taps if padding == "valid" and not transposed else 1
    space = (smallest + rng.integers(0, 7, dimensions)).tolist()

    def shape(space, depth):
        return (*space, depth) if last else (depth, *space)

    options = {"kernel_size": taps, "strides": strides, "padding": padding, "channels_last": last}
    if not transposed:
        return nengo.Convolution(filters, shape(space, channels), groups=groups, **options)
    least = np.multiply(np.subtract(space, 1), strides) + (taps if padding == "valid" else 1)
    options["output_shape"] = shape((least + rng.integers(strides)).tolist(), filters)
    return nengo.ConvolutionTranspose(filters, shape(space, channels), **options)


def convolutions(seed, spike_source):
    rng = np.random.default_rng(seed)
    with nengo.Network(seed=seed) as network:
        for _ in range(12):
            transform = random_convolution(rng)
            images = rng.normal(size=(3, transform.size_in))
            shown = nengo.Node(nengo.processes.PresentInput(images, 0.002))
            for source in shown, spike_source(transform.size_in + 2, rng)[2:]:
                target = nengo.Node(size_in=transform.size_out)
                nengo.Connection(source, target, transform=transform, synapse=None)
                nengo.Probe(target)
    return network


@pytest.mark.parametrize("seed", range(8))
def test_random_shapes_match_the_reference(seed, agree, spike_source, share_everything):
    agree(convolutions(seed, spike_source), steps=8, threads=1 + seed % 3)


def test_threads_change_no_bit(dtype, spike_source, share_everything):
    network, results = convolutions(8, spike_source), []
    for threads in 1, 2:
        with Simulator(network, dtype=dtype, threads=threads, progress_bar=False) as sim:
            sim.run_steps(8)
        results.append(np.hstack([sim.data[probe] for probe in network.all_probes]))
    assert np.array_equal(*results)


def test_three_dimensions_are_refused_as_in_nengo():
    with nengo.Network() as network:
        transform = nengo.Convolution(1, (3, 3, 3, 1), (2, 2, 2), (1, 1, 1))
        nengo.Connection(nengo.Node(np.ones(27)), nengo.Node(size_in=8), transform=transform)
    with pytest.raises(NotImplementedError, match="2D"):
        Simulator(network, progress_bar=False)
