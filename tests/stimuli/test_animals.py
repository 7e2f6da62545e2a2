import numpy as np
import pytest
from scipy import ndimage

from spikecat.stimuli.animals import Anatomy, animal_set, draw_animal, random_style
from spikecat.storage.images import to_retina


@pytest.mark.parametrize(("individuated", "styles"), [(False, 1), (True, 8)])
def test_styles_are_shared_by_all_or_by_twins_alone(individuated, styles):
    animals = animal_set(individuated, np.random.default_rng(0))
    assert len({style for _, _, style in animals}) == styles
    for (_, one, style), (_, other, twin_style) in zip(animals[::2], animals[1::2], strict=True):
        assert style is twin_style
        assert (np.array(one) != other).tolist() == [False, False, True, False, False]


@pytest.mark.parametrize("seed", range(20))
def test_every_dimension_shows_and_the_animal_is_whole(seed):
    style = random_style(np.random.default_rng(seed))
    tall = Anatomy(1, 1, 1, 1, 1)
    image = draw_animal(tall, style)
    assert min(image[[0, -1]].min(), image[:, [0, -1]].min()) == 255, "it touches the edge"
    pieces = np.bincount(ndimage.label(image < 200, np.ones((3, 3)))[0].ravel())[1:]
    assert pieces.max() > 0.98 * pieces.sum()
    for dimension in Anatomy._fields:
        other = draw_animal(tall._replace(**{dimension: 0}), style)
        assert np.abs(to_retina(image) - to_retina(other)).max() > 0.2, dimension
