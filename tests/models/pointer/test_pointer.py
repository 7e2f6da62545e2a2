from dataclasses import replace

import numpy as np
import pytest

import spikecat
from spikecat import SpikecatError, Stimulus, Task
from spikecat.models.base import Context
from spikecat.models.pointer.model import Pointer
from spikecat.models.pointer.network import PointerCircuit
from spikecat.running.planning import make_plan
from spikecat.running.trial_loop import run_session, simulate
from spikecat.vision.eye import Eye


@pytest.mark.slow
def test_one_preset_replicates_both_studies():
    dots, animals = (
        spikecat.run(name, subjects=120, seed=11, controls=False, jobs=1, progress=False)
        for name in ("posner-keele", "regehr-brooks")
    )
    assert dots.info["model_parameters"] == animals.info["model_parameters"]
    assert len(dots.info["preset"]["free"]) <= 2
    assert dots.rmsd <= 0.05
    assert animals.rmsd <= 0.10
    assert all((dots.claims | animals.claims).values())
    error = animals.summary.set_index(["item", "condition"])["model"]
    gap = error["bad"] - error["good"]
    assert gap["individuated"] >= 0.35
    assert gap["individuated"] - gap["composite"] >= 0.25


def test_a_subject_who_always_lapses_is_at_chance():
    run = spikecat.run("posner-keele", subjects=40, lapse=1, controls=False, progress=False)
    assert run.trials["correct"].mean() == pytest.approx(1 / 3, abs=0.05)


def test_the_controls_are_the_same_subjects_with_another_eye():
    run = spikecat.run("posner-keele", subjects=5, progress=False)
    pixels = spikecat.run("posner-keele", subjects=5, vision="pixels", progress=False)
    assert run.controls["control"].unique().tolist() == ["untrained", "pixels"]
    assert run.controls["model"][4:].tolist() == pixels.summary["model"].tolist()
    assert run.trials["stimulus"].equals(pixels.trials["stimulus"])
    assert not run.trials["margin"].equals(pixels.trials["margin"])


def test_blank_images_and_damaged_weights_are_refused(tmp_path):
    with pytest.raises(SpikecatError, match="blank"):
        Pointer().check(Task(("a", "b"), (Stimulus(np.ones((40, 40))),)), "rate")
    (tmp_path / "w.npz").write_bytes(b"PK\3\4")
    with pytest.raises(SpikecatError, match="truncated"):
        spikecat.run("posner-keele", weights=str(tmp_path / "w.npz"))


@pytest.mark.slow
def test_every_stage_is_lif_and_no_node_computes():
    circuit = PointerCircuit(Pointer(neurons=4), 2)
    assert {type(ensemble.neuron_type).__name__ for ensemble in circuit.all_ensembles} == {"LIF"}
    assert not any(callable(node.output) for node in circuit.all_nodes)


@pytest.mark.slow
def test_spikes_choose_as_rates_do_and_subjects_are_independent():
    rate, spiking = (
        make_plan("posner-keele", "pointer", backend, 3, {"preset": "paper"})[0]
        for backend in ("rate", "spiking")
    )
    alone = run_session(spiking, 3, record=True)
    rates, spikes = (simulate(plan, 3).query("phase == 'test'") for plan in (rate, spiking))
    assert (rates["response"] == spikes["response"]).mean() >= 0.85
    assert np.corrcoef(rates["margin"], spikes["margin"])[0, 1] > 0.9
    assert alone.blocks[-1]["margin"].tolist() == spikes["margin"][-24:].tolist()
    for stage in ("V1", "V2", "V4", "IT", "memory", "unbinding", "choice"):
        assert alone.recording[f"spikes/{stage}"].any(), stage
    assert not alone.recording["spikes/binding"][20:].any()


@pytest.mark.slow
@pytest.mark.parametrize(
    "backend", ["nengo", pytest.param("nengo-dl", marks=pytest.mark.tensorflow)]
)
def test_the_whole_model_runs_alike_on_the_other_backends(backend, request, monkeypatch):
    # Nengo takes a minute to build a memory of 225 dimensions, so IT keeps 32 of its neurons.
    full, kept = spikecat.VisualSystem.load(), slice(32)
    weights, biases = ((*each[:-1], each[-1][kept]) for each in (full.weights, full.biases))
    eye = Eye(replace(full, weights=weights, biases=biases, mean_it=full.mean_it[kept]))
    monkeypatch.setattr(Pointer, "eye", lambda _: eye)
    model = Pointer(neurons=96, capacity=2, presentation=0.05)
    plan, _ = make_plan("posner-keele")
    items = plan.experiment.items(plan.subject(1))
    task = Task(("a", "b"), (items[0].stimulus, items[9].stimulus))

    def subject(backend):
        learner = model.learner(task, Context(backend=backend))
        learner.run(np.arange(2), np.arange(2), ask=False)
        return learner.run(np.arange(2), np.full(2, -1), ask=True)

    if backend == "nengo-dl":
        (answers,) = request.getfixturevalue("run_batched")([lambda: subject(backend)])
    else:
        answers = subject(backend)
    assert answers.responses.tolist() == [0, 1]
    assert answers.columns["margin"] == pytest.approx(subject("spiking").columns["margin"], abs=0.1)


@pytest.mark.parametrize("averaging", [0, 0.7])
def test_a_block_at_once_is_the_same_as_trial_by_trial(averaging):
    rng = np.random.default_rng(0)
    task = Task(("a", "b", "c"), tuple(Stimulus(image) for image in rng.random((6, 30, 30))))
    order, feedback = rng.integers(6, size=900), rng.integers(-1, 3, size=900)
    model = Pointer(noise=0.2, lapse=0.1, averaging=averaging)
    at_once = model.learner(task, Context()).run(order, feedback, ask=True)
    singly = spikecat.Learner.run(model.learner(task, Context()), order, feedback, ask=True)
    assert at_once.responses.tolist() == singly.responses.tolist()
    assert at_once.columns["margin"] == pytest.approx(singly.columns["margin"], abs=1e-12)
    assert len(set(at_once.responses)) == 3
