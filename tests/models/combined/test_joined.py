import itertools

import numpy as np
import pytest

import spikecat
from spikecat.memory.pointers import Memory
from spikecat.models.base import Context, Learner
from spikecat.models.combined.cortex import make_cortex
from spikecat.models.combined.joined.arbiter import TRIAL, best_backed
from spikecat.models.combined.systems import MEMORY
from spikecat.models.covis.competition import wins
from spikecat.running.planning import first_task, make_plan
from spikecat.running.trial_loop import simulate


def run(study, subjects, **settings):
    settings |= {"jobs": 1, "progress": False, "preset": "fitted"}
    return spikecat.run(study, "combined", "rate", subjects, 5, **settings)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("study", "bound"), [("posner-keele", 0.06), ("regehr-brooks", 0.10), ("shepard", 0.04)]
)
def test_one_preset_serves_three_studies_from_feedback_alone(study, bound):
    result = run(study, 150)
    assert result.trials["response"].notna().all()
    assert sum(result.claims.values()) >= 2
    assert result.rmsd <= bound


def test_between_two_systems_the_competition_is_equation_20():
    trial = np.zeros(1, TRIAL)[0]
    for trust, verbal, implicit in np.random.default_rng(0).random((200, 3)):
        trial["trusts"] = trust, 0, 1 - trust
        evidence = np.array([[verbal, 0], [9, 0], [0.3, 0.3 + implicit]])
        assert (best_backed(trial, evidence) == 0) == wins(trust, verbal, implicit)


def test_the_cortex_has_unit_length_and_separates_patterns():
    one, other = np.linalg.qr(np.random.default_rng(0).normal(size=(225, 2)))[0].T
    rows = make_cortex(10_000, 225, 1.5, 0).activations(np.array([one, 0.8 * one + 0.6 * other]))
    assert np.linalg.norm(rows, axis=1) == pytest.approx(1, abs=0.06)
    assert rows[0] @ rows[1] < 0.7


def test_the_compiled_loop_is_the_plain_one_and_its_memory_is_the_paper_s():
    plan, _ = make_plan("shepard", "combined", settings={"noise": 0})
    model, task = plan.model, first_task(plan.experiment, 0)
    order = np.random.default_rng(0).integers(8, size=60)
    feedback = np.array([0, 1, 1, 0, 1, 0, 0, 1])[order]
    fast, plain = (model.learner(task, Context()) for _ in range(2))
    answers = fast.run(order, feedback, True)
    assert (answers.responses == Learner.run(plain, order, feedback, True).responses).all()

    memory, view = Memory(model.labels(2)), model.view(task)
    for trial in np.flatnonzero(answers.columns["stored"]):
        memory.store(view.pointer(task.stimuli[order[trial]]), feedback[trial])
    fast.respond(task.stimuli[0])
    expected = model.memory_weight * memory.evidence(view.pointer(task.stimuli[0]))
    assert fast.evidence[MEMORY] == pytest.approx(expected)
    assert np.abs(expected).max() > 0


LESIONS = {
    "verbal": {"verbal_system": False},
    "memory": {"memory_system": False},
    "striatum": {"striatal_lesion": 1},
}


@pytest.mark.parametrize("lost", itertools.combinations(LESIONS, 2))
def test_each_system_alone_answers_every_trial_and_learns_type_one(lost):
    trials = run("shepard", 24, conditions=["I"], **LESIONS[lost[0]], **LESIONS[lost[1]]).trials
    late = trials.query("block > 8")
    assert set(late["system"]) == LESIONS.keys() - set(lost)
    assert late["correct"].mean() > 0.6


def test_with_no_system_left_it_does_not_learn():
    everything = {name: value for lesion in LESIONS.values() for name, value in lesion.items()}
    assert run("shepard", 8, **everything).trials["correct"].mean() == pytest.approx(0.5, abs=0.03)


@pytest.mark.slow
def test_the_spiking_network_learns_from_pixels_and_feedback():
    settings = {"preset": "fitted", "max_passes": 5}
    plan, _ = make_plan("posner-keele", "combined", "spiking", settings=settings)
    train = simulate(plan, 2).query("phase == 'train'")
    assert train.query("block >= 4")["correct"].mean() > 0.75
    assert train.query("block == 1")["correct"].mean() < 0.65
    rewarded = train.groupby(train["dopamine"] > plan.model.dopamine_base).size()
    assert len(rewarded) == 2, "dopamine should both burst and dip"


@pytest.mark.slow
def test_with_ventral_vision_spikes_learn_two_colours_of_one_shape():
    squares = np.full((2, 40, 40, 3), 255, np.uint8)
    squares[0, 10:30, 10:30], squares[1, 10:30, 10:30] = (255, 0, 0), (0, 130, 0)
    task = spikecat.Task(("red", "green"), tuple(map(spikecat.Stimulus, squares)))
    settings = {"vision": "ventral", "noise": 0, "neurons": 24}
    model = make_plan("posner-keele", "combined", settings=settings)[0].model
    order = np.tile([0, 1], 5)
    for backend in ("rate", "spiking"):
        answers = model.learner(task, spikecat.Context(backend=backend)).run(order, order, True)
        assert answers.responses[-4:].tolist() == [0, 1, 0, 1], backend
