import numpy as np
import pytest

from spikecat.core.errors import SpikecatError
from spikecat.vision.ventral.retina import INPUTS, MAPS, READING, picture, retina


def disc(colour=(0, 0, 0), ground=(1, 1, 1), centre=(0.5, 0.5), radius=0.2, shape=(100, 100)):
    y, x = (np.indices(shape) + 0.5) / max(shape)
    return np.where((np.hypot(y - centre[0], x - centre[1]) < radius)[..., None], colour, ground)


def test_the_eye_reads_a_discs_place_size_and_shades():
    signal = retina(disc((0.3,) * 3, (0.9,) * 3, centre=(0.4, 0.65)))
    assert signal[READING["gaze"]] == pytest.approx([-0.1, 0.15], abs=0.002)
    assert np.exp(signal[READING["size"]]) == pytest.approx(0.2 / 2**0.5, rel=0.01)
    assert signal[READING["surface"]] == pytest.approx([0.3, 0, 0], abs=1e-3)
    assert signal[READING["ground"]] == pytest.approx([0.9, 0, 0], abs=1e-3)
    assert signal[READING["shades"]][round(0.3 * 63)] == pytest.approx(1, abs=1e-3)
    assert signal[READING["texture"]] == pytest.approx([0, 0], abs=1e-3)


def test_the_form_map_ignores_place_size_and_contrast():
    first = retina(disc())[MAPS[0]]
    other = retina(disc((0.4,) * 3, (0.6,) * 3, (0.35, 0.6), 0.3, (300, 300)))[MAPS[0]]
    assert np.abs(first).mean() == pytest.approx(1, rel=0.02)
    assert np.abs(first - other).mean() < 0.15  # they differ at the rim


def test_a_colour_as_light_as_its_ground_still_has_a_form():
    red = retina(disc((1, 0, 0), (0.299,) * 3))[MAPS[0]]
    assert abs(np.corrcoef(red, retina(disc())[MAPS[0]])[0, 1]) > 0.999


def test_an_oblong_image_keeps_its_proportions():
    oblong = retina(disc(centre=(0.25, 0.5), shape=(50, 100)))
    np.testing.assert_allclose(oblong[MAPS[0]], retina(disc())[MAPS[0]], atol=0.01)


@pytest.mark.parametrize(
    "convert",
    [
        lambda image: (255 * image).astype(np.uint8),
        lambda image: (65535 * image).astype(np.uint16),
        lambda image: (255 * image).astype(int),
        lambda image: 255.0 * image,
        lambda image: 2.0 * image - 1,
        lambda image: image[..., 0].astype(bool),
        lambda image: image[..., :1].tolist(),
        lambda image: np.dstack([0 * image, 1 - image[..., 0]]),  # black on transparent
    ],
)
def test_every_way_of_writing_an_image_gives_the_same_retina(convert):
    image = disc().astype(float)
    ours, wanted = retina(convert(image)), retina(image)
    np.testing.assert_allclose(ours, wanted, atol=2e-3)


def test_the_picture_shows_the_figure_and_the_ground_in_their_colours():
    shown = picture(retina(disc((1.0, 0, 0), (0, 0, 1.0), centre=(0.3, 0.3))))
    np.testing.assert_allclose(shown[[28, 0], [28, 0]], [[255, 0, 0], [0, 0, 255]], atol=4)


@pytest.mark.parametrize("shape", [(1, 1), (2, 3, 3), (1, 700), (700, 2, 4), (129, 257, 2)])
def test_any_size_is_seen(shape):
    signal = retina(np.random.default_rng(0).random(shape))
    assert signal.shape == (INPUTS,)
    assert np.isfinite(signal).all()


@pytest.mark.parametrize(
    "image",
    [np.zeros(5), np.zeros((0, 4)), np.zeros((4, 4, 5)), [["a"]], [[0, np.nan]], [[np.inf]]],
)
def test_what_is_no_image_is_refused(image):
    with pytest.raises(SpikecatError, match=r"shape|NaN"):
        retina(image)
