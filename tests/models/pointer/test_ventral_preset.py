import numpy as np
import pytest

import spikecat
from spikecat.stimuli.patterns import random_pattern, render_sharp


def test_sharp_dots_are_nine_lit_cells():
    pattern = random_pattern(np.random.default_rng(0))
    image = render_sharp(pattern)
    assert np.argwhere(image).tolist() == sorted(pattern.tolist())
    assert image.sum() == 9


@pytest.mark.slow
@pytest.mark.parametrize(
    ("study", "settings", "subjects", "most"),
    [("posner-keele", {"sharp": True}, 150, 0.06), ("regehr-brooks", {}, 80, 0.11)],
)
def test_the_preset_comes_near_people_on_new_subjects(study, settings, subjects, most):
    run = spikecat.run(
        study, subjects=subjects, seed=5, preset="ventral", controls=False, jobs=1, **settings
    )
    assert run.info["model_parameters"]["vision"] == "ventral"
    assert run.rmsd < most
