"""The Nengo learning rule, against Equation 12 and on every simulator."""

import warnings

import nengo
import numpy as np
import pytest

import spikecat
from spikecat.core.errors import SpikecatError
from spikecat.models.backends.nengo_dl_loader import load_nengo_dl
from spikecat.models.covis.plasticity import ThreeFactor

PAIR, REWARD = 0.5, 0.1


def steady(rates):
    """Neurons that fire at these rates, whatever their input."""
    bias = 1 / -np.expm1((0.002 - 1 / np.array(rates, float)) / 0.02)
    return nengo.Ensemble(len(rates), 1, gain=np.full(len(rates), 1e-9) + 0, bias=bias, seed=1)


def pairing(dopamine, delay=0.0, clear=0, **options):
    """Activations of 1 and 0.5 pair with 1, 0.5 and 0.25; then comes `dopamine`."""
    rule = ThreeFactor(
        **{"potentiation": 0.05, "depression": 0.1, "max_weight": 2, "eligibility_time": 1e6}
        | {"pairing_time": PAIR, "dopamine_time": REWARD, "synapse": 0.02, **options}
    )
    stop = 0.1 + PAIR
    steps = {0: [0, 1, 0], 0.1: [0, 0, 0], stop: [0, 1, clear]}
    steps |= {stop + delay + 0.002: [dopamine, 1, 0], stop + delay + 0.002 + REWARD: [0, 1, 0]}
    with nengo.Network(seed=0) as network:
        synapses = nengo.Connection(
            steady([200, 100]).neurons,
            steady([200, 100, 50]).neurons,
            transform=np.full((3, 2), 0.5),
            learning_rule_type=rule,
        )
        inputs = nengo.Node(nengo.processes.Piecewise(steps))
        nengo.Connection(inputs, synapses.learning_rule, synapse=None)
        probe = nengo.Probe(synapses, "weights")
    return network, probe, max(steps) + 0.01


def change(*arguments, simulator=spikecat.Simulator, **options):
    network, probe, seconds = pairing(*arguments, **options)
    with simulator(network, progress_bar=False) as sim:
        sim.run(round(seconds, 3))
        return sim.data[probe][-1] - sim.data[probe][0]


TOGETHER = np.outer([1, 0.5, 0.25], [1, 0.5])


def test_a_burst_strengthens_and_a_dip_weakens_within_soft_bounds():
    assert change(0.8) == pytest.approx(0.05 * TOGETHER * 0.8 * (2 - 0.5), rel=0.06)
    assert change(-0.2) == pytest.approx(-0.1 * TOGETHER * 0.2 * 0.5, rel=0.06)
    assert change(0.8, potentiation=50) == pytest.approx(np.full((3, 2), 1.5), abs=0.02)
    assert change(-0.8, depression=50) == pytest.approx(np.full((3, 2), -0.5), abs=0.02)


def test_below_the_nmda_threshold_dopamine_does_nothing_and_the_synapse_fades():
    options = {"nmda_threshold": 0.8, "ampa_threshold": 0.4, "weak_depression": 1}
    strong, weak, silent = change(0.8, **options)[:, 0]
    assert strong == pytest.approx(0.05 * 0.2 * 0.8 * 1.5, rel=0.25)
    assert weak == pytest.approx(-1 * 0.3 * 0.1 * 0.5, rel=0.25)
    assert abs(silent) < abs(weak) / 20


def test_the_trace_decays_while_feedback_is_delayed():
    late, prompt = (change(0.8, delay, eligibility_time=0.5) for delay in (0.5, 0))
    assert late / prompt == pytest.approx(np.exp(-1), rel=0.02)


def test_nothing_is_learned_without_dopamine_or_without_a_trace():
    assert not change(0).any()
    assert not change(0.04, tolerance=0.05).any()
    assert not change(0.8, clear=1).any()


def nengo_dl_simulator(network, **options):
    try:
        nengo_dl = load_nengo_dl()
    except SpikecatError as error:
        pytest.skip(str(error))
    return nengo_dl.Simulator(network, **options)


@pytest.mark.parametrize(
    "simulator",
    [spikecat.Simulator, pytest.param(nengo_dl_simulator, marks=pytest.mark.tensorflow)],
)
def test_every_simulator_agrees_with_the_reference(simulator):
    options = {"nmda_threshold": 0.4, "ampa_threshold": 0.1, "eligibility_time": 0.5}
    expected = change(0.8, simulator=nengo.Simulator, **options)
    assert expected.min() < 0 < expected.max()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # NengoDL finds no GPU, and uses deprecated NumPy
        found = change(0.8, simulator=simulator, **options)
    assert found == pytest.approx(expected, abs=2e-5)


def test_a_connection_that_is_not_between_whole_ensembles_of_neurons_is_refused():
    with nengo.Network() as network:
        pre, post = nengo.Ensemble(4, 1), nengo.Ensemble(4, 1)
        nengo.Connection(
            pre.neurons[:2],
            post.neurons,
            transform=np.ones((4, 2)),
            learning_rule_type=ThreeFactor(),
        )
    with pytest.raises(nengo.exceptions.BuildError, match="whole ensembles"):
        nengo.Simulator(network, progress_bar=False)
