"""Whole subjects in rates, against the published orders and people's curves."""

import numpy as np
import pytest

import spikecat
from spikecat.core.records import NONE, Stimulus, Task
from spikecat.experiments.shepard import Shepard
from spikecat.models.base import Context, Learner
from spikecat.models.covis.model import Covis
from spikecat.models.parameter_file import load_preset


def shepard(subjects, **settings):
    return spikecat.run("shepard", "covis", subjects=subjects, jobs=1, progress=False, **settings)


def errors(run):
    return run.summary.groupby("condition")["model"].mean()


def test_the_papers_parameters_give_the_papers_order_and_its_plateau():
    run = shepard(600, preset="paper")
    assert (run.effects["model"][:3] > 0).all()
    assert not run.claims["Types III, IV and V are easier than Type VI"]  # by too little
    last = run.summary.query("block == 16").set_index("condition")["model"]
    assert last[["III", "IV", "V"]].between(0.05, 0.2).all()


def test_with_one_dimensional_rules_alone_type_two_is_as_hard_as_type_six():
    error = errors(
        shepard(300, preset="paper", compound_rules=False, conditions=["II", "IV", "VI"])
    )
    assert error["II"] == pytest.approx(error["VI"], abs=0.012)
    assert error["II"] > error["IV"] + 0.012


@pytest.mark.slow
@pytest.mark.parametrize(("preset", "rmsd"), [("fitted", 0.025), (None, 0.035)])
def test_the_fitted_presets_fit_people_on_a_fresh_seed(preset, rmsd):
    run = shepard(600, seed=11, preset=preset)
    assert list(run.claims.values()) == [True] * 4
    assert run.rmsd <= rmsd


def test_by_default_rules_answer_types_one_and_two_and_the_striatum_type_six():
    late = shepard(100, seed=11, conditions=["I", "II", "VI"]).trials.query("block > 2")
    verbal = (late["system"] == "verbal").groupby(late["condition"]).mean()
    assert verbal["I"] >= 0.8
    assert verbal["II"] >= 0.5
    assert verbal["VI"] < 0.25


def test_the_texts_reading_of_the_thresholds_is_offered():
    values = shepard(1, preset="paper-text").info["model_parameters"]
    assert values["nmda_threshold"] > values["ampa_threshold"]


@pytest.mark.parametrize(
    "damage", [{"dopamine_depletion": 1}, {"striatal_lesion": 1}, {"feedback_delay": 20}]
)
def test_without_a_working_striatum_rules_still_solve_type_one_and_nothing_solves_six(damage):
    error = errors(shepard(40, conditions=["I", "VI"], **damage))
    assert error["I"] < 0.05
    assert error["VI"] > 0.45


@pytest.mark.parametrize("ask", [True, False])
def test_the_compiled_loop_takes_the_same_steps_as_respond_and_learn(ask):
    study, model = Shepard(), Covis(verbal_noise=0.2)
    task = study.task(study.items(study.subject(0, 1)))
    order = np.random.default_rng(0).integers(8, size=200)
    feedback = np.where(np.arange(200) % 7 | (not ask), order % 3 % 2, NONE)
    compiled = model.learner(task, Context()).run(order, feedback, ask)
    stepped = Learner.run(model.learner(task, Context()), order, feedback, ask)
    np.testing.assert_array_equal(compiled.responses, stepped.responses)
    assert list(compiled.columns) == ["system", "rule", "trust", "dopamine"]
    assert set(compiled.columns["system"]) == {"verbal", "implicit"}
    for name, column in compiled.columns.items():
        np.testing.assert_array_equal(column, stepped.columns[name])


def late_accuracy(features, labels, model):
    task = Task(tuple("ABC"[: labels.max() + 1]), tuple(Stimulus(features=row) for row in features))
    scores = []
    for subject in range(10):
        order = np.random.default_rng(subject).integers(len(labels), size=600)
        answers = model.learner(task, Context(subject=subject)).run(order, labels[order], True)
        scores.append((answers.responses == labels[order])[-100:].mean())
    return np.mean(scores)


def test_a_rule_is_found_among_six_continuous_features_in_any_units():
    features = np.random.default_rng(0).normal(size=(300, 6)) * [1, 10, 100, 1000, 1, 0]
    labels = np.arange(300) % 2
    features[:, 4] += 50 + 12 * labels
    assert late_accuracy(features, labels, Covis()) > 0.97


def test_the_striatum_learns_three_continuous_categories_which_no_rule_can():
    labels = np.arange(300) % 3
    centres = np.array([(0, 0), (1, 0.3), (0.4, 1)])
    features = centres[labels] + np.random.default_rng(0).normal(0, 0.08, (300, 2))
    model = Covis(**load_preset(Covis, "fitted").values).replace(tuning_width=0.05)
    assert late_accuracy(features, labels, model) > 0.85
    assert late_accuracy(features, labels, model.replace(striatal_lesion=1)) < 0.7


def test_a_new_problem_restores_trust_in_rules():
    study = Shepard()
    learner = Covis().learner(study.task(study.items(study.subject(0, 1))), Context())
    order = np.arange(64) % 8
    parity = np.bitwise_count(order).astype(int) % 2
    assert learner.run(order, parity, True).columns["trust"][-1] < 0.7
    learner.new_problem()
    assert learner.run(order, parity, True).columns["trust"][0] == 0.99
