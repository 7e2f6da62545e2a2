import numpy as np
import pytest
from skimage.filters import gabor_kernel

from spikecat.storage.images import find_images
from spikecat.vision.system import VisualSystem
from spikecat.vision.training.gabor import fit_gabors
from spikecat.vision.training.patches import read_scenes, sample_patches
from spikecat.vision.training.scores import pca_reconstructions, score


def test_fits_recover_scikit_images_gabors():
    angles, frequencies = np.array([10, 50, 95, 160]), np.array([0.15, 0.2, 0.25, 0.3])
    filters = []
    for angle, frequency in zip(angles, frequencies, strict=True):
        kernel = gabor_kernel(
            frequency, np.radians(angle), sigma_x=1.6, sigma_y=2.2, n_stds=6, offset=1
        )
        row, column = np.array(kernel.shape) // 2
        filters.append(kernel.real[row - 3 : row + 6, column - 5 : column + 4])
    fits = fit_gabors(np.array(filters))
    assert fits.r_squared.min() > 0.999
    assert fits.striped.all()
    np.testing.assert_allclose(fits.orientation, angles, atol=0.5)
    np.testing.assert_allclose(fits.frequency, frequencies, atol=0.005)


def test_noise_fits_badly_and_a_blob_has_no_stripes():
    assert np.median(fit_gabors(np.random.default_rng(0).normal(size=(50, 9, 9))).r_squared) < 0.35
    bump = np.exp(-((np.arange(9) - 4) ** 2) / 8)
    assert not fit_gabors(np.outer(bump, bump)[None]).striped[0]


def test_pca_loses_the_variance_of_the_components_left_out():
    data = np.random.default_rng(0).normal(5, [1, 3, 0.5, 2], size=(20_000, 4))
    lost = ((pca_reconstructions(data, data, (2,))[2] - data) ** 2).sum(axis=1).mean()
    assert lost == pytest.approx(1 + 0.25, rel=0.03)


@pytest.mark.slow
def test_the_shipped_weights_meet_their_targets_on_held_out_images(shared):
    rng = np.random.default_rng(1)
    training, test = (
        sample_patches(read_scenes(find_images(shared / "vanhateren" / part)), count, rng)
        for part, count in (("train", 10_000), ("test", 1000))
    )
    scores = score(VisualSystem.load(), test)
    assert scores.gabor_r_squared >= 0.6
    assert min(scores.orientations) > 0.05 * sum(scores.orientations) > 60
    assert scores.active[0] < 0.2
    assert scores.error <= np.mean((pca_reconstructions(training, test, (50,))[50] - test) ** 2)
