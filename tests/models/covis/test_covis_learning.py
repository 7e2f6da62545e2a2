"""Without foreknowledge, COVIS knows only the stimuli that it has been shown."""

from itertools import product

import numpy as np
import pytest

from spikecat.core.records import NONE, Block, Stimulus, Task
from spikecat.models.base import Context, Learner
from spikecat.models.covis.model import Covis
from spikecat.models.covis.rule_system import answer, revise, see
from spikecat.models.covis.sensory import recruit, sense, sensory_activations

NAIVE = Covis(foreknowledge=False)
RULES_ALONE = NAIVE.replace(striatal_lesion=1, perseveration=3, exploration=1)
CUBE = np.array(list(product((0.0, 1.0), repeat=3)))


def learner_of(model, features, backend="rate", subject=1, common_scale=False):
    task = Task(("A", "B"), tuple(Stimulus(features=row) for row in features), common_scale)
    return model.learner(task, Context(subject=subject, backend=backend))


def same_trials(first, second):
    pairs = [(first.columns[name], second.columns[name]) for name in first.columns]
    return all(
        str(list(a)) == str(list(b)) for a, b in [(first.responses, second.responses), *pairs]
    )


@pytest.mark.parametrize("backend", ["rate", pytest.param("spiking", marks=pytest.mark.slow)])
def test_stimuli_that_are_yet_to_be_shown_change_no_trial(backend):
    rng = np.random.default_rng(0)
    shown = rng.random((6, 3)) * [1, 1, 0]  # the third feature varies only among the unseen
    order = rng.integers(6, size=40)
    unseen = [np.empty((0, 3)), rng.normal(0, 9, (1, 3)), rng.normal(0, 3, (31, 3))]

    def trials(model, extra, backend):
        learner = learner_of(model, np.vstack([shown, extra]), backend)
        return learner.run(order, order % 2, True)

    alone, *others = (trials(NAIVE, extra, backend) for extra in unseen)
    assert set(alone.columns["system"]) == {"verbal", "implicit"}
    assert all(same_trials(alone, other) for other in others)
    assert not same_trials(*(trials(Covis(), extra, "rate") for extra in unseen[:2]))


def test_a_test_trial_leaves_no_trace():
    learner = learner_of(NAIVE, [*CUBE, [50, -50, 7]])
    learner.run(np.arange(8), np.arange(8) % 2, True)
    system, cortex = learner.competition.system, learner.cortex
    held = [system.features["low"], system.features["high"], system.saliences, system.criteria]
    before = [array.copy() for array in held]
    learner.run(np.array([8]), np.array([NONE]), True)
    assert cortex.state["kept"] == 8
    assert all(np.array_equal(now, then) for now, then in zip(held, before, strict=True))


@pytest.mark.parametrize("boundary", [120, 175])
def test_a_criterion_finds_an_off_centre_boundary(boundary):
    features = np.random.default_rng(0).uniform(100, 200, (600, 2))
    labels = (features[:, 1] > boundary).astype(int)

    def late_accuracy(model):
        learners = [learner_of(model, features, subject=subject) for subject in range(10)]
        responses = [each.run(np.arange(600), labels, True).responses for each in learners]
        return (np.array(responses) == labels)[:, -100:].mean(), learners

    accuracy, learners = late_accuracy(RULES_ALONE.replace(compound_rules=False))
    systems = [learner.competition.system for learner in learners]
    found = [150 + 100 * system.criteria[system.state["rule"], 0] for system in systems]
    assert accuracy > 0.97
    assert found == pytest.approx([boundary] * 10, abs=3)
    assert late_accuracy(RULES_ALONE.replace(compound_rules=False, criterion_rate=0))[0] < 0.8


