import numpy as np
import pytest
from PIL import Image, ImageDraw
from scipy.ndimage import gaussian_filter

from spikecat.storage.images import to_retina
from spikecat.vision.system import VisualSystem


@pytest.fixture(scope="session")
def system():
    return VisualSystem.load()


@pytest.fixture(scope="session")
def pictures():
    """Blurred dots and line drawings in turn: unlike anything that the system was trained on."""
    rng = np.random.default_rng(0)
    made = []
    for _ in range(50):
        dots = np.zeros((30, 30))
        dots[tuple(rng.integers(30, size=(2, 9)))] = 1
        paper = Image.new("L", (120, 120), 255)
        ImageDraw.Draw(paper).line(rng.integers(120, size=12).tolist(), width=4, fill=0)
        made += [gaussian_filter(dots, 1.5), to_retina(np.asarray(paper))]
    return np.array(made)
