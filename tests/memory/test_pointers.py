import numpy as np
import pytest

from spikecat.memory.pointers import Memory, balanced_labels, bind, inverse, make_labels


def test_binding_worked_by_hand():
    # c[k] = sum over j of a[j] b[k - j]
    assert bind(np.array([1, 2, 3]), np.array([4, 5, 6])) == pytest.approx([31, 31, 28])
    assert inverse(np.array([1, 2, 3, 4])).tolist() == [1, 4, 3, 2]


@pytest.mark.parametrize("dimensions", [16, 225])
def test_a_label_is_undone_by_its_inverse_but_for_the_mean(dimensions):
    rng = np.random.default_rng(0)
    (label,), percept = make_labels(1, dimensions, rng), rng.normal(size=dimensions)
    assert label @ label == pytest.approx(1 - 1 / dimensions)
    assert bind(bind(percept, label), inverse(label)) == pytest.approx(percept - percept.mean())


def test_the_memory_recalls_what_it_stored_and_nothing_else():
    rng = np.random.default_rng(0)
    percepts = rng.normal(size=(2, 12, 225)) / 15
    categories = np.arange(12) % 3
    memory = Memory(make_labels(3, 225, rng))
    for percept, category in zip(percepts[0], categories, strict=True):
        memory.store(percept, category)
    stored, unseen = (memory.evidence(group) for group in percepts)
    assert (stored.argmax(axis=1) == categories).all()
    assert stored[np.arange(12), categories].mean() == pytest.approx(1, abs=0.2)
    assert unseen[np.arange(12), categories].mean() == pytest.approx(0, abs=0.2)


@pytest.mark.parametrize("count", [2, 3, 7])
def test_what_every_category_shares_cancels_under_balanced_labels_alone(count):
    rng = np.random.default_rng(0)
    shared = rng.standard_normal(256) / 16
    balanced, plain = (Memory(make(count, 256, rng)) for make in (balanced_labels, make_labels))
    for memory in (balanced, plain):
        for category in range(count):
            memory.store(shared, category)
    assert np.linalg.norm(balanced.trace) < 1e-9 < 0.5 < np.linalg.norm(plain.trace)
    np.testing.assert_allclose(np.abs(np.fft.rfft(balanced.labels))[:, 1:-1], 1)
