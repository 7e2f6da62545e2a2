from typing import get_args

import numpy as np
import pytest
from PIL import Image

import spikecat
from spikecat import SpikecatError
from spikecat.vision.eye import Vision
from spikecat.vision.system import SHIPPED
from spikecat.vision.ventral.system import VentralSystem

RNG = np.random.default_rng(0)
MIXED = [
    RNG.random((30, 30)),
    RNG.integers(0, 256, (200, 90, 3), np.uint8),
    RNG.integers(0, 65536, (7, 11), np.uint16),
    RNG.random((40, 41, 4)).astype(np.float32),
    np.eye(12, dtype=bool),
]


@pytest.mark.parametrize(
    "vision",
    [
        pytest.param(v, marks=[pytest.mark.slow] if "untrained" in v else [])
        for v in get_args(Vision)
    ],
)
def test_any_mix_of_images_gives_unit_rows_that_do_not_depend_on_the_others(vision):
    rows = spikecat.percepts(MIXED, vision)
    assert np.linalg.norm(rows, axis=1) == pytest.approx(np.ones(5), abs=1e-5)
    assert spikecat.percepts(iter(MIXED[1:2]), vision)[0] == pytest.approx(rows[1], abs=1e-4)
    assert spikecat.percepts([], vision).shape == (0, rows.shape[1])


def test_the_papers_percepts_are_its_pointers_and_a_file_may_be_a_path():
    wanted = spikecat.VisualSystem.load().pointers([spikecat.to_retina(each) for each in MIXED])
    assert spikecat.percepts(MIXED, "trained", weights=SHIPPED) == pytest.approx(wanted, abs=1e-4)
    assert spikecat.Pointer(weights=SHIPPED).weights == str(SHIPPED)
    with pytest.raises(SpikecatError, match="paper's visual system"):
        spikecat.percepts(MIXED, "ventral", weights=SHIPPED)


def test_ventral_tells_apart_colours_of_one_luminance_in_files_too(tmp_path):
    discs = np.full((2, 40, 40, 3), 255, np.uint8)
    discs[0, 10:30, 10:30], discs[1, 10:30, 10:30] = (255, 0, 0), (0, 130, 0)
    grey, colour = spikecat.percepts(discs, "trained"), spikecat.percepts(discs)
    assert grey[0] @ grey[1] > 0.9999 > 0.99 > colour[0] @ colour[1]
    Image.fromarray(discs[0]).save(tmp_path / "red.png")
    read = spikecat.read_image(tmp_path / "red.png", colour=True)
    assert spikecat.percepts([read])[0] == pytest.approx(colour[0], abs=1e-4)


@pytest.mark.parametrize(
    ("images", "vision", "message"),
    [
        (MIXED[0], "ventral", "one image"),
        (MIXED[1], "ventral", "one image"),
        (["a.png"], "ventral", "read_image"),
        (None, "ventral", "list of images"),
        ([MIXED[0], np.full((5, 5), np.nan)], "ventral", "Image 2 .*NaN"),
        ([np.zeros((0, 5))], "ventral", "Image 1 .*shape"),
        ([[[1, 2], [3]]], "trained", "Image 1 "),
        ([MIXED[0], np.ones((9, 9))], "trained", "Image 2 is blank"),
        (MIXED, "ventrel", "Did you mean 'ventral'"),
    ],
)
def test_bad_input_is_refused(images, vision, message):
    with pytest.raises(SpikecatError, match=message):
        spikecat.percepts(images, vision)


def test_a_file_of_ventral_weights_chooses_its_own_system(tmp_path):
    VentralSystem.load().save(path := tmp_path / "mine.npz")
    assert spikecat.percepts(MIXED, weights=path) == pytest.approx(spikecat.percepts(MIXED))
    model = spikecat.Pointer(weights=path)
    assert model.fingerprint() == spikecat.Pointer(vision="ventral").fingerprint()
