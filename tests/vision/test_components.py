import numpy as np
import pytest
from scipy.spatial.distance import pdist

from spikecat.vision.components import leading_components


def components(rows, count, parts=1):
    return leading_components(lambda: np.array_split(rows, parts), count)


@pytest.mark.parametrize(("size", "parts"), [(12, 1), (200, 1), (200, 7)])
def test_they_are_the_singular_vectors_on_one_scale(size, parts):
    rows = np.random.default_rng(size).normal(3, np.geomspace(1, 0.01, 20), (size, 20))
    left, lengths, _ = np.linalg.svd(rows - rows.mean(axis=0), full_matrices=False)
    wanted, found = (left * lengths)[:, :4], components(rows, 4, parts)
    assert pdist(found) == pytest.approx(pdist(wanted) / np.ptp(wanted, axis=0).max())
    assert (found.min(), found.max()) == pytest.approx((0, 1))
    assert found.min(axis=0) + found.max(axis=0) == pytest.approx(np.ones(4))
    assert components(rows[::-1], 4)[::-1] == pytest.approx(found)  # the signs too


def test_dimensions_that_the_percepts_do_not_span_are_left_out():
    assert components(np.eye(3, 10), 8).shape == (3, 2)
    assert components(np.ones((3, 10)), 8).tolist() == [[0.5]] * 3
