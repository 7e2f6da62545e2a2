"""The design `adaptive` in rates."""

import itertools

import numpy as np
import pytest

import spikecat
from spikecat import Block, Context, Stimulus, Task
from spikecat.memory.pointers import LastingMemory
from spikecat.models.combined.adaptive import equations
from spikecat.models.combined.adaptive.executive import feature_pattern
from spikecat.models.combined.systems import MEMORY
from spikecat.models.pointer.parameters import shared_labels
from spikecat.running.planning import make_plan

LESIONS = {
    "verbal": {"verbal_system": False},
    "memory": {"memory_system": False},
    "striatum": {"striatal_lesion": 1},
}
CUBE = np.array(list(itertools.product([0, 1], repeat=3)))


def model(**settings):
    return make_plan("shepard", "combined", settings=settings)[0].model


def learner(features, subject=1, **settings):
    task = Task(("a", "b"), tuple(Stimulus(features=tuple(row)) for row in features))
    return model(**settings).learner(task, Context(0, subject))


def run(study, subjects, **settings):
    return spikecat.run(study, "combined", "rate", subjects, 5, jobs=1, progress=False, **settings)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("study", "subjects", "bound"),
    [("shepard", 100, 0.045), ("mack", 100, 0.05), ("base-rate", 200, 0.09)],
)
def test_the_default_preset_is_near_people(study, subjects, bound):
    assert run(study, subjects, controls=False).rmsd <= bound


@pytest.mark.parametrize("lost", itertools.combinations(LESIONS, 2))
def test_each_system_alone_answers_and_learns(lost):
    order = np.random.default_rng(0).integers(8, size=200)
    alone = learner(CUBE, spread=0, **LESIONS[lost[0]], **LESIONS[lost[1]])
    answers = alone.run(order, CUBE[order, 1], True)
    assert set(answers.columns["system"][100:]) == LESIONS.keys() - set(lost)
    assert (answers.responses == CUBE[order, 1])[100:].mean() > 0.75


def test_with_no_system_left_it_guesses():
    nothing = {name: value for lesion in LESIONS.values() for name, value in lesion.items()}
    order = np.random.default_rng(0).integers(8, size=2000)
    responses = learner(CUBE, **nothing).run(order, CUBE[order, 0], True).responses
    assert (responses == CUBE[order, 0]).mean() == pytest.approx(0.5, abs=0.04)


def test_a_block_at_once_is_the_same_as_trial_by_trial():
    order = np.random.default_rng(0).integers(8, size=80)
    feedback = CUBE[order, 0] ^ CUBE[order, 1]
    at_once = learner(CUBE).run(order, feedback, True)
    singly = spikecat.Learner.run(learner(CUBE), order, feedback, True)
    assert at_once.responses.tolist() == singly.responses.tolist()
    assert at_once.columns["rt_ms"].tolist() == singly.columns["rt_ms"].tolist()


def test_the_memory_is_a_circular_convolution_that_stores_what_was_missing():
    subject, p = learner(CUBE, spread=0), model()
    labels = shared_labels(2, p.eye(), p.network_seed, balanced=True)
    exact, pattern = LastingMemory(labels, 1 - np.exp(-p.learning_rate)), np.zeros(4)
    for index in np.random.default_rng(0).integers(8, size=30):
        subject.respond(subject.task.stimuli[index])
        feature_pattern(subject.mind, pattern)
        pointer = pattern @ subject.frame.axes
        assert subject.mind.evidence[MEMORY] == pytest.approx(exact.evidence(pointer), abs=1e-4)
        subject.learn(subject.task.stimuli[index], CUBE[index, 2])
        exact.store(pointer, CUBE[index, 2])
    assert np.abs(exact.evidence(pointer)).max() > 0.2


def test_adaptation_leaves_of_a_repeated_percept_a_share_set_by_its_floor():
    subject = learner(CUBE, spread=0, adaptation_floor=0.1)
    percept, p = np.array([0.8, 0.6], np.float32), subject.mind.p
    expected, residue, pointer = np.zeros((2, 2), np.float32), *np.zeros((2, 2), np.float32)
    for _ in range(100):
        equations.surprise(expected, percept, residue, pointer, p)
        equations.adapt(expected, percept, residue, p)
    assert expected == pytest.approx(np.outer(percept, percept) / 1.1, abs=1e-5)
    assert pointer == pytest.approx(p["cortex_gain"] * percept * 0.1 / 1.1, abs=1e-5)


def test_a_stimulus_that_is_never_shown_changes_nothing():
    rng = np.random.default_rng(0)
    features, order = rng.random((20, 2)), rng.integers(20, size=150)
    feedback = (features[order, 0] > 0.4).astype(int)
    near, far = (
        learner([*features, extra]).run(order, feedback, True) for extra in ([0.5, 0.5], [90, -7])
    )
    assert near.responses.tolist() == far.responses.tolist()


