from itertools import combinations

import numpy as np
import pytest

from spikecat import SpikecatError
from spikecat.stimuli.insects import INSECTS, render_insect
from spikecat.storage.images import to_retina


def test_all_eight_differ_clearly_on_the_retina_and_no_part_dominates():
    retinas = {features: to_retina(render_insect(features)) for features in INSECTS}
    for first, second in combinations(INSECTS, 2):
        assert (np.abs(retinas[first] - retinas[second]) > 0.3).sum() > 30
    parts = [np.linalg.norm(retinas[0, 0, 0] - retinas[f]) for f in INSECTS if sum(f) == 1]
    assert max(parts) < 1.25 * min(parts)


def test_other_features_are_refused():
    with pytest.raises(SpikecatError, match="three features"):
        render_insect((0, 2, 1))
