import nengo
import numpy as np
import pytest

import spikecat
from spikecat.memory.delta_rule import GatedDelta
from spikecat.memory.paired import Paired
from spikecat.memory.pointers import LastingMemory, Memory, balanced_labels, make_labels

DIMENSIONS = 16


def pointers(categories, percepts):
    rng = np.random.default_rng(0)
    return balanced_labels(categories, DIMENSIONS, rng), make_labels(percepts, DIMENSIONS, rng)


def test_a_match_tends_to_the_share_of_answers_less_chance_while_a_sum_keeps_growing():
    labels, (percept, _) = pointers(3, 2)
    lasting, summing = LastingMemory(labels, rate=0.02), Memory(labels)
    for category in np.tile([0, 0, 1, 0], 250):
        lasting.store(percept, category)
        summing.store(percept, category)
    assert lasting.evidence(percept) == pytest.approx(np.array([0.75, 0.25, 0]) - 1 / 3, abs=0.02)
    assert summing.evidence(percept).max() > 100


@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize("simulator", [nengo.Simulator, spikecat.Simulator])
def test_the_gated_rule_learns_only_while_its_gate_is_open_and_forgets_when_told(simulator, paired):
    inputs = {0: [0.5, -1, 0, 0], 0.1: [0.5, -1, 2, 0], 0.3: [0, 0, 0, 0], 0.4: [0, 0, 0, 5]}
    with nengo.Network() as network:
        rates, bias = nengo.RectifiedLinear(), [100, 10, 40, 90] if paired else [60, 80]
        pre = nengo.Ensemble(len(bias), 1, neuron_type=rates, gain=np.ones(len(bias)), bias=bias)
        weights = Paired(np.zeros((2, 2))) if paired else np.zeros((2, 2))
        post, rule = nengo.Node(size_in=2), GatedDelta(2, unit_rate=100)
        synapses = nengo.Connection(
            pre.neurons, post, transform=weights, synapse=None, learning_rule_type=rule
        )
        told = nengo.Node(nengo.processes.Piecewise(inputs))
        nengo.Connection(told, synapses.learning_rule, synapse=None)
        probe = nengo.Probe(post)
    with simulator(network, progress_bar=False) as sim:
        sim.run(0.6)
    learned = 2 * 0.2 * np.array([0.5, -1])  # the gate, times its seconds, times the error
    assert not sim.data[probe][90].any()
    assert sim.data[probe][390] == pytest.approx(learned, rel=0.01)
    assert sim.data[probe][-1] == pytest.approx(learned * np.exp(-1), rel=0.01)


@pytest.mark.slow
def test_a_thousand_trials_in_spikes_neither_fill_the_memory_nor_let_it_drift():
    (labels, percepts), answers = pointers(2, 4), [0, 1, 1, 0]
    with nengo.Network(seed=0) as network:
        memory = spikecat.MemoryNetwork(labels, 2, 48, store_time=0.05, learning_rate=0.2)
        shown, told = nengo.Node(np.zeros(DIMENSIONS)), nengo.Node(np.zeros(2))
        nengo.Connection(shown, memory.percept)
        nengo.Connection(told, memory.category, synapse=None)
        probe = nengo.Probe(memory.evidence)
    assert max(c.synapse.tau for c in network.all_connections if c.synapse) <= 0.2

    def hold(seconds, percept, category=0):
        sim.signals[sim.model.sig[shown]["out"]] = percept
        sim.signals[sim.model.sig[told]["out"]] = category
        sim.clear_probes()
        sim.run(seconds)
        return sim.data[probe][-100:].mean(axis=0)

    def train(passes):
        for percept, answer in [*zip(percepts, answers, strict=True)] * passes:
            hold(0.04, percept)
            hold(0.05, percept, np.eye(2)[answer])
        return np.array([hold(0.15, percept) for percept in percepts])

    with spikecat.Simulator(network, dtype="float32", progress_bar=False) as sim:
        early, late = train(25), train(225)
        hold(20, percepts[0])
        rested = train(0)
    for evidence in (early, late):
        assert evidence == pytest.approx(np.eye(2)[answers] - 0.5, abs=0.12)
    assert rested == pytest.approx(late, abs=0.04)


@pytest.mark.parametrize("backend", ["rate", pytest.param("spiking", marks=pytest.mark.slow)])
def test_pointer_can_have_the_lasting_memory(backend):
    images = np.random.default_rng(0).random((2, 30, 30))
    task = spikecat.Task(("a", "b"), tuple(map(spikecat.Stimulus, images)))
    model = spikecat.Pointer(memory="lasting", memory_rate=0.5, neurons=16, capacity=2)
    learner, order = model.learner(task, spikecat.Context(backend=backend)), np.tile([0, 1], 12)
    answers = learner.run(order, order, True)
    assert answers.responses[-8:].tolist() == order[-8:].tolist()
    assert answers.columns["margin"][-8:] == pytest.approx(1, abs=0.25)
