import numpy as np
import pandas as pd
import pytest

from spikecat.stimuli import patterns


def test_the_spiral_winds_outwards_through_distinct_neighbouring_cells():
    cells = patterns.spiral()
    assert len({tuple(cell) for cell in cells}) == 400
    assert (np.abs(np.diff(cells, axis=0)).sum(axis=1) == 1).all()
    assert np.abs(cells[:25]).max(axis=1).tolist() == [0] + [1] * 8 + [2] * 16


@pytest.mark.parametrize(("level", "distance"), [(1, 0.23), (5, 1.91), (7.7, 4.56)])
def test_moves_have_the_published_uncertainty_and_length(level, distance):
    moves = patterns.displacements(level, 200_000, np.random.default_rng(0))
    shares = np.unique(moves @ [100, 1], return_counts=True)[1] / len(moves)
    assert -(shares * np.log2(shares)).sum() == pytest.approx(level, abs=0.2)
    # The 1967 distances are means over the few patterns that were used.
    assert np.hypot(*moves.T).mean() == pytest.approx(distance, abs=0.25)


def test_the_table_is_the_published_one(shared):
    table = pd.read_csv(shared / "human" / "posner_1967_distortion.csv", index_col="level")
    published = {level: tuple(row[:5]) for level, row in table.iterrows()}
    assert published == patterns.AREA_PROBABILITIES


def test_distorted_dots_stay_on_the_grid_and_apart():
    rng = np.random.default_rng(1)
    crowded = np.array([(row, column) for row in range(3) for column in range(3)])
    for _ in range(200):
        dots = patterns.distort(crowded, 7.7, rng)
        assert len({tuple(dot) for dot in dots}) == 9
        assert 0 <= dots.min() <= dots.max() < 30
    assert (patterns.distort(crowded, 0, rng) == crowded).all()


def test_a_dot_is_a_gaussian_at_its_cell():
    image = patterns.render_pattern(np.array([[10, 20]]), blur=2)
    assert image[10, 20] == 1
    assert image[12, 20] == image[10, 18] == pytest.approx(np.exp(-0.5))
