"""The networks that simulators.py times: Nengo's stock ones at any size, and our full model."""

from collections.abc import Callable

import nengo
import numpy as np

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


STOCK: dict[str, Callable[[int], None]] = {
    make.__name__.replace("_", "-"): make
    for make in (
        integrator,
        ensemble_array,
        circular_convolution,
        basal_ganglia,
        pes_learning,
        python_nodes,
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
    return network
