"""AARM, GCM, ALCOVE and SUSTAIN against their equations, written out plainly."""

from itertools import product

import numpy as np
import pytest

from spikecat.core.records import NONE, Stimulus, Task
from spikecat.core.statistics import rmsd
from spikecat.models.aarm.model import Aarm, Gcm
from spikecat.models.alcove.model import Alcove
from spikecat.models.base import Context, Learner
from spikecat.models.diva.model import Diva
from spikecat.models.exit.model import Exit
from spikecat.models.probabilistic import Trace
from spikecat.models.prototype.model import Prototype
from spikecat.models.sustain.model import Sustain
from spikecat.running.planning import make_plan
from spikecat.running.scoring import check_claims, summarize
from spikecat.running.trial_loop import simulate

KINDS = (Aarm, Gcm, Alcove, Sustain, Prototype, Exit, Diva)
CORNERS = np.array(list(product((0.0, 1.0), repeat=3)))


def replay(model, stimuli, categories, *problems):
    traces = [Trace.empty(len(shown), categories, stimuli.shape[1]) for shown, _ in problems]
    parts = [(*map(np.array, problem), t) for problem, t in zip(problems, traces, strict=True)]
    model.replay(stimuli, categories, parts)
    return traces[-1]


def slope(function, point, step=1e-6):
    steps = step * np.eye(len(point))
    return np.array([function(point + h) - function(point - h) for h in steps]) / (2 * step)


def random_trials(categories, dimensions, stimuli=6):
    rng, trials = np.random.default_rng(categories), max(40, stimuli)
    shown, feedback = rng.integers(stimuli, size=trials), rng.integers(categories, size=trials)
    return rng.random((stimuli, dimensions)), shown, feedback


@pytest.mark.parametrize(("categories", "dimensions", "count"), [(2, 1, 6), (2, 3, 120), (4, 5, 6)])
def test_aarm_follows_equations_1_to_5_with_a_numerical_gradient(categories, dimensions, count):
    model = Aarm(primacy=0.6, recency=0.8, memory_floor=0.2, competition=0.1, regularization=0.05)
    stimuli, shown, feedback = random_trials(categories, dimensions, count)
    trace = replay(model, stimuli, categories, (shown, feedback))

    stored = [np.full(dimensions, 0.5)] * (2 * categories)
    labels = list(np.repeat(range(categories), 2))
    gamma = np.where(np.eye(dimensions), model.learning_rate, -model.competition)
    attention = np.full(dimensions, model.initial_attention)

    def probabilities(attention, stimulus):
        i, n = np.arange(1, len(stored) + 1), len(stored)
        strength = (1 - (1 - 0.6**i) * (1 - 0.8 ** (n - i + 1))) * (1 - 0.2) + 0.2
        activation = np.exp(-np.abs(stimulus - stored) @ attention) * strength
        return np.bincount(labels, activation) / activation.sum()

    for trial, (stimulus, answer) in enumerate(zip(stimuli[shown], feedback, strict=True)):
        expected = probabilities(attention, stimulus)
        np.testing.assert_allclose(trace.probabilities()[trial], expected, rtol=1e-5)
        np.testing.assert_allclose(trace.attention[trial], attention, rtol=1e-5)
        gradient = slope(lambda a, s=stimulus, f=answer: np.log(probabilities(a, s)[f]), attention)
        update = gamma @ ((gradient - model.regularization) * attention)
        assert trace.gradient[trial] == pytest.approx(np.linalg.norm(update), abs=1e-6)
        attention = attention * np.exp(update)
        stored.append(stimulus)
        labels.append(answer)


def test_gcm_is_aarm_without_learning():
    stimuli, *trials = random_trials(3, 2)
    fixed = replay(Gcm(), stimuli, 3, trials)
    still = replay(Aarm(**dict(Gcm()), learning_rate=0, competition=0), stimuli, 3, trials)
    np.testing.assert_array_equal(fixed.evidence, still.evidence)
    assert np.ptp(fixed.attention) == 0 < np.ptp(replay(Aarm(), stimuli, 3, trials).attention)


@pytest.mark.parametrize(("power", "nodes", "rate"), [(1, 6, 0.3), (2, 6, 0.02), (1, 70, 0.001)])
def test_alcove_descends_the_numerical_gradient_of_its_error(power, nodes, rate):
    model = Alcove(specificity=2, attention_rate=rate, weight_rate=0.2 if nodes == 6 else 0.02)
    if power == 2:
        model = model.replace(metric="euclidean", attention_step="gradient")
    stimuli, shown, feedback = random_trials(3, 4, nodes)
    trace = replay(model, stimuli, 3, (shown, feedback))
    attention, weights = np.full(4, 0.25), np.zeros(3 * nodes)

    def outputs(attention, weights, stimulus):
        distances = (np.abs(stimuli - stimulus) ** power @ attention) ** (1 / power)
        return np.exp(-2 * distances) @ weights.reshape(nodes, 3)

    for trial, (stimulus, answer) in enumerate(zip(stimuli[shown], feedback, strict=True)):
        given = outputs(attention, weights, stimulus)
        np.testing.assert_allclose(trace.evidence[trial], model.decisiveness * given, atol=1e-6)
        teacher = np.where(np.arange(3) == answer, np.maximum(given, 1), np.minimum(given, -1))

        def error(both, teacher=teacher, stimulus=stimulus):
            return ((teacher - outputs(both[:4], both[4:], stimulus)) ** 2).sum() / 2

        gradient = slope(error, np.concatenate([attention, weights]))
        attention = np.maximum(attention - rate * gradient[:4], 0)
        weights = weights - model.weight_rate * gradient[4:]


