import importlib

import numpy as np
import pytest

from spikecat.core.errors import SpikecatError
from spikecat.core.tensorflow import load_tensorflow
from spikecat.vision.neurons import lif_rate
from spikecat.vision.training.patches import bundled_photos, read_scenes, sample_patches
from spikecat.vision.training.recipe import Recipe

pytestmark = pytest.mark.tensorflow

BRIEF = Recipe(v1_steps=2, layer_steps=1, tuning_steps=3, batch=8)


@pytest.fixture
def tf():
    return load_tensorflow()


@pytest.fixture
def autoencoder():
    return importlib.import_module("spikecat.vision.training.autoencoder")


@pytest.fixture
def stages():
    return importlib.import_module("spikecat.vision.training.stages")


@pytest.fixture(scope="module")
def scenes():
    return read_scenes(bundled_photos()[:3])


def test_equation_1_worked_by_hand(tf, autoencoder):
    target, reconstruction = tf.constant([[1.0, 2.0], [0.0, 0.0]]), tf.constant([[0.0, 0], [0, 3]])
    value = autoencoder.objective(
        target, reconstruction, [tf.constant([0.1, 0.5])], [0.2], sparsity=5
    )
    assert float(value) == pytest.approx((1 + 4 + 9) / 2 + 5 * (0.1 + 0.3))


def test_the_true_curve_goes_forward_and_a_smooth_slope_comes_back(tf, autoencoder):
    excess = tf.constant([-50, -0.1, 0, 0.01, 3])
    with tf.GradientTape() as tape:
        tape.watch(excess)
        response = autoencoder.activity(excess)
    slopes = tape.gradient(response, excess).numpy()
    np.testing.assert_allclose(100 * response.numpy(), lif_rate(excess.numpy()), atol=1e-3)
    assert slopes[0] == 0
    assert np.all((slopes[1:] > 0) & (slopes[1:] < 1))
    assert 100 * slopes[-1] == pytest.approx((lif_rate(3.01) - lif_rate(2.99)) / 0.02, rel=1e-3)


def test_learning_lowers_the_error_and_the_export_computes_the_same(autoencoder, scenes):
    recipe = Recipe(batch=32, tuning_noise=0, spike_noise=0)
    network, rng = autoencoder.Autoencoder(recipe), np.random.default_rng(0)
    network.stack()
    step = network.stepper(4)
    patches = sample_patches(scenes, recipe.batch, rng)
    errors = [step(patches, number, 1e-3) for number in range(1, 26)]
    assert errors[-1] < 0.85 * errors[0]
    decoded = network.export().reconstruct(patches).reshape(patches.shape)
    assert np.mean((decoded - patches) ** 2) == pytest.approx(step(patches, 26, 0), rel=1e-3)


def test_an_interrupted_run_ends_where_an_unbroken_one_does(stages, scenes, tmp_path, monkeypatch):
    monkeypatch.setattr(stages, "_MEAN_PATCHES", 50)
    unbroken = stages.train(scenes, BRIEF, tmp_path / "unbroken.npz", progress=False)
    batches = []

    def interrupting(*arguments):
        batches.append(arguments)
        if len(batches) == 7:
            raise KeyboardInterrupt
        return sample_patches(*arguments)

    monkeypatch.setattr(stages, "sample_patches", interrupting)
    checkpoint = tmp_path / "broken.npz"
    with pytest.raises(KeyboardInterrupt, match="from batch 6"):
        stages.train(scenes, BRIEF, checkpoint, progress=False)
    with pytest.raises(SpikecatError, match="other images or settings"):
        stages.train(scenes[:2], BRIEF, checkpoint, progress=False)
    assert stages.train(scenes, BRIEF, checkpoint, progress=False).digest == unbroken.digest
    assert len(batches) == 7 + 2 + 1  # then only the two last batches, and mean IT's patches
