import numpy as np
import pandas as pd
import pytest

from spikecat import percepts
from spikecat.stimuli.bubbles.generator import Bubbles
from spikecat.storage.images import to_retina
from spikecat.vision.similarity import with_it_similarity
from spikecat.vision.system import VisualSystem


def test_similarity_is_the_cosine_to_the_prototype_and_falls_with_distortion():
    made = with_it_similarity(Bubbles(count=8, levels=3, position=0.3, pixels=60).make())
    table = made.table.set_index("stimulus")
    names = ["B-level2-003", "B-base", "A-base"]
    member, own, other = VisualSystem.load().pointers([to_retina(made.image(n)) for n in names])
    found = table.loc[names[0], ["it_similarity", "it_similarity_other"]].tolist()
    assert found == pytest.approx([member @ own, member @ other], abs=1e-4)
    assert (np.diff(table.groupby("level")["it_similarity"].mean()) < 0).all()


def test_a_blank_image_has_no_similarity():
    made = with_it_similarity(Bubbles(count=1, field=1, edit="B.x+=50", pixels=30).make())
    assert made.table["it_similarity"].isna().tolist() == [False, False, True, True]
    assert made.table["cropped"].tolist() == [0, 0, 1, 1]


def test_ventral_measures_a_set_and_is_found_again_by_a_remake(cli):
    small = ("--count", 2, "--pixels", 40)
    assert cli("stimuli", "bubbles", *small, "--set", "vision=ventral", "--out", "set")[0] == 0
    made = Bubbles(count=2, pixels=40).make()
    own = made.table.index[made.table["category"] == "A"]
    prototype = own[made.table.loc[own, "item"] == "prototype"][0]
    seen = percepts([made.image(int(row)) for row in (prototype, *own)])
    table = pd.read_csv("set/stimuli.csv")
    assert table.loc[own, "it_similarity"].tolist() == pytest.approx(seen[1:] @ seen[0], abs=1e-4)
    status, output, _ = cli("stimuli", "remake", "set", "--out", "again")
    assert (status, "differs" in output) == (0, False)
    assert pd.read_csv("again/stimuli.csv").equals(table)
