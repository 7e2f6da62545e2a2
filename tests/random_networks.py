"""Seeded random networks, and how to compare the engine with the reference simulator on them."""

import nengo
import numpy as np
import scipy.sparse
from nengo.builder import Model

STEPS = 60


class Softplus(nengo.RectifiedLinear):
    """A user's neuron type, which must not inherit its parent's kernel."""

    def step(self, dt, J, output):
        output[...] = np.logaddexp(0, J)


def pick(rng, options):
    return options[rng.integers(len(options))]


def random_neurons(rng, smooth):
    rates = [nengo.LIFRate(), nengo.RectifiedLinear(), nengo.Sigmoid(tau_ref=0.0024), Softplus()]
    rates += [nengo.Tanh(tau_ref=0.002), nengo.AdaptiveLIFRate(tau_n=0.05)]
    if smooth:
        return pick(rng, rates[1:-1])
    others = [
        nengo.LIF(tau_rc=0.004, tau_ref=0.0005, min_voltage=-1, amplitude=0.5),
        nengo.LIF(tau_ref=0, initial_state={"voltage": nengo.dists.Uniform(-0.5, 1)}),
        nengo.AdaptiveLIF(tau_n=0.05),
        nengo.SpikingRectifiedLinear(amplitude=2),
        nengo.RegularSpiking(nengo.Tanh(tau_ref=0.002)),
        nengo.PoissonSpiking(nengo.LIFRate()),
        nengo.StochasticSpiking(nengo.Tanh(tau_ref=0.002)),
    ]
    return nengo.LIF() if rng.random() < 0.5 else pick(rng, rates + others)


def random_synapse(rng):
    lead = nengo.LinearFilter([0.002, 1], [0.01, 1])
    third_order = nengo.Alpha(0.004).combine(nengo.Lowpass(0.01))
    return pick(rng, [0.005, 0.005, 0.02, 0, nengo.Alpha(0.003), lead, third_order])


def random_part(rng, target, size):
    """The whole of an object, or a slice, a stride or a list of its dimensions."""
    start = int(rng.integers(size))
    keys = [slice(start, None), slice(None, None, 2), slice(None, None, -1), start]
    keys.append([int(index) for index in rng.permutation(size)[:3]])
    return target if rng.random() < 0.6 else target[pick(rng, keys)]


def random_transform(rng, rows, columns, scale, may_be_sparse):
    matrix = rng.normal(size=(rows, columns)) * scale / np.sqrt(columns)
    thinned = matrix * (rng.random(matrix.shape) < 0.06)
    options = [matrix, matrix, thinned]
    if may_be_sparse and thinned.any():
        options += [nengo.Sparse(m.shape, init=scipy.sparse.csr_matrix(m)) for m in options[1:]]
    if may_be_sparse and rows <= columns:
        taps = matrix[0, : columns - rows + 1, None, None]
        options.append(nengo.Convolution(1, (columns, 1), (len(taps),), (1,), init=taps))
    if may_be_sparse and rows > columns:
        taps = matrix[: rows - columns + 1, :1, None]
        options.append(
            nengo.ConvolutionTranspose(1, (columns, 1), None, (len(taps),), (1,), init=taps)
        )
    if rows == columns:
        options += [scale, matrix[0]] * 2
    return pick(rng, options)


def random_connection(rng, pre, post, forward):
    if isinstance(pre, nengo.Ensemble) and rng.random() < 0.3:
        pre = pre.neurons
    if isinstance(post, nengo.Ensemble) and rng.random() < 0.3:
        post = post.neurons
    decoded = isinstance(pre, nengo.Ensemble)
    scale = 0.003 if isinstance(pre, nengo.ensemble.Neurons) else 0.5
    computes = decoded or getattr(pre, "output", None) is not None
    function = pick(rng, [None, None, np.tanh]) if computes else None
    pre, post = random_part(rng, pre, pre.size_out), random_part(rng, post, post.size_in)
    return nengo.Connection(
        pre,
        post,
        function=function,
        transform=random_transform(rng, post.size_in, pre.size_out, scale, not decoded),
        synapse=None if forward and rng.random() < 0.5 else random_synapse(rng),
    )


