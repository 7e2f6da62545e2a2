import numpy as np

from spikecat.core.scaling import unit_range

FEATURES = np.array([[2, -4, 7], [4, 0, 7], [10, 4, 7]])


def test_each_column_spans_one_and_a_constant_becomes_zero():
    assert unit_range(FEATURES).T.tolist() == [[0, 0.25, 1], [0, 0.5, 1], [0, 0, 0]]
    centred = unit_range(FEATURES, centred=True)
    assert centred.T.tolist() == [[-0.5, -0.25, 0.5], [-0.5, 0, 0.5], [0, 0, 0]]


def test_a_rounding_error_is_stretched_only_without_tolerance():
    nearly = np.array([[0.3], [0.1 + 0.2]])
    assert unit_range(nearly).ravel().tolist() == [0, 0]
    assert unit_range(nearly, tolerance=0).ravel().tolist() == [0, 1]
