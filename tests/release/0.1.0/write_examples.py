"""Wrote `examples/` with spikecat 0.1.0, from invented and simulated data.

It is kept as a record, and as a start for the next release's script. It imports that release's
internal modules, and needs every extra and Chromium: `python write_examples.py NEW_FOLDER`.
"""

import os
import shlex
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from unittest import mock

import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright

import spikecat
from spikecat.app.cli import main

QUIET = {"jobs": 1, "progress": False}
BEETLES = """\
stimulus,legs,length,category,phase
=a1,thin,10,Käfer,train
"a, 2",thin,30,Käfer,train
-b1,thick,10,@other,train
007,thick,30,@other,train
t1,thin,20,Käfer,test
t2,thick,20,,test
"""


def command(line):
    assert main([*shlex.split(line), "--jobs", "1"]) == 0, line


def interrupt(*_):
    raise KeyboardInterrupt


def runs():
    spikecat.run("posner-keele", "pointer", subjects=2, seed=1, out="run-images", **QUIET)
    spiking = {"subjects": 1, "blocks": 1, "conditions": ["II"], "controls": False}
    spikecat.run("shepard", "covis", "spiking", out="run-spikes", **spiking, **QUIET)
    Path("beetles.csv").write_text(BEETLES, encoding="utf-8")
    spikecat.run("beetles.csv", "gcm", subjects=2, blocks=2, out="run-own", **QUIET)
    with suppress(KeyboardInterrupt):  # after the first 25 of 30 subjects
        spikecat.run(
            "shepard", "covis", subjects=5, blocks=1, jobs=1, out="unfinished", progress=interrupt
        )


def fits():
    parts = ["legs", "antennae", "mouth"]
    trials = spikecat.run("mack", subjects=1, runs=1, **QUIET).trials
    trials[parts] = trials["stimulus"].str.split("-", expand=True)
    trials = trials.loc[trials["subject"] <= 2].groupby("subject").tail(32)
    trials.loc[trials.index[5], "response"] = None
    trials[["subject", *parts, "category", "response"]].to_csv("people.csv", index=False)
    columns = "--features legs,antennae,mouth --category category --response response"
    command(f"fit aarm,gcm people.csv {columns} --starts 1 --recover --out fit")
    command("fit gcm five-four --subjects 4 --evaluations 12 --out parameters")
    command("fmri fit --simulate gradient --out fmri-simulation")
    scans = "--timing fmri-simulation/timing.csv --bold fmri-simulation/bold"
    command(f"fmri fit {scans} --out fmri")


def surveys():
    command("sweep gcm five-four --samples 4 --subjects 2 --out sweep")
    command("scoreboard --experiments posner-keele --models combined --subjects 2 --out scoreboard")


def stimuli():
    command("stimuli bubbles --count 2 --spheres 3 --exceptions 1 --pixels 32 --out bubbles")
    command("stimuli dots --n 2,4 --count 2 --arena-radius 30 --radius 4 --out dots")
    command("stimuli patterns --categories 2 --count 1 --levels 5 --pixels 32 --out patterns")
    command("stimuli animals --pixels 32 --out animals")
    command("stimuli insects --pixels 32 --out insects")


def responses():
    """Two invented people press keys on the real page, and download their responses."""
    saved = spikecat.Presentation(blocks=2, pause=0, feedback=0).save("insects", "page")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        for number, (name, keys) in enumerate({"Zoë": "ffjf", "=p2": "jfjj"}.items(), 1):
            page = browser.new_context().new_page()
            page.goto(saved.page.resolve().as_uri())
            page.fill("#participant", name)
            page.click("#start")
            page.keyboard.press("Space")
            with page.expect_download() as download:
                for key in keys * 4:
                    picture = page.wait_for_function("document.querySelector('#pictures img')")
                    page.keyboard.press(key)
                    page.wait_for_function("picture => !picture.isConnected", arg=picture)
            download.value.save_as(f"responses/responses-{number}.csv")
        browser.close()
    shutil.rmtree("page")


def training():
    """A training that was stopped after its last batch, and the weights that it then gives.

    Learned values would take 40 MB, so short cycles, which compress, stand in for the learning.
    """
    from spikecat.vision import training
    from spikecat.vision.patches import read_scenes
    from spikecat.vision.recipe import Recipe

    def invent(network, _):
        state = network.snapshot()
        for place, (name, array) in enumerate(state.items()):
            cycle = (np.arange(7) - 3) * (place + 1) / 1024
            cycle = np.abs(cycle) if name.endswith("_power") else cycle
            state[name] = np.resize(cycle, array.shape).astype(array.dtype)
        network.restore(state | {"steps": np.int64(sum(network.recipe.stage_steps))})
        yield from ()

    folder = Path("training")
    folder.mkdir()
    noise = np.random.default_rng(0).integers(256, size=(48, 48), dtype=np.uint8)
    Image.fromarray(noise).save(folder / "scene.png")
    recipe = Recipe(v1_steps=2, layer_steps=1, tuning_steps=1, batch=4)
    with mock.patch.object(training, "_steps", invent):
        scenes = read_scenes([folder / "scene.png"])
        system = training.train(scenes, recipe, folder / "weights.checkpoint.npz")
    system.save("weights.npz")


if __name__ == "__main__":
    assert spikecat.__version__ == "0.1.0"
    Path(sys.argv[1]).mkdir()
    os.chdir(sys.argv[1])
    for write in (runs, fits, surveys, stimuli, responses, training):
        write()
    for overview in [*Path().rglob("*.html"), *Path().rglob("contact-sheet.png")]:
        overview.unlink()  # large, and read only by people
