"""An unfinished training goes on. The command would spend a minute on the card, so this calls
what it calls."""

import shutil

import numpy as np
import pytest
from release.stored import assert_same_arrays, every_release, read_arrays

import spikecat
from spikecat.vision.training.patches import read_scenes
from spikecat.vision.training.recipe import Recipe


@pytest.mark.tensorflow
@every_release
def test_a_training_resumes_with_all_its_state(examples, tmp_path):
    from spikecat.vision.training.stages import train

    stored = examples / "training" / "weights.checkpoint.npz"
    checkpoint = tmp_path / stored.name
    shutil.copy(stored, checkpoint)
    recipe = Recipe(v1_steps=2, layer_steps=1, tuning_steps=1, batch=4)
    system = train(read_scenes([stored.with_name("scene.png")]), recipe, checkpoint, progress=False)

    # No batch was left, so the state that is saved again is the state that was restored.
    assert_same_arrays(read_arrays(checkpoint), read_arrays(stored))
    wanted = spikecat.VisualSystem.load(examples / "weights.npz")
    np.testing.assert_array_equal(system.corners, wanted.corners)
    for ours, theirs in zip(arrays(system), arrays(wanted), strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-3, atol=1e-5)


def arrays(system):
    return [*system.weights, *system.biases, system.decoder, system.decoder_bias, system.mean_it]
