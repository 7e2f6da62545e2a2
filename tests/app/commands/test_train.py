import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from spikecat.vision.system import VisualSystem
from spikecat.vision.training import card, gabor


@pytest.mark.tensorflow
def test_training_on_the_default_photographs_leaves_weights_and_a_card(cli, monkeypatch):
    for name, count in (("FITTING", 500), ("SCORING", 300), ("SPIKING", 1)):
        monkeypatch.setattr(card, f"{name}_PATCHES", count)
    monkeypatch.setattr(gabor, "_STEPS", 0)
    settings = ("v1_steps=3", "layer_steps=1", "tuning_steps=1", "batch=8")
    command = ["train", "--out", "new/my eyes.npz", *(f"--set={each}" for each in settings)]
    status, out, err = cli(*command)
    assert status == 0, err
    assert "as none were held out" in out

    text = Path("new/my eyes.md").read_text(encoding="utf-8")
    assert VisualSystem.load("new/my eyes.npz").digest in text
    assert "spikecat train --out 'new/my eyes.npz' --seed 0 --set v1_steps=3" in text
    assert "scikit-image" in text
    assert "Hateren" not in text
    pictures = [name.replace("%20", " ") for name in re.findall(r"!\[.*\]\((.*)\)", text)]
    assert {path.name for path in Path("new").iterdir()} == {"my eyes.md", "my eyes.npz", *pictures}
    assert "already exists" in cli(*command)[2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["blank.png"], "blank.png is blank"),
        (["small.png"], "a patch needs 30x30"),
        (["cut.iml"], "truncated"),
        (["absent"], "No such file"),
        (["good.png", "--test", "good.png"], "held out"),
        (["good.png", "--set", "sparsty=1"], "Did you mean 'sparsity'"),
        (["good.png", "--set", "batch=0"], "batch cannot be"),
        (["good.png", "--jobs", "0"], "--jobs"),
        (["good.png", "--out", "good.png"], ".npz"),
        (["good.png", "--out", "good.png/w.npz"], "Cannot write"),
        (["good.png", "--card", "notes.md"], "already exists"),
    ],
)
def test_mistakes_are_caught_before_training(cli, arguments, message):
    Image.new("L", (64, 64), 9).save("blank.png")
    Image.fromarray(255 * np.eye(20, dtype=np.uint8)).save("small.png")
    Image.linear_gradient("L").save("good.png")
    Path("cut.iml").write_bytes(b"123")
    Path("notes.md").touch()
    status, _, err = cli("train", "--out", "w.npz", *arguments)
    assert status == 2
    assert message in err
    assert not list(Path().glob("*.npz"))