@pytest.mark.parametrize("boundary", [0.3, 0.7])
def test_a_criterion_moves_to_the_boundary(boundary):
    features = np.random.default_rng(0).random((400, 1))
    subject = learner(features)
    subject.run(np.arange(400), (features[:, 0] > boundary).astype(int), True)
    assert (subject.mind.rule["criteria"][0] + 1) / 2 == pytest.approx(boundary, abs=0.04)


def test_attention_goes_to_the_feature_of_a_rule_that_works():
    order = np.random.default_rng(0).integers(8, size=200)
    columns = learner(CUBE, compound_rules=False).run(order, CUBE[order, 2], True).columns
    assert columns["rule"][-1] == "x3"
    assert columns["attention_3"][-1] > 2 * columns["attention_1"][-1]


def final_accuracy(features, best, feedback, order, subjects=40):
    """How often subjects give the best answer, in the last fifth of the trials."""
    responses = [learner(features, n).run(order, feedback, True).responses for n in range(subjects)]
    return (np.array(responses) == best[order])[:, -len(order) // 5 :].mean()


def test_a_crowded_diagonal_is_learned_slowly_and_then_better_than_by_any_rule():
    features = np.random.default_rng(0).random((2000, 2))
    features = features[np.abs(np.diff(features)[:, 0]) > 0.1]
    best = (features[:, 0] > features[:, 1]).astype(int)
    early, late = (final_accuracy(features, best, best[:n], np.arange(n)) for n in (100, 1500))
    assert early < 0.75 and late > 0.85  # a rule on one feature gives at most 0.8


def test_unreliable_feedback_is_about_matched():
    rng = np.random.default_rng(0)
    order = rng.integers(8, size=1000)
    feedback = CUBE[order, 0] ^ (rng.random(1000) < 0.2)
    assert 0.72 < final_accuracy(CUBE, CUBE[:, 0], feedback, order) < 0.9


@pytest.mark.parametrize("right_or_wrong", [False, True])
def test_a_rule_for_four_categories_is_found_even_if_errors_are_not_corrected(right_or_wrong):
    rng = np.random.default_rng(0)
    best = rng.integers(4, size=300)
    features = CUBE[best, 1:] + rng.normal(0, 0.1, (300, 2))
    task = Task(tuple("abcd"), tuple(Stimulus(features=row) for row in features))
    trials = Block(np.arange(300), right_or_wrong=right_or_wrong).trials(best, 4, rng)
    subjects = [model().learner(task, Context(0, number)) for number in range(30)]
    responses = np.array([subject.take_block(trials).responses for subject in subjects])
    assert (responses == best)[:, -100:].mean() > 0.6
    assert np.mean([each.mind.rule["answers"].tolist() == [0, 2, 1, 3] for each in subjects]) > 0.9


def test_stimuli_with_many_features_are_learned():
    rng = np.random.default_rng(0)
    best = rng.integers(2, size=300)
    features = (rng.random((2, 60)) < 0.5)[best] ^ (rng.random((300, 60)) < 0.25)
    assert final_accuracy(features.astype(float), best, best, np.arange(300)) > 0.85


def test_stronger_evidence_wins_the_race_more_often_and_sooner():
    rng, says = np.random.default_rng(0), np.full(1, 5.0)
    none, weak, strong = (
        np.mean([equations.race(np.array([[0, lead]]), says, 0.7, rng) for _ in range(2000)], 0)
        for lead in (0.0, 0.2, 0.8)
    )
    assert none[0] == pytest.approx(0.5, abs=0.04)
    assert 0.6 < weak[0] < 0.9 < 0.97 < strong[0]
    assert none[1] > weak[1] > strong[1]


def test_people_differ_more_with_more_spread():
    order = np.random.default_rng(0).integers(8, size=400)
    feedback = (CUBE[order].sum(axis=1) > 1).astype(int)

    def deviation(spread):
        subjects = (learner(CUBE, number, spread=spread) for number in range(100))
        return np.std(
            [(s.run(order, feedback, True).responses == feedback).mean() for s in subjects]
        )

    assert deviation(1) > 1.3 * deviation(0)


def test_a_parameter_of_the_released_design_brings_that_design():
    assert model().design == "adaptive"
    assert model(noise=0.1).design == model(preset="fitted").design == "joined"
    with pytest.warns(UserWarning, match="noise has no effect"):
        run("base-rate", 2, preset="benchmark", noise=0.1)


def test_a_sweep_of_one_released_parameter_may_name_it_alone():
    options = {"samples": 2, "subjects": 1, "jobs": 1, "progress": False}
    alone, listed = (
        spikecat.sweep("combined", "regehr-brooks", vary=vary, **options)
        for vary in ("noise", ["noise"])
    )
    assert repr(alone) == repr(listed)
