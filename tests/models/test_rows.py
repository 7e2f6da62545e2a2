"""Long rows take vector instructions, which must change nothing but the rounding."""

import numpy as np
import pytest

from spikecat.models import rows
from spikecat.models.aarm.model import Gcm
from spikecat.models.probabilistic import Trace


@pytest.mark.parametrize("length", [5, rows.LONG, 1001])
def test_rows_agree_with_numpy(length):
    rng = np.random.default_rng(length)
    x = 10 ** rng.uniform(-12, 2.6, length)
    decayed, raised = x.copy(), np.exp(-x)
    rows.decay(decayed)
    rows.raise_to(raised, 0.7)
    np.testing.assert_allclose(decayed, np.exp(-x), rtol=1e-15)
    np.testing.assert_allclose(raised, np.exp(-x) ** 0.7, rtol=1e-12)
    assert rows.dot(x, decayed) == pytest.approx(x @ decayed, rel=1e-13)
    assert rows.total(x) == pytest.approx(x.sum(), rel=1e-13)
    x[[1, 3]] = 1e3
    assert rows.last_greatest(x) == 3


def test_what_is_far_decays_to_nothing():
    row = np.repeat([0, 800, 1e300, np.inf], rows.LONG)
    rows.decay(row)
    np.testing.assert_array_equal(row, np.repeat([1, 0, 0, 0], rows.LONG))


def test_memory_grows_to_hold_every_stimulus_in_every_category():
    state = Gcm(memory_floor=1).start(np.array([[0.0], [1.0]]), 30)
    trace = Trace.empty(1, 30, 1)
    for trial in [*range(60), 0]:
        state.advance(np.array([trial % 2]), np.array([trial // 2]), trace)
    np.testing.assert_allclose(trace.probabilities(), 1 / 30)
