"""The dimensions that combined's rules find in percepts."""

import itertools

import numpy as np
import pytest
from scipy.stats import special_ortho_group

from spikecat import Stimulus, Task
from spikecat.models.combined.adaptive.dimensions import halves, rule_features, simplest_turn
from spikecat.models.percept_features import PerceptFeatures
from spikecat.running.planning import make_plan
from spikecat.stimuli.oriented import render_gabor


def best_correlations(truth, found):
    count = truth.shape[1]
    return np.abs(np.corrcoef(truth.T, found.T)[:count, count:]).max(axis=1)


@pytest.mark.parametrize("count", [1, 2, 3, 4])
def test_the_edges_of_a_turned_and_bent_box_are_its_halves(count):
    corners = np.array(list(itertools.product([0, 1], repeat=count)))
    lengths, rng = 0.7 ** np.arange(count), np.random.default_rng(count)
    places = corners * lengths @ special_ortho_group.rvs(6, random_state=rng)[:count]
    found = halves(places + rng.normal(0, 0.01, places.shape))
    assert best_correlations(corners, found) == pytest.approx(1)
    assert found.max(axis=0) == pytest.approx(lengths, abs=0.03)


@pytest.mark.parametrize(
    "places",
    [np.arange(8.0)[:, None], np.random.default_rng(0).random((64, 2)), np.eye(3), np.ones((1, 1))],
    ids=["a continuum", "a cloud", "three", "one"],
)
def test_other_sets_have_no_halves(places):
    assert halves(places) is None


def test_the_turn_undoes_a_mixing_of_separate_sources():
    separate = np.kron(np.eye(3), np.full((4, 1), 0.5))
    mixed = separate @ special_ortho_group.rvs(3, random_state=0)
    overlap = np.abs(separate.T @ mixed @ simplest_turn(mixed))
    assert overlap.max(axis=1) == pytest.approx(1, abs=1e-6)


def test_a_grating_s_frequency_becomes_a_dimension():
    truth = np.random.default_rng(0).uniform((12, 0), (24, 120), (80, 2))
    images = tuple(Stimulus(render_gabor(cycles, angle, 256)) for cycles, angle in truth)
    task = PerceptFeatures().task(Task(("a", "b"), images))
    found = rule_features(make_plan("shepard", "combined")[0].model, task)
    before, after = (best_correlations(truth, each)[0] for each in (task.features, found))
    assert after > max(before, 0.9)
