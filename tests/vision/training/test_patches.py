import numpy as np
import pytest
from PIL import Image

from spikecat.core.errors import SpikecatError
from spikecat.vision.training import patches
from spikecat.vision.training.patches import bundled_photos, read_scenes, sample_patches


def test_patches_are_standardised_and_avoid_blank_sky():
    rng = np.random.default_rng(0)
    scene = np.vstack([np.ones((200, 50)), rng.random((30, 50))])
    rows = sample_patches([scene], 100, rng)
    assert rows.shape == (100, 900)
    np.testing.assert_allclose(rows.mean(axis=1), 0, atol=1e-5)
    np.testing.assert_allclose(rows.std(axis=1), 1, atol=1e-5)
    with pytest.raises(SpikecatError, match="blank almost everywhere"):
        sample_patches([scene[:200]], 10, rng)


def test_large_photographs_shrink_and_too_many_are_refused(tmp_path, monkeypatch):
    Image.linear_gradient("L").resize((3072, 100)).save(path := tmp_path / "wide.png")
    assert read_scenes([path])[0].shape == (50, 1536)
    monkeypatch.setattr(patches, "MAX_TOTAL_PIXELS", 100_000)
    with pytest.raises(SpikecatError, match="first 2 images"):
        read_scenes([path] * 3)


def test_all_the_default_photographs_are_installed():
    assert len(read_scenes(bundled_photos())) == 9
