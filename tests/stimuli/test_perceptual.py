"""Gabor patches and lines, measured from their pixels."""

import numpy as np
import pytest

import spikecat
from spikecat import Gabors, Lines
from spikecat.experiments import EXPERIMENTS
from spikecat.experiments.rule_integration import patches


def measure_grating(image):
    """Cycles over the side and degrees clockwise from vertical, from the spectrum's peak."""
    size = 1024
    power = np.abs(np.fft.fftshift(np.fft.fft2(image - 127.5, (size, size)))) ** 2
    row, column = np.unravel_index(power.argmax(), power.shape)
    near = np.s_[row - 40 : row + 41, column - 40 : column + 41]
    places = np.mgrid[near].reshape(2, -1) - size // 2
    down, right = np.average(places, axis=1, weights=power[near].ravel()) * len(image) / size
    return np.hypot(down, right), np.degrees(np.arctan2(down, right))


def measure_line(image):
    """Length, width and degrees anticlockwise from horizontal, from the ink's moments."""
    rows, columns = np.indices(image.shape).reshape(2, -1)
    variances, axes = np.linalg.eigh(np.cov(columns, -rows, aweights=255 - image.ravel(), ddof=0))
    length = np.sqrt(12 * variances[1])
    return length, (1 - image / 255).sum() / length, np.degrees(np.arctan2(axes[1, 1], axes[0, 1]))


def turn(first, second):
    return abs((first - second + 90) % 180 - 90)


def test_patches_have_the_frequency_and_angle_in_their_table():
    made = Gabors(count=5, min_frequency=1.5, max_angle=170, random_phase=True).make()
    for row in made.table.itertuples():
        cycles, angle = measure_grating(made.image(row.stimulus))
        assert cycles / 5 == pytest.approx(row.frequency, rel=0.005)
        assert turn(angle, row.angle) < 0.2


def test_a_patch_at_45_degrees_leans_right_and_has_its_contrast():
    image = Gabors(count=1, min_angle=44.99, max_angle=45.01, contrast=0.5).make().image(0)
    assert np.fliplr(image).diagonal().min() >= 127 > image.diagonal().min()
    assert (image.max(), image[0, 0]) == pytest.approx((191, 127.5), abs=1)


def test_lines_have_the_length_width_and_angle_in_their_table():
    made = Lines(count=6, structure="integration", min_angle=-80, width=3).make()
    for row in made.table.itertuples():
        length, width, angle = measure_line(made.image(row.stimulus))
        assert length == pytest.approx(row.length, abs=0.6)
        assert width == pytest.approx(3, abs=0.05)
        assert turn(angle, row.angle) < 0.1


def test_the_studies_draw_what_their_features_say():
    study = EXPERIMENTS["observation"]()
    for item in study.items(study.subject(0, 1))[::100]:
        length, _, angle = measure_line(item.stimulus.image)
        assert 2 * length == pytest.approx(320 * item.stimulus.features[0], abs=1)
        assert turn(angle, 320 * item.stimulus.features[1] * 180 / 500) < 0.3
    study = EXPERIMENTS["rule-integration"]()
    for item, looks in zip(study.items(study.subject(0, 1))[::40], patches()[::40], strict=True):
        cycles, angle = measure_grating(item.stimulus.image)
        assert cycles / 11 == pytest.approx(looks[0], rel=0.005)
        assert turn(angle, looks[1]) < 0.2


@pytest.mark.parametrize(
    ("structure", "mirror", "in_b"),
    [
        ("rule", False, lambda x, y: x > 0),
        ("rule", True, lambda x, y: y > 0),
        ("integration", False, lambda x, y: x > y),
        ("integration", True, lambda x, y: x > -y),
        ("conjunction", False, lambda x, y: (x > 0) | (y < 0)),
        ("conjunction", True, lambda x, y: (x > 0) | (y > 0)),
    ],
)
def test_each_structure_has_its_boundary(structure, mirror, in_b):
    table = Lines(structure=structure, mirror=mirror, count=300, across=0.07).make().table
    x, y = (table["length"] - 160) / 280, (table["angle"] - 45) / 90
    right = in_b(x, y) == (table["category"] == "B")
    assert 0.85 < right.mean() < 0.96  # a mean lies 1.43 SDs from the boundary
    assert right.equals(table["boundary_distance"] > 0)
    assert max(x.abs().max(), y.abs().max()) <= 0.5


def test_raising_the_count_keeps_the_earlier_stimuli():
    few, many = (Gabors(count=n, structure="conjunction").make().table for n in (2, 5))
    assert len(few.merge(many)) == 4


def test_a_saved_set_can_be_learned_and_presented(cli, tmp_path):
    assert cli("stimuli", "gabors", "--count", 10, "--pixels", 48, "--out", "set")[0] == 0
    run = spikecat.run(tmp_path / "set", "alcove", subjects=3, blocks=10, jobs=1, progress=False)
    assert run.trials.query("block > 5")["correct"].mean() > 0.8
    assert cli("present", "set", "--out", "page")[0] == 0


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        (Gabors, {"pixels": 40}, "alias"),
        (Gabors, {"min_frequency": 5}, "below --max-frequency"),
        (Lines, {"pixels": 200}, "needs 301 pixels"),
        (Lines, {"min_angle": -120}, "look the same"),
        (Lines, {"count": 30_000}, "at most 50,000"),
    ],
)
def test_what_cannot_be_drawn_is_refused(kind, options, message):
    with pytest.raises(spikecat.SpikecatError, match=message):
        kind(**options).make()
