"""The spiking striatum, its dopamine and its action selection."""

import nengo
import numpy as np
import pytest

import spikecat
from spikecat.core.errors import SpikecatError
from spikecat.models.backends.circuit import Circuit
from spikecat.models.backends.nengo_dl_loader import check_nengo_dl
from spikecat.models.backends.start import start
from spikecat.models.base import Context
from spikecat.models.covis.driver import SpikingStriatum
from spikecat.models.covis.model import Covis
from spikecat.models.covis.selection import ActionSelection
from spikecat.models.covis.spiking import build_circuit
from spikecat.models.covis.striatum import StriatumNetwork
from spikecat.models.parameter_file import load_preset


def shepard(backend, subjects, conditions, **settings):
    settings |= {"conditions": conditions, "jobs": 1, "progress": False}
    return spikecat.run("shepard", "covis", backend, subjects, **settings)


def driver(categories=2, **values):
    simulation = start(Context(backend="spiking"), build_circuit, Covis(**values), 3, categories)
    return SpikingStriatum(simulation, np.random.default_rng(0))


def test_the_whole_circuit_is_compiled_with_no_python_in_the_loop():
    assert driver().simulation.loop.program.python_operators == []


def test_dopamine_signals_the_reward_less_a_learned_prediction():
    striatum, prediction = driver(), 0.0
    assert striatum.simulation.run(0.5)["dopamine"][50:] == pytest.approx(0.2, abs=0.02)
    for trial in range(150):
        reward = -1 if trial % 50 == 49 else 1
        striatum.choose(np.zeros(3))
        expected = np.clip(0.2 + 0.8 * (reward - prediction), 0, 1)
        assert striatum.reinforce(reward) == pytest.approx(expected, abs=0.06)
        prediction += 0.025 * (reward - prediction)
    assert not striatum.trial[-1]["spikes/dopamine"][15:].any()  # a dip is a pause in firing
    assert striatum.trial[1]["spikes/dopamine"].any()


@pytest.mark.parametrize("lesion", [0, 0.5])
def test_a_pools_rate_follows_its_input_and_a_lesion_silences_its_share(lesion):
    simulation = driver(striatal_lesion=lesion).simulation
    outputs = simulation.run(0.5, background=[0.8, 0.2])
    expected = (1 - lesion) * np.array([0.8, 0.2])
    assert outputs["activation"].mean(axis=0) == pytest.approx(expected, abs=0.025)
    assert outputs["spikes/striatum"].any(axis=0).mean() == 1 - lesion


def selector(actions):
    with Circuit("selector", seed=0) as circuit:
        selection = ActionSelection(actions)
        nengo.Connection(circuit.add_input("values", actions), selection.input, synapse=None)
        circuit.add_output("action", selection.output)
    return circuit


@pytest.mark.parametrize("actions", [2, 5])
def test_the_thalamus_lets_through_the_largest_value(actions):
    simulation, rng = start(Context(backend="spiking"), selector, actions), np.random.default_rng(0)
    for largest in np.geomspace(0.04, 1, 30):
        values = rng.uniform(0, 0.7 * largest, actions)
        values[rng.integers(actions)] = largest
        output = simulation.run(0.11, values=values)["action"][30:].mean(axis=0)
        assert output.argmax() == values.argmax()


@pytest.mark.slow
def test_the_striatum_alone_learns_type_six_but_not_with_dopamine_held_at_baseline():
    alone = shepard("spiking", 8, ["VI"], preset="paper", verbal_system=False).trials
    assert set(alone["system"]) == {"implicit"}
    assert alone.query("block > 12")["correct"].mean() > 0.9
    held = shepard("spiking", 3, ["VI"], verbal_system=False, dopamine_slope=0)
    assert held.trials["correct"].mean() == pytest.approx(0.5, abs=0.05)
    weights = held.recordings["VI"]["weights"]
    assert weights[-1] == pytest.approx(weights[0], abs=1e-4)


@pytest.mark.slow
def test_it_serves_three_categories():
    striatum, correct = driver(3, **load_preset(Covis, "fitted").values), []
    for trial in range(180):
        correct.append(striatum.choose(np.eye(3)[trial % 3])[0] == trial % 3)
        striatum.reinforce(1 if correct[-1] else -1)
    by_category = np.reshape(correct[-90:], (-1, 3)).mean(axis=0)
    assert by_category.min() > 0.5  # chance is a third
    assert by_category.mean() > 0.75


@pytest.mark.slow
def test_spikes_follow_the_equations_and_the_report_shows_them(tmp_path):
    spikes = shepard("spiking", 12, ["IV"], out=tmp_path)
    rates = shepard("rate", 200, ["IV"])
    assert np.sqrt(np.mean((spikes.summary["model"] - rates.summary["model"]) ** 2)) < 0.05
    page = (tmp_path / "report.html").read_text("utf-8")
    for title in ("Trust", "Rules", "Dopamine", "Corticostriatal weights", "Spikes"):
        assert f">{title}" in page


@pytest.mark.slow
@pytest.mark.parametrize(
    "backend", ["nengo", pytest.param("nengo-dl", marks=pytest.mark.tensorflow)]
)
def test_other_simulators_learn_the_same_weights(backend):
    if backend == "nengo-dl":
        try:
            check_nengo_dl()
        except SpikecatError as error:
            pytest.skip(str(error))
    ours, theirs = (
        shepard(b, 1, ["VI"], blocks=1, preset="paper").recordings["VI"]
        for b in ("spiking", backend)
    )
    assert ours["weights"][-1].max() > 3 * 0.0035
    assert theirs["weights"] == pytest.approx(ours["weights"], abs=0.1 * ours["weights"].max())
    assert theirs["dopamine"] == pytest.approx(ours["dopamine"], abs=0.03)
    if backend == "nengo-dl":  # the simulator is kept, and its next subject must start afresh
        again = shepard(backend, 1, ["VI"], blocks=1, preset="paper").recordings["VI"]
        np.testing.assert_array_equal(again["weights"], theirs["weights"])


def test_a_cortex_that_is_no_ensemble_is_refused():
    with nengo.Network(), pytest.raises(SpikecatError, match=r"must be a nengo\.Ensemble"):
        StriatumNetwork(nengo.Node([0, 1]))
