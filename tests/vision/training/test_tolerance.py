from functools import partial

import numpy as np
import pytest

from spikecat import percepts
from spikecat.vision.training.drawings import DIMENSIONS
from spikecat.vision.training.tolerance import (
    colour_accuracies,
    readability,
    shape_accuracies,
    triple_accuracies,
)


def test_only_triples_with_both_of_two_confused_categories_lose_accuracy():
    rows = np.eye(4)[[0, 1, 2, 2], None].repeat(6, axis=1)
    assert triple_accuracies(rows) == pytest.approx([1, 1, 2 / 3, 2 / 3])


def test_an_example_is_not_tested_against_itself():
    unrelated = np.random.default_rng(0).standard_normal((5, 4, 500))
    assert triple_accuracies(unrelated).mean() < 0.55


@pytest.mark.slow
@pytest.mark.parametrize(("test", "triples"), [(shape_accuracies, 364), (colour_accuracies, 120)])
def test_ventral_learns_any_three_from_two_examples_and_the_papers_system_cannot(test, triples):
    ventral, paper = (test(partial(percepts, vision=name), 8, 7) for name in ("ventral", "trained"))
    assert len(ventral) == 3 * triples
    assert ventral.min() >= 0.9
    assert paper.mean() < 0.6


@pytest.mark.parametrize("dimension", DIMENSIONS)
def test_a_linear_read_out_recovers_each_dimension(dimension):
    assert readability(percepts, dimension, 160, seed=7) > 0.9


def test_nothing_is_read_out_of_noise():
    rng = np.random.default_rng(0)
    assert readability(lambda images: rng.random((len(images), 20)), "lightness", 100) < 0.1
