"""The networks that simulators.py times: Nengo's stock ones at any size, and our full model."""

import importlib
from collections.abc import Callable
from typing import Any

import nengo
import numpy as np
import scipy.sparse

SEED = 1


def _constant(dimensions: int, norm: float = 0.8, seed: int = SEED) -> nengo.Node:
    vector = np.random.default_rng(seed).normal(size=dimensions)
    return nengo.Node(norm * vector / np.linalg.norm(vector))


def _split(neurons: int, usual_size: int) -> tuple[int, int]:
    """The size and number of equal ensembles: up to 1,000 of the usual size, then larger ones."""
    count = min(-(-neurons // usual_size), 1000)
    return neurons // count, count


def integrator(neurons: int) -> None:
    """About `neurons` neurons, in recurrent one-dimensional ensembles of 500."""
    size, count = _split(neurons, 500)
    drive = _constant(1)
    for _ in range(count):
        memory = nengo.Ensemble(size, 1)
        nengo.Connection(drive, memory, transform=0.1, synapse=0.1)
        nengo.Connection(memory, memory, synapse=0.1)
        nengo.Probe(memory, synapse=0.01)


def ensemble_array(neurons: int) -> None:
    """About `neurons` neurons, in one-dimensional ensembles of 100."""
    size, count = _split(neurons, 100)
    array = nengo.networks.EnsembleArray(size, count)
    nengo.Connection(_constant(count), array.input)
    nengo.Probe(array.output, synapse=0.01)


def circular_convolution(neurons: int) -> None:
    """About `neurons` neurons: 200 per product, in as many dimensions as that allows, up to 512."""
    frequencies = min(max(neurons // 800, 1), 257)
    dimensions = max(2 * (frequencies - 1), 1)
    binding = nengo.networks.CircularConvolution(neurons // (4 * frequencies), dimensions)
    nengo.Connection(_constant(dimensions), binding.input_a)
    nengo.Connection(_constant(dimensions, seed=SEED + 1), binding.input_b)
    nengo.Probe(binding.output, synapse=0.01)


def basal_ganglia(neurons: int) -> None:
    """About `neurons` neurons: five ensembles per action, of 100 until there are 200 actions."""
    actions = min(max(neurons // 500, 2), 200)
    selector = nengo.networks.BasalGanglia(actions, neurons // (5 * actions))
    nengo.Connection(nengo.Node(np.linspace(0.1, 0.8, actions)), selector.input, synapse=None)
    nengo.Probe(selector.output, synapse=0.01)


def pes_learning(neurons: int) -> None:
    """About `neurons` neurons, in pairs of 2-D ensembles of 500 that learn to communicate."""
    size, count = _split(neurons // 2, 500)
    target = _constant(2)
    for _ in range(count):
        pre, post, error = nengo.Ensemble(size, 2), nengo.Ensemble(size, 2), nengo.Node(size_in=2)
        nengo.Connection(target, pre)
        learned = nengo.Connection(
            pre.neurons, post, transform=np.zeros((2, size)), learning_rule_type=nengo.PES()
        )
        nengo.Connection(post, error)
        nengo.Connection(target, error, transform=-1)
        nengo.Connection(error, learned.learning_rule, synapse=None)
        nengo.Probe(post, synapse=0.01)


def python_nodes(neurons: int) -> None:
    """About `neurons` neurons between two Python functions, which no simulator can compile."""
    size, count = _split(neurons, 100)
    array = nengo.networks.EnsembleArray(size, count)
    phases = np.linspace(0, np.pi, count)
    nengo.Connection(nengo.Node(lambda t: np.sin(8 * t + phases)), array.input)
    reader = nengo.Node(lambda t, x: np.tanh(x), size_in=count)
    nengo.Connection(array.output, reader)
    nengo.Probe(reader)


def _array_of(kind: nengo.neurons.NeuronType, neurons: int) -> None:
    size, count = _split(neurons, 100)
    array = nengo.networks.EnsembleArray(size, count, neuron_type=kind, n_eval_points=100)
    nengo.Connection(_constant(count), array.input)
    nengo.Probe(array.output, synapse=0.01)


def lif_rate(neurons: int) -> None:
    """About `neurons` LIFRate neurons, in ensembles of 100."""
    _array_of(nengo.LIFRate(), neurons)


def poisson(neurons: int) -> None:
    """About `neurons` neurons that fire at random at LIF rates, in ensembles of 100."""
    _array_of(nengo.PoissonSpiking(nengo.LIFRate()), neurons)


def stochastic(neurons: int) -> None:
    """As `poisson`, with the expected count of spikes rounded up or down at random."""
    _array_of(nengo.StochasticSpiking(nengo.LIFRate()), neurons)


def regular_spiking(neurons: int) -> None:
    """As `poisson`, with evenly spaced spikes."""
    _array_of(nengo.RegularSpiking(nengo.LIFRate()), neurons)


class Leaky(nengo.RectifiedLinear):
    """A user's neuron type, which has no kernel: a rate that follows the current with a lag."""

    state = {"level": nengo.dists.Choice([0.0])}  # noqa: RUF012

    def step(self, dt: float, J: Any, output: Any, level: Any = None) -> None:
        if level is None:  # the builder asks for the steady rate
            level = J
        else:
            level += (J - level) * dt / 0.01
        output[...] = np.maximum(level, 0)


def own_neurons(neurons: int) -> None:
    """About `neurons` neurons of a user's type, in ensembles of 100 that have 1 to 3 relays."""
    size, count = _split(neurons, 100)
    drive = _constant(1)
    for index in range(count):
        source = drive
        for _ in range(1 + index % 3):
            source, previous = nengo.Node(size_in=1), source
            nengo.Connection(previous, source, synapse=None)
        ensemble = nengo.Ensemble(size, 1, neuron_type=Leaky(), n_eval_points=100)
        nengo.Connection(source, ensemble, synapse=None)
        nengo.Probe(ensemble, synapse=0.01)


def processes(neurons: int) -> None:
    """About `neurons` noisy neurons, in ensembles of 100 that follow each of Nengo's processes."""
    size, count = _split(neurons, 100)
    array = nengo.networks.EnsembleArray(size, count, n_eval_points=100)
    array.ea_ensembles[0].noise = nengo.processes.WhiteNoise(nengo.dists.Gaussian(0, 0.01))
    levels = np.random.default_rng(SEED).uniform(-0.2, 0.2, (3, count))
    for process in (
        nengo.processes.WhiteSignal(1.0, high=5, rms=0.2),
        nengo.processes.FilteredNoise(dist=nengo.dists.Gaussian(0, 0.01)),
        nengo.processes.Piecewise(dict(zip((0, 0.1, 0.5), levels, strict=True))),
        nengo.processes.PresentInput(levels, 0.1),
    ):
        nengo.Connection(nengo.Node(process, size_out=count), array.input)
    nengo.Probe(array.output, synapse=0.01)


def _layer(bias: np.ndarray, **options: Any) -> Any:
    """LIF neurons whose current is their bias plus what is connected to them."""
    size = len(bias)
    gain, encoders = np.ones(size), np.ones((size, 1))
    return nengo.Ensemble(size, 1, gain=gain, bias=bias, encoders=encoders, **options).neurons


def convolution(neurons: int) -> None:
    """About `neurons` LIF neurons in three layers, which see a new image every 0.1 s.

    The layers have 16, 32 and 64 filters of 3 x 3, and the last two have a stride of 2.
    """
    rng = np.random.default_rng(SEED)
    side = max(round((neurons / 28) ** 0.5), 4)
    images = nengo.processes.PresentInput(rng.normal(size=(5, side * side)), 0.1)
    source, shape, scale = nengo.Node(images), (side, side, 1), 1.0
    for filters, stride in (16, 1), (32, 2), (64, 2):
        weights = rng.normal(size=(3, 3, shape[-1], filters)) * scale / np.sqrt(9 * shape[-1])
        transform = nengo.Convolution(
            filters, shape, strides=(stride, stride), padding="same", init=weights
        )
        layer = _layer(np.full(transform.size_out, 1.1))
        nengo.Connection(source, layer, transform=transform, synapse=0.005)
        source, shape, scale = layer, transform.output_shape.shape, 0.02
    nengo.Probe(source[:64], synapse=0.01)


#: Of `sparse_recurrent`: synapses for each neuron, and their time constant in seconds.
FAN_OUT, TAU_SYNAPSE = 80, 0.005


def recurrent_wiring(neurons: int) -> tuple[np.ndarray, np.ndarray, Any]:
    """Biases, first voltages and weights of `neurons` neurons, a fifth of which inhibit."""
    rng = np.random.default_rng(SEED)
    sources = rng.integers(neurons, size=neurons * FAN_OUT)
    targets = np.repeat(np.arange(neurons), FAN_OUT)
    strengths = np.where(sources < 0.8 * neurons, 1e-4, -5e-4) * rng.uniform(0.5, 1.5, len(sources))
    weights = scipy.sparse.csr_matrix((strengths, (targets, sources)), shape=(neurons, neurons))
    return rng.uniform(1.0, 1.18, neurons), rng.uniform(size=neurons), weights


def sparse_recurrent(neurons: int) -> None:
    """`neurons` LIF neurons that each hear 80 others, and fire at about 18 Hz."""
    bias, voltage, weights = recurrent_wiring(neurons)
    layer = _layer(bias, neuron_type=nengo.LIF(initial_state={"voltage": voltage}))
    transform = nengo.Sparse(weights.shape, init=weights)
    nengo.Connection(layer, layer, transform=transform, synapse=TAU_SYNAPSE)


def question_answering(neurons: int) -> None:
    """About `neurons` neurons that bind, remember and unbind pointers. It needs nengo-spa."""
    spa: Any = importlib.import_module("nengo_spa")
    dimensions = 16 * max(round(neurons / 900 / 16), 1)  # each takes about 900 neurons

    def pointers(period: float, *names: str) -> Any:
        def current(t: float) -> str:
            return names[int(t / period) % len(names)]

        return spa.Transcode(current, output_vocab=dimensions)

    with spa.Network(seed=SEED):
        colour, shape = pointers(0.25, "RED", "BLUE"), pointers(0.25, "CIRCLE", "SQUARE")
        cue = pointers(0.1, "0", "CIRCLE", "RED", "0", "SQUARE", "BLUE")
        memory, answer = spa.State(dimensions, feedback=1.0), spa.State(dimensions)
        colour * shape >> memory  # pyright: ignore[reportUnusedExpression]
        memory * ~cue >> answer  # pyright: ignore[reportUnusedExpression]
        nengo.Probe(answer.output, synapse=0.03)


STOCK: dict[str, Callable[[int], None]] = {
    make.__name__.replace("_", "-"): make
    for make in (
        integrator,
        ensemble_array,
        circular_convolution,
        basal_ganglia,
        pes_learning,
        python_nodes,
        convolution,
        sparse_recurrent,
        lif_rate,
        poisson,
        stochastic,
        regular_spiking,
        own_neurons,
        processes,
        question_answering,
    )
}
FULL_MODEL = "full-model"


def _full_model() -> nengo.Network:
    """The model of Posner-Keele, looking at an image."""
    from spikecat.models.pointer.model import Pointer
    from spikecat.models.pointer.network import PointerCircuit
    from spikecat.vision.system import PIXELS

    circuit = PointerCircuit(Pointer(), 3)
    circuit.inputs["stimulus"].output = np.sqrt(2) * np.sin(np.arange(PIXELS) / 40)
    circuit.inputs["judge"].output = np.ones(1)
    return circuit


def make_network(name: str, neurons: int) -> nengo.Network:
    """A network to time.

    Args:
        name: A key of `STOCK`, or `FULL_MODEL`.
        neurons: About how many it should have. The full model has its own size.
    """
    if name == FULL_MODEL:
        return _full_model()
    with nengo.Network(seed=SEED) as network:
        if neurons > 100_000:  # rough decoders cost the same to run, and far less to solve
            network.config[nengo.Ensemble].n_eval_points = 100
        STOCK[name](neurons)
    if neurons > 100_000:  # the basal ganglia's own solver would take minutes
        for connection in network.all_connections:
            if isinstance(connection.pre_obj, nengo.Ensemble):
                connection.solver = nengo.solvers.LstsqL2()
    return network
