from functools import partial

import nengo
import numpy as np
import pytest

import spikecat
from spikecat import VentralNetwork, VentralSystem
from spikecat.core.errors import SpikecatError
from spikecat.models.backends.circuit import Circuit
from spikecat.models.backends.start import start
from spikecat.models.base import Context
from spikecat.vision.training.drawings import outline

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def retinas():
    rng = np.random.default_rng(0)
    images = [outline("star", rng, "red"), rng.random((50, 50)) > 0.995, rng.random((60, 40, 3))]
    return VentralSystem.load().retinas(images)


def record(simulator_class, retinas, **options):
    """The mean output and rates from 50 to 150 ms after each retina appears."""
    with nengo.Network(seed=0) as network:
        vision = VentralNetwork()
        shown = nengo.Node(nengo.processes.PresentInput(retinas, 0.15))
        nengo.Connection(shown, vision.input, synapse=None)
        targets = [vision.output, *(layer.neurons for layer in vision.layers.values())]
        probes = [nengo.Probe(target) for target in targets]
    assert {type(each.neuron_type) for each in network.all_ensembles} == {nengo.LIF}
    assert all(node.output is None for node in vision.all_nodes)
    with simulator_class(network, progress_bar=False, **options) as simulator:
        simulator.run(0.15 * len(retinas))
    return [simulator.data[p].reshape(len(retinas), 150, -1)[:, 50:].mean(axis=1) for p in probes]


def assert_follows_the_rates(recording, retinas):
    system = VentralSystem.load()
    heard, *layers = recording
    cosines = heard / np.linalg.norm(heard, axis=1)[:, None] @ system.pointers(retinas).T
    assert cosines.diagonal().min() > 0.98
    assert cosines[~np.eye(len(retinas), dtype=bool)].max() < 0.7
    for counted, rates in zip(layers, system.rates(retinas), strict=True):
        assert counted.mean() == pytest.approx(rates.mean(), rel=0.1)
        assert np.corrcoef(counted.ravel(), rates.ravel())[0, 1] > 0.97


def test_spikes_follow_the_rates_in_our_simulator(retinas):
    assert_follows_the_rates(record(spikecat.Simulator, retinas), retinas)


def test_spikes_follow_the_rates_in_nengo(retinas):
    assert_follows_the_rates(record(nengo.Simulator, retinas, optimize=False), retinas)


class Seeing(Circuit):
    def __init__(self):
        super().__init__("seeing", seed=0)
        with self:
            vision = VentralNetwork()
            nengo.Connection(self.add_input("retina", VentralSystem.inputs), vision.input, None)
            self.add_output("heard", vision.output)
            for name, layer in vision.layers.items():
                self.add_output(name, layer.neurons)


def test_spikes_follow_the_rates_in_nengo_dl(retinas, run_batched):
    def look(retina):
        outputs = start(Context(backend="nengo-dl"), Seeing).run(0.15, retina=retina)
        return [steps[50:].mean(axis=0) for steps in outputs.values()]

    seen = run_batched([partial(look, retina) for retina in retinas])
    assert_follows_the_rates([np.array(each) for each in zip(*seen, strict=True)], retinas)


def test_pointer_learns_three_moved_shapes_in_spikes():
    examples = 2

    class Shapes(spikecat.Experiment):
        name = "shapes"

        def categories(self):
            return ("ring", "triangle", "cross")

        def items(self, subject):
            rng = subject.stream("drawings")
            return [
                spikecat.Item(f"{shape}{n}", spikecat.Stimulus(outline(shape, rng)), shape)
                for n in range(examples + 1)
                for shape in self.categories()
            ]

        def schedule(self, subject, items):
            yield spikecat.Block(np.arange(3 * examples), ask=False)
            yield spikecat.Block(np.arange(3 * examples, len(items)), "test")

    model = spikecat.Pointer(vision="ventral", neurons=48)
    run = spikecat.run(Shapes(), model, "spiking", 1, controls=False, jobs=1, progress=False)
    assert run.trials.query("phase == 'test'")["correct"].tolist() == [True] * 3


def test_the_parents_seed_sets_the_voltages():
    def voltages(seed):
        with nengo.Network(seed=seed):
            return VentralNetwork().layers["IT"].neuron_type.initial_state["voltage"]

    np.testing.assert_array_equal(voltages(1), voltages(1))
    assert not np.array_equal(voltages(1), voltages(2))


def test_a_synapse_in_milliseconds_is_refused():
    with pytest.raises(SpikecatError, match="seconds"):
        VentralNetwork(synapse=5)
