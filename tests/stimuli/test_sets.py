import json

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from spikecat.core.controls import controls
from spikecat.stimuli import GENERATORS

SMALL = {
    "bubbles": "--count 2 --pixels 40 --exceptions 1 --distance hue=0.2 --azimuth -30 --grey",
    "dots": "--n 3,6 --count 2 --total-area 900 --hull 5000 --arena-radius 60 --pair vertical",
    "patterns": "--count 1 --pixels 30",
    "animals": "--pixels 40 --rule 2",
    "insects": "--pixels 40 --relevant legs,mouth",
    "gabors": "--count 3 --pixels 48 --structure integration --random-phase",
    "lines": "--count 3 --pixels 48 --max-length 44 --structure conjunction --mirror",
}


def contents(folder):
    files = (path for path in folder.rglob("*.*") if path.suffix != ".xlsx")  # it holds a date
    return {path.relative_to(folder): path.read_bytes() for path in files}


@pytest.mark.parametrize("kind", GENERATORS)
def test_a_manifest_alone_makes_its_set_again(kind, cli, tmp_path):
    assert (
        cli("stimuli", kind, *SMALL[kind].split(), "--seed", 3, "--out", "a", "--jobs", 2)[0] == 0
    )
    (tmp_path / "kept.json").write_bytes((tmp_path / "a/manifest.json").read_bytes())
    assert cli("stimuli", "remake", "kept.json", "--out", "b", "--jobs", 1)[0] == 0
    assert contents(tmp_path / "a") == contents(tmp_path / "b")
    table = pd.read_csv(tmp_path / "a/stimuli.csv")
    assert len({(tmp_path / "a" / path).read_bytes() for path in table["image"]}) == len(table) > 1
    assert np.asarray(Image.open(tmp_path / "a/contact-sheet.png")).std() > 10


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m: m["request"].update(seed=1), "do not come out as"),
        (lambda m: m.update(format_version=2), "Upgrade spikecat"),
        (lambda m: m.update(generator="clouds"), "Unknown generator"),
        (lambda m: m.pop("request"), "damaged: request"),
    ],
)
def test_a_changed_manifest_is_refused(change, message, cli, tmp_path):
    cli("stimuli", "patterns", "--count", 0, "--no-it", "--out", "a")
    manifest = json.loads((tmp_path / "a/manifest.json").read_text("utf-8"))
    change(manifest)
    (tmp_path / "a/manifest.json").write_text(json.dumps(manifest))
    status, _, errors = cli("stimuli", "remake", "a", "--out", "b")
    assert (status, message in errors, (tmp_path / "b").exists()) == (2, True, False)


def test_overwriting_is_asked_for_and_spares_the_users_files(cli, tmp_path):
    cli("stimuli", "patterns", "--no-it", "--out", "a")
    (tmp_path / "a/images/mine.png").write_text("mine")
    before = contents(tmp_path / "a")
    assert cli("stimuli", "insects", "--out", "a")[0] == 2
    assert cli("stimuli", "dots", "--hull", 1, "--out", "a", "--overwrite")[0] == 2
    assert contents(tmp_path / "a") == before
    assert cli("stimuli", "insects", "--out", "a", "--overwrite")[0] == 0
    assert len(list((tmp_path / "a/images").iterdir())) == 8 + 1
    assert (tmp_path / "a/images/mine.png").read_text("utf-8") == "mine"
    assert not (tmp_path / "a/dots.csv").exists()


@pytest.mark.parametrize("kind", ["bubbles", "dots", "patterns"])
def test_a_larger_set_begins_with_a_smaller_one(kind):
    small, large = (GENERATORS[kind](count=count).make() for count in (1, 3))
    name = small.table["stimulus"].iloc[-1]
    assert np.array_equal(small.image(name), large.image(name))
    assert not np.array_equal(
        small.image(name), GENERATORS[kind](count=1, seed=1).make().image(name)
    )


@pytest.mark.parametrize("kind", GENERATORS)
def test_a_form_left_at_its_defaults_gives_the_defaults(kind):
    record = GENERATORS[kind]
    assert record(**{c.name: c.default for c in controls(record) if c.default}) == record()
