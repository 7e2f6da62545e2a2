import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import spikecat
from spikecat.vision.system import VisualSystem
from spikecat.vision.training import card, gabor, rivals, ventral_card
from spikecat.vision.ventral.system import VentralSystem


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


@pytest.mark.tensorflow
def test_training_ventral_leaves_weights_that_a_model_can_use(cli, monkeypatch):
    for name, count in (("DRAWINGS", 4), ("SERIES", 10), ("SPIKING_IMAGES", 1)):
        monkeypatch.setattr(ventral_card, name, count)
    monkeypatch.setattr(rivals, "BLURS", (2.5,))
    settings = ("--set", "v1_steps=3", "--set", "batch=8")
    status, out, err = cli(
        "train", "--vision", "ventral", "--out", "eyes.npz", "--card", "cards/a.md", *settings
    )
    assert status == 0, err
    assert "Best blurred pixels" in out

    text, digest = (
        Path("cards/a.md").read_text(encoding="utf-8"),
        VentralSystem.load("eyes.npz").digest,
    )
    assert digest in text
    assert digest != VentralSystem.load().digest
    assert "spikecat train --out eyes.npz --vision ventral --card cards/a.md --seed 0" in text
    pictures = re.findall(r"!\[.*\]\((.*)\)", text)
    assert {path.name for path in Path("cards").iterdir()} == {"a.md", *pictures}
    assert not Path("eyes.checkpoint.npz").exists()
    run = spikecat.run("posner-keele", subjects=1, weights="eyes.npz", controls=False, jobs=1)
    assert digest in str(run.info)


@pytest.mark.tensorflow
@pytest.mark.parametrize("card_folder", ["weights", "cards"])
def test_a_card_that_cannot_be_written_loses_nothing(cli, monkeypatch, card_folder):
    from spikecat.vision.training import stages

    old = {Path("weights/w.npz"): b"old weights", Path(card_folder, "w.md"): b"old card"}
    for path, content in old.items():
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)
    Image.linear_gradient("L").save("photo.png")
    command = ["train", "photo.png", "--vision", "ventral", "--set=v1_steps=2", "--set=batch=2"]
    command += ["--out", "weights/w.npz", "--card", f"{card_folder}/w.md", "--overwrite"]
    monkeypatch.setattr(ventral_card, "write_card", lambda path, **_: path.write_text("new card"))
    replace = Path.replace

    def locked(source, target):
        if Path(target).name == "w.md" and Path(target).parent == Path(card_folder):
            raise PermissionError(13, "Permission denied", str(target))
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", locked)
        status, _, err = cli(*command)
    assert status == 2 and "Cannot replace w.md" in err
    assert {path: path.read_bytes() for path in old} == old

    monkeypatch.setattr(stages, "sample_patches", None)  # so it cannot train again
    assert cli(*command)[0] == 0
    assert Path(card_folder, "w.md").read_text("utf-8") == "new card"
    assert VentralSystem.load("weights/w.npz").dimensions == 256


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
        (["good.png", "--vision", "ventral", "--set", "layer_steps=1"], "layer_steps"),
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
