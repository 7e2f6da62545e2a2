"""Equations 10 to 12 of the design `adaptive`, worked by hand."""

import numpy as np
import pytest

from spikecat.models.combined.adaptive import trust
from spikecat.models.combined.adaptive.features import no_knowledge
from spikecat.models.combined.adaptive.parameters import draw_traits
from spikecat.models.combined.model import Combined


def traits(**values):
    return draw_traits(Combined(**values), np.random.default_rng(0))


def says_of(records, **values):
    trusts, says = np.zeros((2, 3))
    weights = {"rule_weight": 1, "memory_weight": 2, "striatum_weight": 4}
    p = traits(**weights, rivalry=np.log(9), confidence=0.25, mastery_streak=10, **values)
    trust.share_trust(np.array(records, trust.RECORD), trusts, says, p)
    return trusts, says


def test_a_record_is_a_running_mean_at_first_and_then_a_moving_one():
    record, p = np.array([(0.75, 0, 0, True, 1)], trust.RECORD)[0], traits(record_rate=0.4)
    steps = []
    for right in (True, True, False):
        trust.mark(record, right, 3, p)
        steps.append((record["level"], record["streak"]))
    assert np.array(steps) == pytest.approx(np.array([(0.875, 1), (0.925, 2), (0.355, 0)]))


def test_trust_is_shared_by_record_and_a_streak_adds_to_a_say():
    trusts, says = says_of([(0, 9, 0, True, 1), (0.5, 9, 10, True, 1), (1, 9, 0, True, 0.5)])
    assert trusts == pytest.approx(np.array([1, 3, 3]) / 7)
    assert says == pytest.approx([3 / 7 * 0.25, 2 * 9 / 7 * 0.75, 4 * 0.5 * 9 / 7 * 0.25])


def test_an_absent_system_takes_no_trust_from_the_others():
    trusts, says = says_of([(1, 9, 0, False, 1), (0, 9, 0, True, 1), (0, 9, 0, True, 1)])
    assert trusts.tolist() == [0, 0.5, 0.5]
    assert says.tolist() == [0, 0.5, 1]


@pytest.mark.parametrize(
    ("spacing", "trials", "expected"),
    [(0, 99, 0.5), (0, 299, 0.75), (0.15, 99, 1 - 0.5 / np.e), (1, 0, 1)],
)
def test_crowded_stimuli_become_clear_with_practice(spacing, trials, expected):
    known = no_knowledge(2, 2, common_scale=False)
    known.state["spacing"], known.state["trials"] = spacing, trials
    assert trust.clarity(known, traits(practice_trials=100)) == pytest.approx(expected)
