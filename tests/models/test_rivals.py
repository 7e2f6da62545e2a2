"""The full GCM, the prototype model, EXIT and DIVA, against their equations and their papers."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, softmax

from spikecat import Model, SpikecatError
from spikecat.core.records import Stimulus, Task
from spikecat.core.statistics import rmsd
from spikecat.experiments.frequency import SPAN
from spikecat.models.aarm.model import Aarm, Gcm
from spikecat.models.base import Context
from spikecat.models.diva.model import Diva
from spikecat.models.exit.cues import as_cues
from spikecat.models.exit.model import Exit
from spikecat.models.parameter_file import load_preset, preset_names
from spikecat.models.probabilistic import Trace
from spikecat.models.prototype.model import Prototype
from spikecat.running.planning import make_plan
from spikecat.running.scoring import check_claims, summarize
from spikecat.running.trial_loop import simulate

CORNERS = np.array(list(product((0.0, 1.0), repeat=3)))


def replay(model, stimuli, categories, shown, feedback):
    trace = Trace.empty(len(shown), categories, stimuli.shape[1])
    model.replay(stimuli, categories, [(np.array(shown), np.array(feedback), trace)])
    return trace


def slope(function, point, step=1e-6):
    steps = step * np.eye(len(point))
    return np.array([function(point + h) - function(point - h) for h in steps]) / (2 * step)


def study(experiment, model, subjects, **settings):
    plan, _ = make_plan(experiment, model, settings=settings)
    summary = summarize(plan.experiment, simulate(plan, subjects))
    return summary, check_claims(plan.experiment, summary)


@pytest.mark.parametrize(("metric", "categories"), [("city-block", 3), ("euclidean", 10)])
def test_gcm_with_weights_biases_scaling_and_selectivity(metric, categories):
    rng = np.random.default_rng(0)
    stimuli, feedback = rng.random((100, 3)), rng.integers(categories, size=100)
    weights, biases = np.array([3.0, 1, 2]), rng.random(categories)
    model = Gcm(metric=metric, attention_weights=weights, biases=biases, memory_floor=1)
    model = model.replace(initial_attention=4, response_scaling=2.5, selectivity=3)
    trace = replay(model, stimuli, categories, range(100), feedback)

    stored, labels = [np.full(3, 0.5)] * (2 * categories), list(np.repeat(range(categories), 2))
    power, usefulness = 1 + (metric == "euclidean"), np.zeros(3)

    def chances(factors, stimulus):
        distances = 4 * (np.abs(stimulus - stored) ** power @ factors) ** (1 / power)
        odds = biases * np.bincount(labels, np.exp(-distances)) ** 2.5
        return odds / odds.sum()

    for trial, (stimulus, answer) in enumerate(zip(stimuli, feedback, strict=True)):
        factors = 3 * softmax(np.log(weights) + 3 * usefulness)
        np.testing.assert_allclose(trace.probabilities()[trial], chances(factors, stimulus), 1e-5)
        gain = slope(lambda f, s=stimulus, a=answer: np.log(chances(f, s)[a]), factors)
        usefulness += (gain - usefulness) / (len(stored) + 1)
        stored.append(stimulus)
        labels.append(answer)


def test_selectivity_finds_dimensions_that_predict_only_together():
    shown = np.random.default_rng(0).integers(8, size=200)
    answers = (CORNERS[shown, 0] != CORNERS[shown, 1]).astype(int)
    first, second, idle = replay(Gcm(selectivity=5), CORNERS, 2, shown, answers).attention[-1]
    assert min(first, second) > 2 * idle


@pytest.mark.parametrize("given", [{"attention_weights": "1,2"}, {"biases": "0,0,0,0"}])
def test_shares_that_do_not_suit_the_task_are_refused(given):
    with pytest.raises(SpikecatError, match="one number for each of the"):
        make_plan("base-rate", "gcm", settings=given)


def test_prototypes_worked_by_hand():
    model = Prototype(specificity=2, prior_strength=2, recency=0.5, guessing=0.2, biases=(1, 3))
    trace = replay(model, np.array([[0.0], [1.0]]), 2, [0, 0, 1], [0, 0, 1])
    # The first prototype moves half of the way to 0 each time: 0.5, 0.25, 0.125.
    odds = np.exp([0, 2 * (0.5 - 0.25), 2 * (0.5 - 0.875)]) / 3
    np.testing.assert_allclose(trace.probabilities()[:, 0], 0.1 + 0.8 * odds / (1 + odds))


def test_prototypes_attend_to_a_rule_and_cannot_learn_parity():
    shown, model = np.tile(np.arange(8), 20), Prototype(selectivity=5)
    rule = replay(model, CORNERS, 2, shown, shown // 4)
    assert rule.attention[-1, 0] > 1.3 * rule.attention[-1, 1:].max()
    parity = replay(model, CORNERS, 2, shown, CORNERS[shown].sum(axis=1).astype(int) % 2)
    np.testing.assert_allclose(parity.probabilities()[-8:], 0.5, atol=0.05)


def test_exit_shifts_attention_down_the_numerical_gradient_of_its_error():
    model = Exit(cues="presence", shift_rate=0.5)
    rng = np.random.default_rng(0)
    shown, feedback = rng.integers(8, size=30), rng.integers(3, size=30)
    trace = replay(model, CORNERS, 3, shown, feedback)
    patterns, salience = np.c_[CORNERS, np.ones(8)], np.array([1, 1, 1, 0.401])
    weights, to_gain, met = np.zeros((3, 4)), np.zeros((8, 4)), np.zeros(8)

    def attention(gains):
        return gains / np.linalg.norm(gains, 2.48)

    def error(gains):
        return ((teacher - weights @ attention(gains)) ** 2).sum() / 2

    for trial, (seen, answer) in enumerate(zip(shown, feedback, strict=True)):
        cues, teacher, met[seen] = patterns[seen], np.eye(3)[answer], 1
        active = met * np.exp(-2.87 * np.abs(patterns - cues) @ salience)
        gains = first = cues * salience * np.exp(active @ to_gain)
        expected = 4.42 * weights @ attention(gains)
        np.testing.assert_allclose(trace.evidence[trial], expected, atol=1e-5)
        for _ in range(10):
            gains = np.maximum(gains - 0.5 * slope(error, gains) * cues, 0)
        weights += 0.222 * np.outer(teacher - weights @ attention(gains), attention(gains))
        to_gain += 1.13 * np.outer(active, (gains - first) * first) * patterns


def test_features_become_cues():
    mixed = as_cues(np.array([[0, 0.125], [1, 0.5]]), "auto", 3)
    np.testing.assert_array_equal(mixed.patterns, [[1, 0, 0.75, 0.25, 1], [0, 1, 0, 1, 1]])
    assert mixed.dimension.tolist() == [0, 0, 1, 1]
    np.testing.assert_array_equal(as_cues(np.eye(3), "auto", 5).patterns[:, :-1], np.eye(3))
    assert as_cues(CORNERS, "auto", 5).patterns.shape == (8, 7)


@pytest.mark.parametrize("choice", ["ratio", "softmax"])
def test_diva_descends_the_numerical_gradient_of_its_error(choice):
    rng = np.random.default_rng(0)
    stimuli, feedback = np.c_[rng.integers(2, size=20), rng.random(20)], rng.integers(3, size=20)
    model = Diva(networks=1, hidden_units=2, choice=choice, decisiveness=0.1, focus=2)
    trace = replay(model, stimuli, 3, range(20), feedback)
    weights = np.concatenate([each.ravel() for each in model.start(stimuli, 3).weights])

    def rebuild(weights, x):
        hidden = expit(weights[:6].reshape(2, 3) @ [*(2 * x - 1), 1])
        summed = weights[6:].reshape(3, 2, 3) @ [*hidden, 1]
        return np.c_[expit(summed[:, 0]), summed[:, 1]]

    def loss(weights, x, answer):  # twice the cross-entropy of the one, the square of the other
        binary, continuous = rebuild(weights, x)[answer]
        return -2 * np.log(binary if x[0] else 1 - binary) + (continuous - (2 * x[1] - 1)) ** 2

    for trial, (x, answer) in enumerate(zip(stimuli, feedback, strict=True)):
        rebuilt = rebuild(weights, x)
        focus = softmax(2 * np.mean([abs(a - b) for a, b in combinations(rebuilt, 2)], axis=0))
        errors = (rebuilt - [x[0], 2 * x[1] - 1]) ** 2 @ focus
        expected = softmax(0.1 / errors if choice == "softmax" else -0.1 * np.log(errors))
        np.testing.assert_allclose(trace.probabilities()[trial], expected, atol=1e-5)
        weights = weights - 0.15 * slope(lambda w, x=x, a=answer: loss(w, x, a), weights)


def test_diva_has_one_likelihood_and_a_start_for_each_subject():
    task, order = Task(("A", "B"), tuple(Stimulus(features=row) for row in CORNERS)), np.arange(8)
    one, again, other = (
        Diva().learner(task, Context(subject=n)).run(order, order % 2, True).columns["attention_1"]
        for n in (1, 1, 2)
    )
    assert (one == again).all()
    assert (one != other).all()
    traces = [replay(Diva(network_seed=n), CORNERS, 2, order, order % 2) for n in (0, 0, 1)]
    assert (traces[0].evidence == traces[1].evidence).all()
    assert (traces[0].evidence != traces[2].evidence).all()


def test_a_namesake_gets_no_presets_and_a_subclass_keeps_them():
    class Namesake(Model):
        name = "exit"

    class Extended(Aarm):
        pass

    assert (preset_names(Namesake), load_preset(Namesake).values) == (["paper"], {})
    assert load_preset(Extended) == load_preset(Aarm)


def test_exit_gives_its_archived_predictions(shared):
    archive = pd.read_csv(shared / "studies" / "kruschke_1996_base_rate" / "test.csv")

    def distance(**settings):
        summary, _ = study("base-rate", "exit", 600, **settings)
        both = archive.merge(summary, left_on=["cues", "response"], right_on=["item", "choice"])
        return np.sqrt(((both["exit_2001"] - both["model"]) ** 2).mean())

    assert distance() < 0.01
    assert distance(shift_rate=0) > 0.05


def test_alcove_has_its_published_fit_to_frequency():
    published = {"decisiveness": 2.6848, "attention_rate": 0.9882, "weight_rate": 0.0546}
    published |= {"specificity": 1.5483 * SPAN, "metric": "euclidean"}
    summary, _ = study("frequency", "alcove", 300, **published)
    assert rmsd(summary) == pytest.approx(0.117, abs=0.004)


def test_diva_finds_the_non_separable_structure_easier_as_published():
    summary, claims = study("separability", "diva", 200, preset="levering")
    assert rmsd(summary) < 0.035
    assert all(claims.values())