def add_learning(rng, pre, post, error):
    rule = pick(rng, [nengo.PES(), nengo.RLS(), nengo.BCM(1e-11), nengo.Oja(1e-9), nengo.Voja()])
    if rule.modifies == "weights":
        weights = rng.normal(size=(post.n_neurons, pre.n_neurons)) * 1e-4
        ends = pre.neurons, post.neurons
    else:
        weights, ends = rng.normal(size=(post.dimensions, pre.dimensions)) * 0.2, (pre, post)
    connection = nengo.Connection(*ends, transform=weights, learning_rule_type=rule)
    if rule.modifies == "decoders":
        mixing = rng.normal(size=(post.dimensions, error.size_out))
        nengo.Connection(error, connection.learning_rule, transform=mixing)
    nengo.Probe(connection, "weights", sample_every=0.007)
    nengo.Probe(post, "scaled_encoders", sample_every=0.02)


def random_network(seed, smooth=False):
    rng = np.random.default_rng(seed)
    with nengo.Network(seed=seed) as network:
        inputs = [
            nengo.Node(rng.uniform(-1, 1, rng.integers(1, 80))),
            nengo.Node(lambda t: [np.sin(40 * t), np.cos(25 * t)]),
            nengo.Node(nengo.processes.WhiteSignal(0.1, high=40, seed=seed), size_out=3),
        ]
        ensembles = [
            nengo.Ensemble(
                pick(rng, [3, 16, 17, 50, 70, 130]),
                pick(rng, [1, 1, 2, 5, 18]),
                neuron_type=random_neurons(rng, smooth),
                intercepts=nengo.dists.Uniform(-0.9, 0),
                noise=nengo.processes.WhiteNoise(scale=False, seed=seed) if index == 0 else None,
                max_rates=nengo.dists.Uniform(250, 400),
                n_eval_points=100,
            )
            for index in range(rng.integers(3, 8))
        ]
        relays = [nengo.Node(size_in=rng.integers(1, 70)) for _ in range(2)]
        relays.append(nengo.Node(lambda t, x: np.sin(x + t), size_in=2))
        inner = [(ensembles + relays)[i] for i in rng.permutation(len(ensembles) + len(relays))]
        for index, post in enumerate(inner):
            random_connection(rng, pick(rng, inputs), post, forward=True)
            for source in rng.integers(len(inner), size=2):
                connection = random_connection(rng, inner[source], post, forward=source < index)
            nengo.Probe(connection, "output")
            nengo.Probe(post, synapse=pick(rng, [None, random_synapse(rng)]))
        add_learning(rng, ensembles[0], ensembles[1], inputs[1])
        nengo.Probe(inputs[0])
        for ensemble in ensembles[1:3]:
            gate = rng.normal(size=(ensemble.n_neurons, 2)) * 0.2
            nengo.Connection(inputs[1], ensemble.neurons, transform=gate, synapse=None)
        unused = nengo.Node(size_in=2)
        random_connection(rng, ensembles[1], unused, forward=True)
        for ensemble in ensembles[::2]:
            attribute = pick(rng, ensemble.neurons.probeable)
            part = random_part(rng, ensemble.neurons, ensemble.n_neurons)
            nengo.Probe(part, attribute, sample_every=pick(rng, [None, 0.0025]))
    return network


def simulate(simulator, network, **options):
    """Every probe's samples, and the final value of every signal that the model names."""
    with simulator(network, model=options.pop("model", None), progress_bar=False, **options) as sim:
        sim.run_steps(STEPS)
        results = {probe: sim.data[probe] for probe in network.all_probes}
        for owner in network.all_objects + [e.neurons for e in network.all_ensembles]:
            for name, signal in sim.model.sig[owner].items():
                if signal is not None and not signal.sparse:
                    results[owner, name] = sim.signals[signal].copy()
    return results


def reference(network):
    return simulate(nengo.Simulator, network, model=Model(), optimize=False)


def mismatches(results, expected, tolerance):
    assert results.keys() == expected.keys()
    return [
        key
        for key, value in expected.items()
        if results[key].shape != value.shape
        or not np.abs(results[key] - value).max() <= tolerance * max(np.abs(value).max(), 1e-3)
    ]
