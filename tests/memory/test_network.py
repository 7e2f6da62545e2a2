import nengo
import numpy as np
import pytest

import spikecat
from spikecat.memory.normalizer import Normalizer
from spikecat.memory.pointers import Memory, make_labels
from spikecat.memory.race import ChoiceNetwork

DIMENSIONS = 16


@pytest.mark.slow
def test_the_spiking_memory_follows_the_equations_on_the_reference_simulator():
    rng = np.random.default_rng(0)
    labels, percepts = make_labels(2, DIMENSIONS, rng), make_labels(3, DIMENSIONS, rng)
    categories = [0, 1, 0]
    exact, mislabelled = Memory(labels), Memory(labels)
    for percept, category in zip(percepts, categories, strict=True):
        exact.store(percept, category)
        mislabelled.store(percept, 1 - category)

    # Each percept is shown for 0.15 s, with its label for 0.1 s. Then they are shown twice more.
    def label(t):
        trial, within = divmod(t, 0.15)
        return np.eye(2)[categories[int(trial)]] * (0.02 < within <= 0.12) if trial < 3 else [0, 0]

    with nengo.Network(seed=0) as network:
        memory = spikecat.MemoryNetwork(labels, capacity=2)
        nengo.Connection(nengo.Node(nengo.processes.PresentInput(percepts, 0.15)), memory.percept)
        nengo.Connection(nengo.Node(label), memory.category, synapse=None)
        trace, evidence = nengo.Probe(memory.trace), nengo.Probe(memory.evidence)
    with nengo.Simulator(network, model=nengo.builder.Model(), progress_bar=False) as simulator:
        simulator.run(1.35)

    held = simulator.data[trace][-150:].mean(axis=0)
    assert np.linalg.norm(held - exact.trace) < 0.15 * np.linalg.norm(exact.trace)
    assert np.linalg.norm(held - mislabelled.trace) > 0.5 * np.linalg.norm(exact.trace)
    recalled = simulator.data[evidence][-450:].reshape(3, 150, 2)[:, 50:].mean(axis=1)
    assert recalled == pytest.approx(exact.evidence(percepts), abs=0.2)


def test_the_race_picks_the_largest_whatever_won_before():
    evidence = [[3, 0, 0], [5, 5.1, 4], [-2, -2, -1.9], [0.1, 0, 0], [0, 2, 2.2]]
    with nengo.Network(seed=0) as network:
        choice = ChoiceNetwork(3)
        shown = nengo.Node(nengo.processes.PresentInput(evidence, 0.15))
        go = nengo.Node(nengo.processes.PresentInput([[0], [1], [1]], 0.05))
        nengo.Connection(shown, choice.evidence, synapse=None)
        nengo.Connection(go, choice.go, synapse=None)
        probe = nengo.Probe(choice.output)
    with spikecat.Simulator(network, progress_bar=False) as simulator:
        simulator.run(0.75)
    trials = simulator.data[probe].reshape(5, 150, 3)
    assert not trials[:, 5:50].any()
    assert trials[:, -20:].mean(axis=1).argmax(axis=1).tolist() == [0, 1, 2, 0, 2]


@pytest.mark.slow
def test_the_normalizer_changes_the_length_and_keeps_the_direction():
    directions = make_labels(4, 225, np.random.default_rng(0))
    pointers = directions * np.array([[0.75], [1], [1.25], [1.4]])
    with nengo.Network(seed=0) as network:
        normalizer = Normalizer(225)
        nengo.Connection(nengo.Node(nengo.processes.PresentInput(pointers, 0.15)), normalizer.input)
        probe = nengo.Probe(normalizer.output)
    with spikecat.Simulator(network, progress_bar=False) as simulator:
        simulator.run(0.6)
    outputs = simulator.data[probe].reshape(4, 150, 225)[:, 50:].mean(axis=1)
    assert np.linalg.norm(outputs - directions, axis=1).max() < 0.1
