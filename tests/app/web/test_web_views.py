"""Each view in real Chromium. What a view shows must be what its code or command gives."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image, ImageDraw

import spikecat


def ring():
    image, buffer = Image.new("RGB", (300, 200), "white"), io.BytesIO()
    ImageDraw.Draw(image).ellipse((40, -10, 260, 210), outline="navy", width=22)
    image.save(buffer, "png")
    return buffer.getvalue()


def draw_ring(app, radius, x=0.5, y=0.5):
    app.click("#clear")
    turns = np.linspace(0, 2 * np.pi, 17)
    points = zip(x + radius * np.cos(turns), y + radius * np.sin(turns), strict=True)
    app.drag("#pad", *points, steps=1)
    return app.text("#answer")


def test_watch_it_think(app):
    page = app.page
    app.open("")
    assert page.is_checked("[value=ventral]")
    assert app.text("#answer") == "C"  # a new triangle
    assert int(app.text("#caption").split()[0].replace(",", "")) > 100_000
    lit = """canvas => canvas.getContext("2d").getImageData(200, 0, 200, 200).data
        .filter((value, n) => n % 4 === 2 && value > 150).length"""
    assert 200 < page.eval_on_selector("#raster", lit) < 20_000  # spikes, and gaps between them
    assert draw_ring(app, 0.24, 0.42, 0.56) == "A"  # smaller than its examples, and off centre

    # In spikes, each stroke and each example costs a trial. So set the scene in rates.
    app.click("[value=rate]")
    for name in "ABC":
        app.click(f"[title='Forget this example of {name}']")
    app.click("#clear")
    app.click("#ask")
    assert "blank" in app.error("drawing")
    app.drag("#pad", (0.2, 0.2), (0.8, 0.8))
    app.drag("#pad", (0.8, 0.2), (0.2, 0.8))
    app.click("[value=spiking]")
    assert app.text("#answer") == "B"
    before = app.matches()
    app.click("#ask")
    assert app.matches() == before  # questions leave no mark
    app.click("[aria-label='Teach as A']")
    assert "store the image" in app.text("#caption")
    app.click("#ask")
    assert app.matches()[0] - before[0] == pytest.approx(1, abs=0.45)  # it matches itself by 1

    app.type("#neurons", "many")
    assert "Neurons cannot be 'many'" in app.error("neurons")
    app.type("#neurons", 8)
    few, many = (row.split("\t") for row in app.text("#costs").splitlines()[1:3])
    assert float(few[-1]) > float(many[-1])  # fewer neurons stray further from the equations

    app.unpack("#download")
    script = app.text("#code").replace("print(", "printed = (")
    exec(script, names := {})
    second, first = sorted(app.matches())[-2:]
    assert names["printed"][0] == app.text("#answer")
    assert names["printed"][1]["margin"] == pytest.approx(first - second, abs=0.011)

    app.click("[value=rate]")
    assert app.text("#caption") == "The equations judge the image"
    app.upload("#upload", "<b>ring.png", b"not a picture")
    assert app.error("drawing").startswith("<b>ring.png is damaged")
    app.click("#add-category")
    app.click("#forget")
    assert "knows nothing" in app.text("#evidence-note")
    app.click("[aria-label='Teach as B']")
    with page.expect_response("**/think/judge"):
        app.upload("#upload", "ring.png", ring())
    app.click("[aria-label='Teach as D']")
    app.click("#ask")
    assert app.text("#answer") == "D"


def test_it_thinks_in_colour_and_knows_a_small_ring(app):
    in_rates = "() => document.querySelector('[value=rate]').checked = true"
    app.page.add_init_script(f"document.addEventListener('readystatechange', {in_rates})")
    app.open("")
    assert [draw_ring(app, radius) for radius in (0.2, 0.26, 0.4)] == ["A"] * 3

    app.click("#forget")
    for pen, category in (("Red", "A"), ("Green", "B"), ("Blue", "C")):
        app.click(f"[aria-label='{pen} pen']")
        draw_ring(app, 0.33)
        app.click(f"[aria-label='Teach as {category}']")
    for pen, category in (("Green", "B"), ("Red", "A"), ("Blue", "C")):
        app.click(f"[aria-label='{pen} pen']")
        assert draw_ring(app, 0.27, 0.56, 0.45) == category

    app.click("[value=trained]")
    assert app.page.eval_on_selector("#retina", "image => image.naturalWidth") == 30
    assert 'vision="trained"' in app.text("#code")


def test_watch_it_learn(app, cli):
    def last_trials():
        scrub = """slider => Array.from({length: 64}, (_, n) => {
            slider.value = 97 + n;
            slider.dispatchEvent(new Event("input"));
            return document.getElementById("reward").textContent.startsWith("Right");
        })"""
        return app.page.eval_on_selector("#trial", scrub)

    app.open("striatum")
    app.click("#play")
    app.page.wait_for_selector("#number:text-matches('^[3-9] of 160')")
    healthy = last_trials()
    assert cli(*app.commands()[0], "--jobs", 1, "--out", "run")[0] == 0
    assert healthy == (spikecat.load("run").trials["correct"][-64:] == 1).tolist()

    app.type("#dopamine", 120)
    assert "less than or equal to 100" in app.error("dopamine")
    app.type("#dopamine", 0)
    assert np.mean(last_trials()) < 0.68 < np.mean(healthy)
    assert app.page.locator("#curves polyline").count() == 2


def test_run_a_study(app, cli, root):
    def run():
        with page.expect_response("**/study/runs"):
            page.click("#run")

    def finish(selector):
        run()
        page.wait_for_selector(selector)
        app.settle()

    page = app.page
    app.open("study")
    assert "RMSD to people" in app.text("#verdicts")
    assert page.locator("#verdicts .holds").count() > 0
    page.wait_for_function("() => document.getElementById('plot').naturalWidth > 500")

    page.click("text=Model parameters")
    app.upload("#weights", "eyes.npz", (root / "weights/visual_system.npz").read_bytes())
    page.wait_for_selector("#weights-name:has-text('eyes.npz')")
    page.fill("#subjects", "2")
    finish("#code:has-text('weights=')")

    page.select_option("#experiment", "shepard")
    assert page.input_value("#model") == "covis"
    page.fill("#subjects", "2000")
    page.click("text=Experiment parameters")
    page.fill("#experiment-controls-blocks", "1000")
    page.uncheck("#experiment-controls-criterion")
    run()
    page.wait_for_selector("#count:has-text('of 12000 subjects')")
    page.reload()  # the study goes on
    page.wait_for_selector("#count:has-text('of 12000 subjects')")
    app.click("#cancel")
    assert app.text("#status") == "Cancelled."

    page.select_option("#backend", "spiking")
    page.fill("#subjects", "5")
    page.click("text=Model parameters")
    page.fill("#model-controls-trust_gain", "7")
    finish(".error")
    assert "Trust gain cannot be '7'" in app.error("trust_gain")
    assert page.request.get(app.url + "study/runs").json()[0]["choice"]["backend"] == "spiking"
    page.select_option("#backend", "rate")
    page.click("text=Experiment parameters")
    page.fill("#experiment-controls-blocks", "")
    page.fill("#model-controls-trust_gain", "0.5")
    page.uncheck("#model-controls-compound_rules")
    finish("#title:has-text('shepard')")
    assert page.locator("#runs tr").count() == 1 + 3

    app.unpack("#download")
    downloaded = spikecat.load("shepard-covis-rate")
    parameters = downloaded.info["model_parameters"]
    assert (parameters["trust_gain"], parameters["compound_rules"]) == (0.5, False)
    assert f"{downloaded.rmsd:.3f}" in app.text("#verdicts")
    assert cli(*app.commands()[0], "--jobs", 1, "--out", "again")[0] == 0
    pd.testing.assert_frame_equal(spikecat.load("again").trials, downloaded.trials)
    with page.expect_popup() as report:
        page.click("#report")
    assert "Model beside people" in report.value.inner_text("body")


def test_design_bubbles(app):
    app.open("design")
    app.type("#controls-count", 2)
    app.upload("#upload-base", "base.csv", b"x,z\n0,far\n")
    assert "base.csv" in app.error("bases")
    with app.page.expect_response("**/preview"):
        app.upload("#upload-base", "base.csv", b"x;y;z;size\n0,5;0;0,5;0,2\n-0,5;0;0;0,1\n")
    app.settle()
    app.drag("#front", (0.75, 0.25), (0.25, 0.75))
    app.drag("#above", (0.27, 0.56), (0.27, 0.31))
    app.type("#sphere-hue", 2)
    assert "from 0 to 1" in app.error("sphere-hue")
    app.type("#sphere-hue", 0.5)
    app.click("#add-sphere")

    app.page.click("summary:text('Exceptions')")
    app.type("#controls-exceptions", 1)
    assert app.page.locator("#rows button:has-text('exception')").count() == 2
    exec(app.text("#code"), {})
    Path("bubbles").rename("by-code")
    app.unpack("#set")
    base = pd.read_csv("bubbles/base-A.csv")
    assert len(base) == 3
    placed = base.loc[0, ["x", "y", "z", "hue"]].tolist()
    assert placed == pytest.approx([-0.5, 0.5, -0.5, 0.5], abs=0.02)
    assert Path("bubbles/manifest.json").read_text() == Path("by-code/manifest.json").read_text()

    app.click("#release")
    app.page.click("summary:text('Continuum')")
    app.type("#controls-continuum", 5)
    assert "takes no “levels” or “exceptions”" in app.error("continuum")
    app.type("#controls-exceptions", 0)
    assert app.page.locator("#rows button:has-text('morph')").count() == 5


def test_design_gabors(app):
    app.open("design")
    app.page.select_option("#kind", "gabors")
    app.page.select_option("#controls-structure", "integration")
    app.type("#controls-count", 6)
    app.click("#rows button:has-text('B-002')")
    made = spikecat.Gabors(structure="integration", count=6).make().table.set_index("stimulus")
    assert f"{made.loc['B-002', 'frequency']:.6g}" in app.text("#facts")


def test_design_dots(app, cli):
    page = app.page
    app.open("design")
    page.select_option("#kind", "dots")
    app.type("#controls-n", "4,8")
    app.type("#controls-count", 2)
    page.click("summary:text-is('Size')")
    app.type("#controls-total_area", 9_000_000)
    assert "total area" in app.error("total_area")
    app.type("#controls-total_area", 9000)
    app.click("#rows button:has-text('n8-002')")
    assert "total area 9000 " in app.text("#facts")

    page.click("summary:text('Presentation page')")
    app.type("#presentation-keys", "f,f")
    page.click("#page")
    assert "differ" in app.error("presentation.keys")
    app.type("#presentation-keys", "")
    app.type("#presentation-title", "<i>Tom's</i> $(dots)")
    app.click("#mat")
    Path("page.html").write_bytes(app.download("#page").read_bytes())
    assert [cli(*command)[0] for command in app.commands()] == [0, 0]
    Path("dots").rename("by-command")
    app.unpack("#set")
    assert Path("dots/manifest.json").read_text() == Path("by-command/manifest.json").read_text()
    assert Path("dots/stimuli.mat").exists()
    for file in ("page.html", "experiment/index.html"):
        tab = page.context.new_page()
        tab.goto(Path(file).resolve().as_uri())
        assert tab.inner_text("h1") == "<i>Tom's</i> $(dots)"
