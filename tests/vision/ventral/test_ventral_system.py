from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from spikecat import VentralSystem, VisualSystem, percepts
from spikecat.core.errors import SpikecatError
from spikecat.stimuli.oriented import render_gabor
from spikecat.storage.files import read_arrays, write_arrays
from spikecat.vision.training.drawings import grating, outline
from spikecat.vision.ventral.cells import GRIDS, ORIENTATIONS
from spikecat.vision.ventral.system import SHIPPED


@pytest.fixture(scope="module")
def ventral():
    return VentralSystem.load()


@pytest.fixture(scope="module")
def retinas(ventral):
    rng = np.random.default_rng(0)
    shapes = [outline(shape, rng, "red") for shape in ("ring", "star", "cross")]
    return ventral.retinas([*shapes, grating(6, 30), rng.random((40, 70, 3)), np.ones((9, 9))])


def test_the_shipped_weights_are_small_and_are_those_of_their_card(ventral):
    assert SHIPPED.stat().st_size < 15e6
    assert ventral.dimensions <= 512
    assert ventral.digest in SHIPPED.with_suffix(".md").read_text(encoding="utf-8")


def test_a_pointer_is_its_pairs_differences_whatever_else_is_in_the_batch(ventral, retinas):
    pointers = ventral.pointers(retinas)
    np.testing.assert_array_equal(pointers, np.vstack([ventral.pointers(row) for row in retinas]))
    excited, inhibited = np.hsplit(ventral.rates(retinas)[-1], 2)
    lengths = np.linalg.norm(excited - inhibited, axis=1, keepdims=True)
    np.testing.assert_allclose(pointers, (excited - inhibited) / lengths, atol=1e-6)
    assert ventral.pointers(ventral.retinas([])).shape == (0, ventral.dimensions)


def test_blank_images_have_unit_pointers_that_tell_their_colours():
    colours = [(0, 0, 0), (0.5, 0.5, 0.5), (0.53, 0.53, 0.53), (1, 1, 1), (1, 0, 0), (0, 1, 0)]
    rows = percepts([np.broadcast_to(colour, (20, 20, 3)) * 1.0 for colour in colours])
    np.testing.assert_allclose(np.linalg.norm(rows, axis=1), 1, rtol=1e-6)
    cosines = (rows @ rows.T)[np.triu_indices(len(rows), 1)]
    assert rows[1] @ rows[2] == pytest.approx(cosines.max())
    assert np.sort(cosines)[-2] < 0.8


def test_an_images_resolution_matters_less_than_its_shape():
    star, heart = (
        outline(shape, np.random.default_rng(0), side=400) for shape in ("star", "heart")
    )
    smaller = [np.asarray(Image.fromarray(star).resize((n, n))) for n in (200, 131, 64)]
    first, *others, different = percepts([star, *smaller, heart])
    assert min(others @ first) > 0.93
    assert different @ first < 0.6


@pytest.mark.parametrize("orientation", range(ORIENTATIONS))
def test_complex_cells_prefer_their_orientation_in_any_phase(ventral, orientation):
    images = [grating(13, 180 * orientation / ORIENTATIONS, phase) for phase in (0, 0.8, 1.6, 3.1)]
    v2 = ventral.rates(ventral.retinas(images))[1]
    tuning = v2[:, : ORIENTATIONS * GRIDS[0] ** 2].reshape(4, -1, ORIENTATIONS).mean(axis=1)
    assert (tuning.argmax(axis=1) == orientation).all()
    assert np.ptp(tuning[:, orientation]) < 0.1 * tuning.max()
    assert tuning[:, orientation - ORIENTATIONS // 2].max() < 0.3 * tuning.max()


def test_the_fovea_sees_the_angle_of_stripes_too_fine_for_the_form_maps():
    upright, near, flat = percepts([render_gabor(50, angle, 256) for angle in (0, 10, 90)])
    assert 1 - upright @ flat > 5 * (1 - upright @ near) > 0.005


def test_the_untrained_control_has_other_filters_and_lives(ventral, retinas):
    control = ventral.untrained(1)
    assert control.digest == ventral.untrained(1).digest != ventral.untrained(2).digest
    assert abs(np.corrcoef(control.filters.ravel(), ventral.filters.ravel())[0, 1]) < 0.1
    for ours, trained in zip(control.rates(retinas), ventral.rates(retinas), strict=True):
        assert 0.5 < ours.mean() / trained.mean() < 2


def test_saved_weights_come_back_whole_and_are_not_overwritten(ventral, tmp_path):
    changed = replace(ventral, filters=ventral.filters[::-1])
    changed.save(tmp_path / "eyes.npz")
    assert VentralSystem.load(tmp_path / "eyes.npz").digest == changed.digest != ventral.digest
    with pytest.raises(SpikecatError, match="already exists"):
        ventral.save(tmp_path / "eyes.npz")
    with pytest.raises(SpikecatError):
        VisualSystem.load(tmp_path / "eyes.npz")


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("filters", lambda array: array[1:]),
        ("decoders", lambda array: array[:, 1:]),
        ("v4_offsets", lambda array: array * np.nan),
        ("tuning", lambda array: array.ravel()),
    ],
)
def test_damaged_weights_are_refused(tmp_path, name, damage):
    arrays = read_arrays(SHIPPED, "ventral-weights", 1)
    write_arrays(tmp_path / "bad.npz", "ventral-weights", 1, arrays | {name: damage(arrays[name])})
    with pytest.raises(SpikecatError, match=f"damaged: .*{name}"):
        VentralSystem.load(tmp_path / "bad.npz")


def test_images_in_place_of_retinas_are_refused(ventral):
    with pytest.raises(SpikecatError, match="`retinas` first"):
        ventral.pointers(np.zeros((2, 30, 30)))
