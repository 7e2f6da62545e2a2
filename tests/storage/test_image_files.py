import dataclasses
import pickle
import tracemalloc
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import spikecat
from spikecat import SpikecatError
from spikecat.running.planning import make_plan
from spikecat.running.runner import run_subjects
from spikecat.storage import image_files
from spikecat.storage.image_files import FileStimulus, ImageFile, open_images
from spikecat.storage.shelf import SHELF
from spikecat.vision import looking
from spikecat.vision.eye import Eye

QUICK = {"jobs": 1, "progress": False}


def write_trials(folder, people=4, each=6, side=16):
    """Each person sees images of their own, and one that all share."""
    rng, rows = np.random.default_rng(0), []
    for number in range(people * each + 1):
        pixels = rng.integers(0, 256, (4, 4, 3), np.uint8)
        Image.fromarray(pixels).resize((side, side)).save(folder / f"{number}.png")
    for person in range(people):
        for trial, number in enumerate([0, *range(1 + person * each, 1 + (person + 1) * each)]):
            rows.append((person, f"c{person % 2}", f"{number}.png", "ab"[trial % 2]))
    columns = ["participant", "condition", "image", "category"]
    pd.DataFrame(rows, columns=columns).to_csv(folder / "trials.csv", index=False)
    return folder / "trials.csv"


@pytest.fixture
def looked(monkeypatch):
    """How many images each eye has looked at."""
    counts, signals = Counter(), Eye.signals
    monkeypatch.setattr(
        Eye, "signals", lambda eye, rows: counts.update([eye] * len(rows)) or signals(eye, rows)
    )
    return counts


@pytest.mark.slow
@pytest.mark.parametrize("few", [10_000, 3])
def test_each_eye_looks_at_each_file_once(tmp_path, looked, monkeypatch, few):
    monkeypatch.setattr(image_files, "FEW_IMAGES", few)
    table = write_trials(tmp_path)
    run = spikecat.run(table, "pointer", subjects=5, vision="ventral", **QUICK)
    spikecat.run(table, "gcm", subjects=5, **QUICK)
    assert list(looked.values()) == [25] * 3  # ventral, and its two controls
    assert run.trials.groupby("subject")["stimulus"].nunique().eq(7).all()
    assert run.gallery["c0"]["retinas"].shape[-1] == 3


@pytest.mark.slow
def test_workers_fill_and_read_the_same_shelf(tmp_path, looked, monkeypatch):
    monkeypatch.setattr(looking, "WORTH_WORKERS", 1)
    table, options = write_trials(tmp_path), {"subjects": 30, "controls": False, "progress": False}
    alone = spikecat.run(table, subjects=30, controls=False, **QUICK)
    SHELF.clear()
    looked.clear()
    plan, _ = make_plan(table)
    plan.look_ahead(plan.numbers(2), jobs=2)
    assert spikecat.run(table, jobs=1, **options).trials.equals(alone.trials)
    assert not looked  # the workers did it all

    # A worker that read the files for itself would not find them.
    for path in tmp_path.glob("*.png"):
        path.unlink()
    assert run_subjects(plan, plan.numbers(30), jobs=2).trials.equals(alone.trials)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "preset"), [("pointer", "fitted"), ("combined", "benchmark"), ("combined", "fitted")]
)
def test_percepts_that_stay_on_the_shelf_give_the_same_trials(tmp_path, monkeypatch, model, preset):
    table = write_trials(tmp_path, people=1, each=20)
    options = {"preset": preset, "subjects": 2, "controls": False, **QUICK}
    held = spikecat.run(table, model, **options).trials
    for module in ("percepts", "combined.adaptive.rates", "combined.joined.learner"):
        monkeypatch.setattr(f"spikecat.models.{module}.HELD", 4)
    streamed = spikecat.run(table, model, **options).trials
    pd.testing.assert_frame_equal(held, streamed)


def test_an_experiment_holds_no_pixels(tmp_path):
    make_plan(write_trials(tmp_path, people=1, each=2))
    table = write_trials(tmp_path, people=1, each=100, side=120)
    tracemalloc.start()
    plan, _ = make_plan(table)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert max(held, len(pickle.dumps(plan))) < 100 * 120**2 / 3


def test_a_changed_file_is_read_again_and_a_carried_one_needs_no_file(tmp_path):
    path = tmp_path / "a.png"
    Image.new("L", (9, 5), 255).save(path)
    white = FileStimulus(ImageFile(path))
    white.file.carry()
    Image.new("L", (240, 100), 0).save(path)
    assert FileStimulus(ImageFile(path)).image.tolist() == np.zeros((50, 120)).tolist()
    SHELF.clear()
    assert pickle.loads(pickle.dumps(white)).image.tolist() == np.ones((5, 9)).tolist()
    assert dataclasses.replace(white, features=[1]).image.shape == (5, 9)


def test_too_many_files_are_refused_before_any_is_read():
    with pytest.raises(SpikecatError, match="250,001 images, and the limit is 250,000"):
        open_images(f"{number}.png" for number in range(250_001))