@pytest.mark.parametrize(
    ("rule", "category", "moved"),
    [
        ("A if x1", 1, [0.12, 0]),
        ("A if x1", 0, [0, 0]),
        ("A if x1 and x2", 0, [0, -0.03]),
        ("A if not x1 and not x2", 0, [0.12, 0]),
        ("A if x1 xor x2", 1, [0, -0.03]),
    ],
)
def test_an_error_moves_the_criterion_that_decided_it(rule, category, moved):
    competition = learner_of(NAIVE, [[0, 0]]).competition
    system, p, rng = competition.system, competition.p, competition.rng
    for corner in (0.0, 10.0):
        see(system, np.full(2, corner))
        revise(system, 0, True, p, rng)
    index = system.state["rule"] = list(competition.rules.names).index(rule)
    system.criteria.fill(0)
    see(system, np.array([9.0, 4.0]))  # 0.4 and -0.1 from the middle
    revise(system, category, answer(system, p, rng)[0] == category, p, rng)
    assert system.criteria[index] == pytest.approx(moved)


def test_no_rule_is_tried_on_a_feature_that_has_never_varied():
    order = np.arange(200) % 8
    learner = learner_of(NAIVE, np.hstack([CUBE, np.ones((8, 5))]))
    rules = learner.run(order, np.bitwise_count(order).astype(int) % 2, True).columns["rule"]
    assert {word for rule in rules[8:] for word in rule.split() if word[1:].isdigit()} == {
        "x1",
        "x2",
        "x3",
    }


@pytest.mark.parametrize("common_scale", [False, True])
def test_once_all_is_seen_the_recruited_units_are_those_of_foreknowledge(common_scale):
    learner = learner_of(
        NAIVE.replace(tuning_width=0.5), CUBE * [2, 3, 4], common_scale=common_scale
    )
    system, cortex = learner.competition.system, learner.cortex
    learner.run(np.arange(8), np.arange(8) % 2, True)
    for index, expected in enumerate(sensory_activations(learner.task, True, 0.5, 100)):
        see(system, learner.task.features[index])
        sense(cortex, index, system.features)
        recruit(cortex)
        assert cortex.activations == pytest.approx(np.pad(expected, (0, 92)))


def test_the_compiled_loop_recruits_as_respond_and_learn_do():
    features = np.random.default_rng(0).random((50, 2))
    order = np.arange(200) % 50
    feedback = np.where(order % 7, features[order].argmax(axis=1), NONE)
    model = NAIVE.replace(sensory_units=9, verbal_noise=0.1)
    compiled, stepped = learner_of(model, features), learner_of(model, features)
    assert same_trials(
        compiled.run(order, feedback, True), Learner.run(stepped, order, feedback, True)
    )
    assert compiled.cortex.state["kept"] == 9


def take(model, backend="rate", **how):
    learner = learner_of(model, CUBE, backend)
    block = Block(np.arange(16) % 8, **how)
    answers = learner.take_block(block.trials(np.arange(8) % 2, 2, np.random.default_rng(0)))
    return learner, answers


@pytest.mark.parametrize("backend", ["rate", pytest.param("spiking", marks=pytest.mark.slow)])
def test_a_blocks_delay_adds_to_the_models_own(backend):
    def weights(own, delay):
        striatum = take(NAIVE.replace(feedback_delay=own), backend, delay=delay)[0].striatum
        return striatum.weights if backend == "rate" else striatum.weights()

    late = weights(0.25, 0.25)
    np.testing.assert_array_equal(late, weights(0.5, 0))
    assert late.max() < weights(0.25, 0).max()


def test_each_trial_may_have_its_own_delay():
    learner, answers = take(Covis(striatal_noise=0.1), delay=np.arange(16) % 2 * 100.0)
    learned = learner.striatum.weights.max(axis=0) > 0.0035
    assert learned[::2].any()
    assert not learned[1::2].any()
    assert len(answers.responses) == len(answers.columns["rule"]) == 16


def test_a_label_that_comes_first_teaches_rules_and_releases_no_dopamine():
    learner, answers = take(RULES_ALONE.replace(striatal_lesion=0), label_first=True)
    assert np.isnan(answers.columns["dopamine"]).all()
    np.testing.assert_array_equal(
        learner.striatum.weights, learner_of(NAIVE, CUBE).striatum.weights
    )
    assert len(set(answers.columns["rule"])) > 1