def test_sustain_worked_by_hand():
    model = Sustain(focus=1, competition=1, decisiveness=2, learning_rate=0.5)
    trace = replay(model, np.array([[0.0, 0.0], [0.0, 1.0]]), 2, ([0, 1, 1], [0, 1, 1]))
    # The first cluster gets the weight 0.5, and both tunings grow from 1 to 1.5.
    near = (1 + np.exp(-1.5)) / 2
    # It errs, so a second is recruited. That is inhibited by the first, and the tunings reach 2.
    weight, output = 0.5 / (1 + near), 1 / (1 + (1 + np.exp(-2)) / 2)
    np.testing.assert_allclose(trace.evidence, [[0, 0], [near, 0], [0, 2 * weight * output]])
    np.testing.assert_allclose(trace.attention[:, 0], [1, 1.5, 2])


@pytest.mark.parametrize("kind", KINDS)
def test_every_corner_of_the_allowed_values_stays_finite(kind):
    ends = {}
    for name in kind.searches():
        marks = kind.model_fields[name].metadata
        low = next((mark.ge for mark in marks if hasattr(mark, "ge")), 1e-300)
        ends[name] = low, next(mark.le for mark in marks if hasattr(mark, "le"))
    rng = np.random.default_rng(0)
    if kind is Diva:  # sizes multiply the time, and bring no risk of their own
        ends |= {"hidden_units": (1, 10), "networks": (1,)}
    trials = rng.integers(8, size=500), rng.integers(3, size=500)
    for corner, scale in product(product(*ends.values()), (1, 1e12)):
        model = kind(**dict(zip(ends, corner, strict=True)))
        trace = replay(model, scale * CORNERS, 3, trials)
        assert all(np.isfinite(each).all() for each in (*trace, trace.probabilities())), corner


@pytest.mark.parametrize("kind", KINDS)
def test_trial_by_trial_and_whole_blocks_agree_and_tests_teach_nothing(kind):
    task = Task(("A", "B", "C"), tuple(Stimulus(features=10 * row) for row in CORNERS))
    order = np.random.default_rng(0).integers(8, size=60)
    feedback = np.where(np.arange(60) % 5, order % 3, NONE)
    whole = kind().learner(task, Context()).run(order, feedback, True)
    stepped = Learner.run(kind().learner(task, Context()), order, feedback, True)
    np.testing.assert_array_equal(whole.responses, stepped.responses)
    for name, column in whole.columns.items():
        np.testing.assert_allclose(column, stepped.columns[name])

    taught = feedback != NONE
    studied = kind().learner(task, Context()).run(order[taught], feedback[taught], False)
    assert (studied.responses == NONE).all()
    np.testing.assert_allclose(studied.columns["gradient"], whole.columns["gradient"][taught])


@pytest.mark.parametrize("kind", [Aarm, Alcove, Sustain])
def test_what_carries_over_to_a_new_problem(kind):
    first = np.tile(np.arange(8), 10), np.tile(np.arange(8) // 4, 10)
    clear, keep, reset = (
        replay(kind(at_switch=rule), CORNERS, 2, first, ([7], [0]))
        for rule in ("clear", "keep", "reset")
    )
    assert keep.probabilities()[0, 1] > 0.8
    np.testing.assert_array_equal(clear.attention, keep.attention)
    np.testing.assert_allclose(clear.probabilities(), reset.probabilities())
    assert clear.attention[0, 0] > clear.attention[0, 1:].max()
    assert np.ptp(reset.attention) == 0


def shepard(model, **settings):
    plan, _ = make_plan("shepard", model, settings=settings)
    summary = summarize(plan.experiment, simulate(plan, 300))
    return rmsd(summary), check_claims(plan.experiment, summary)


@pytest.mark.slow
def test_alcove_has_catlearns_fit_and_needs_its_attention_for_it():
    assert shepard("alcove")[0] == pytest.approx(0.038, abs=0.002)
    assert shepard("alcove", attention_rate=0)[0] > 0.06


def test_sustain_has_the_published_order_and_fit():
    deviation, claims = shepard("sustain")
    assert deviation == pytest.approx(0.028, abs=0.005)
    assert all(claims.values())


def test_a_stretch_widens_continuous_features_and_leaves_binary_ones():
    features = np.array([[0, 0.4], [1, 0.5], [1, 0.7]])
    stimuli, _ = Gcm(stretch=3).encode(features)
    assert stimuli == pytest.approx(np.array([[0, 0.2], [1, 0.5], [1, 1.1]]))
