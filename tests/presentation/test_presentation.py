"""The page is driven in real Chromium, as a person would drive it."""

import base64
import shlex

import pandas as pd
import pytest
from PIL import Image
from presentation.person import PICTURE, answer, begin, finish, open_page

import spikecat
from spikecat import SpikecatError
from spikecat.presentation import Presentation
from spikecat.stimuli.classics import Insects
from spikecat.stimuli.dots.generator import Dots

FAST = {"pause": 0, "feedback": 0}


@pytest.fixture(scope="module")
def dots():
    return Dots(n="2,4,8", count=3, arena_radius=50, radius=5).make()


@pytest.fixture(scope="module")
def insects():
    return Insects(pixels=48).make()


def right_keys(folder):
    """The right key for each picture, from PsychoPy's file and not from the page."""
    table = pd.read_csv(folder / "conditions.csv", dtype=str)
    encoded = (base64.b64encode((folder / path).read_bytes()).decode() for path in table["image"])
    keys = dict(zip(encoded, table["corrAns"], strict=True))
    return lambda sources: keys[sources[0].partition(",")[2]]


def test_from_first_key_to_fitted_model(page, cli, tmp_path):
    cli("stimuli", "insects", "--pixels", 48, "--out", "set")
    _, said, _ = cli(*shlex.split("present set --blocks 3 --pause 0 --feedback 0.02 --out page"))
    requests, right = [], right_keys(tmp_path / "page")
    page.on("request", lambda request: requests.append(request.url))
    begin(page, tmp_path / "page/index.html", "Zoë")
    page.keyboard.press("Space")
    page.wait_for_function("document.fullscreenElement !== null")
    answer(page, lambda _: "f", 8)
    answer(page, right, 3)

    page.reload()
    page.get_by_text("Kept so far: 11 trials").wait_for()
    page.keyboard.press("Space")
    page.wait_for_selector(PICTURE)
    page.keyboard.press("x")
    page.wait_for_timeout(300)
    table = finish(page, tmp_path / "responses-1.csv", lambda: answer(page, right, 13))

    assert all(url.startswith(("file:", "data:", "blob:")) for url in requests)
    assert set(table["subject"]) == {"Zoë"}
    assert table["trial"].tolist() == list(range(1, 25))
    assert table.groupby("block")["stimulus"].nunique().tolist() == [8, 8, 8]
    assert table.groupby("block")["stimulus"].sum().nunique() > 1
    assert table.groupby("block")["correct"].sum().tolist() == [4, 8, 8]
    assert (table["legs"] == (table["category"] == "B")).all()
    assert table.index[table["resumed"] == 1].tolist() == [11]
    assert table["rt_ms"][11] >= 280 and (table["rt_ms"] > 0).all()

    command = shlex.split(said.splitlines()[-1])[1:]
    assert cli(*command, "--jobs", 1, "--out", "fit")[0] == 0
    fit = pd.read_csv(tmp_path / "fit/fits.csv").iloc[0]
    assert fit["n_trials"] == 24 and fit["nll"] < 24 * 0.693
    run = spikecat.run("set", "gcm", subjects=1, blocks=3, results="responses-1.csv", jobs=1)
    assert run.summary["human"].tolist() == [0.5, 0, 0]


def test_feedback_the_criterion_and_a_test_without_feedback(page, dots, tmp_path):
    saved = Presentation(pause=0, feedback=0.25, criterion=1, blocks=9).save(dots, tmp_path)
    right = right_keys(tmp_path)
    begin(page, saved.page)
    page.evaluate("""() => {
        window.verdicts = [];
        const verdict = document.getElementById("verdict");
        const note = () => verdict.textContent && verdicts.push(verdict.textContent);
        new MutationObserver(note).observe(verdict, { childList: true });
    }""")
    page.keyboard.press("Space")
    answer(page, right, 6)
    page.get_by_text("you will not be told").wait_for()
    page.keyboard.press("Space")
    table = finish(page, tmp_path / "out.csv", lambda: answer(page, lambda _: "1", 3))
    assert table["phase"].tolist() == ["train"] * 6 + ["test"] * 3
    assert page.evaluate("verdicts") == ["✓ Right"] * 6


def test_timed_habituation_needs_no_key(page, dots, tmp_path):
    options = {"use": "8,2", "habituation": 3, "cycles": 2, "duration": 0.1, "pause": 0.05}
    open_page(page, tmp_path, Presentation(task="habituation", advance="timed", **options), dots)
    table = finish(page, tmp_path / "out.csv", lambda: page.keyboard.press("Space"))
    assert table["n"].tolist() == [8, 8, 8, 2] * 2
    assert table["phase"].tolist() == (["habituation"] * 3 + ["dishabituation"]) * 2
    assert table["stimulus"][:3].nunique() == 3
    assert table["onset_ms"].diff().min() >= 130


def test_dual_choice_at_true_size_by_key_and_by_click(page, tmp_path):
    made = Dots(n="2,4", count=2, arena_radius=50, arena_cm=5, canvas=120).make()
    open_page(page, tmp_path, Presentation(task="dual-choice", pairs=4, **FAST), made)
    page.fill("#measured", str(page.locator("#card").bounding_box()["width"] / 40))
    page.click("#calibrate button")
    page.keyboard.press("Space")
    page.wait_for_selector(PICTURE)
    left, right = (image.bounding_box() for image in page.locator(PICTURE).all())
    assert (left["width"], right["width"]) == pytest.approx((6 * 40, 6 * 40), abs=0.1)
    answer(page, lambda _: "ArrowLeft", 3)
    table = finish(page, tmp_path / "out.csv", lambda: page.locator(PICTURE).last.click())
    assert table["response"].tolist() == ["left"] * 3 + ["right"]
    assert sorted(table["left_n"]) == [2, 2, 4, 4]
    more = (table["left_n"] > table["right_n"]).map({True: "left", False: "right"})
    assert table["correct"].tolist() == (more == table["response"]).tolist()


def test_users_text_stays_text_and_a_pause_can_save(page, insects, tmp_path):
    attack = "</script><img src=x onerror=alert(1)>"
    table = pd.read_csv(insects.save(tmp_path / "set") / "stimuli.csv")
    table["category"] = table["category"].map({"A": attack, "B": '=1+1,"x"'})
    table.to_csv(tmp_path / "set/mine.csv", index=False)
    presentation = Presentation(title=attack, instructions=attack, **FAST)
    open_page(page, tmp_path, presentation, tmp_path / "set/mine.csv", "@cmd")
    assert page.inner_text("h1") == page.inner_text("#instructions") == attack
    assert attack in page.inner_text("#legend")
    page.keyboard.press("Space")
    answer(page, lambda _: "j", 2)
    page.keyboard.press("Escape")
    saved = finish(page, tmp_path / "out.csv", lambda: page.click("#save-partial"))
    assert saved[["subject", "response"]].to_numpy().tolist() == [["'@cmd", '\'=1+1,"x"']] * 2


def test_a_finished_participant_is_never_overwritten(page, dots, tmp_path):
    open_page(page, tmp_path, Presentation(task="habituation", habituation=1, **FAST), dots)
    page.keyboard.press("Space")
    first = finish(page, tmp_path / "a.csv", lambda: answer(page, lambda _: "Space", 2))
    begin(page, tmp_path / "page.html")
    assert "already finished" in page.inner_text("#problem")
    again = finish(page, tmp_path / "b.csv", page.get_by_text("Save", exact=True).click)
    pd.testing.assert_frame_equal(first, again)


def test_paired_images_and_several_sets_reach_psychopy(dots, tmp_path):
    paired = Dots(n="2,4", count=2, arena_radius=50, pair="vertical").make()
    saved = Presentation(task="dual-choice", target="fewer").save(paired, tmp_path / "a")
    table = pd.read_csv(saved.conditions)
    assert table[["top_n", "corrAns"]].to_numpy().tolist() == [[2, "up"], [4, "down"]]

    squares = Dots(n=3, count=2, arena_radius=50, shape="square").make()
    options = {"task": "dual-choice", "group": "set", "target": "2", "pairs": 2}
    table = pd.read_csv(Presentation(**options).save([dots, squares], tmp_path / "b").conditions)
    assert table[["left_shape", "corrAns"]].to_numpy().tolist() == [
        ["circle", "right"],
        ["square", "left"],
    ]
    assert all((tmp_path / "b" / path).is_file() for path in table["right_image"])
    assert all(name.isidentifier() for name in table)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"keys": "f,j,k"}, "one key for each of the 2"),
        ({"keys": "f,F"}, "keys that differ"),
        ({"cycles": 2}, "belongs to --task habituation"),
        ({"task": "dual-choice"}, "needs groups that are numbers"),
        ({"task": "habituation", "use": "A,C"}, "Unknown group 'C'"),
        ({"task": "habituation", "group": "wings"}, "Unknown column"),
        ({"task": "habituation", "habituation": 10_000, "cycles": 1000}, "over 20,000 trials"),
    ],
    ids=str,
)
def test_mistakes_are_explained(insects, options, message):
    with pytest.raises(SpikecatError, match=message):
        Presentation(**options).page(insects)


def test_folders_of_any_images_become_pictures_that_a_browser_shows(tmp_path):
    for category, name, colour in (("a", "é 1.tif", "red"), ("b", "2.jpg", "blue")):
        (tmp_path / "study" / category).mkdir(parents=True)
        Image.new("RGB", (30, 10), colour).save(tmp_path / "study" / category / name)
    saved = Presentation(blocks=1).save(tmp_path / "study", tmp_path / "page")
    with Image.open(tmp_path / "page" / pd.read_csv(saved.conditions)["image"][0]) as first:
        assert (first.format, first.getpixel((0, 0))[:3]) == ("PNG", (255, 0, 0))
    assert (saved.trials, saved.fit_command) == (2, None)
    with pytest.raises(SpikecatError, match="already exists"):
        Presentation().save(tmp_path / "study", tmp_path / "page")


def at_refresh_rate(hertz):
    """A script that stands in for a screen: frames come at once, with that screen's times."""
    return f"""
        let clock = 0;
        performance.now = () => clock;
        window.requestAnimationFrame = (draw) => setTimeout(() => draw(clock += 1000 / {hertz}));
    """


@pytest.mark.parametrize(("hertz", "frames"), [(30, 2), (60, 3), (144, 8), (240, 13)])
def test_durations_go_to_the_nearest_frame_and_are_recorded(page, dots, tmp_path, hertz, frames):
    page.add_init_script(at_refresh_rate(hertz))
    options = {"habituation": 2, "advance": "timed", "duration": 0.055, "pause": 0.02}
    open_page(page, tmp_path, Presentation(task="habituation", **options), dots)
    table = finish(page, tmp_path / "out.csv", lambda: page.keyboard.press("Space"))
    assert table["frame_ms"].tolist() == pytest.approx([1000 / hertz] * 3, abs=0.06)
    assert table["shown_ms"].tolist() == pytest.approx([frames * 1000 / hertz] * 3, abs=0.06)


@pytest.mark.parametrize(
    ("keys", "key", "code", "response"),
    [
        ("f,j", "\u043e", "KeyJ", "B"),  # Cyrillic
        ("1,2", "\u00e9", "Digit2", "B"),  # AZERTY, without Shift
        ("a,q", "a", "KeyQ", "A"),  # AZERTY: the key that is labelled A
        ("f,j", "Process", "KeyF", "A"),  # an input method for Chinese or Japanese
    ],
)
def test_keys_answer_on_any_keyboard(page, insects, tmp_path, keys, key, code, response):
    open_page(page, tmp_path, Presentation(keys=keys, pause=0, feedback=0.1), insects)
    page.keyboard.press("Space")
    picture = page.wait_for_function(f"document.querySelector('{PICTURE}')")
    page.wait_for_timeout(30)
    page.dispatch_event("body", "keydown", {"key": key, "code": code})
    page.wait_for_function("picture => !picture.isConnected", arg=picture)
    page.keyboard.press("Escape")
    (row,) = finish(page, tmp_path / "a.csv", lambda: page.click("#save-partial")).itertuples()
    assert row.response == response
    assert row.shown_ms > row.rt_ms + 60  # the picture stays through the feedback


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "CMYK", "P"])
def test_a_rotated_tiff_is_shown_upright(mode, tmp_path):
    upright = Image.new("RGB", (6, 10), "red")
    upright.paste("blue", (0, 0, 2, 3))
    for category in "ab":
        (tmp_path / "study" / category).mkdir(parents=True)
        stored = upright.transpose(Image.Transpose.ROTATE_90).convert(mode)
        stored.save(tmp_path / "study" / category / "1.tif", tiffinfo={274: 6})
    saved = Presentation(blocks=1).save(tmp_path / "study", tmp_path / "page")
    with Image.open(tmp_path / "page" / pd.read_csv(saved.conditions)["image"][0]) as shown:
        assert (shown.size, shown.convert("RGB").tobytes()) == (upright.size, upright.tobytes())


def test_builder_gets_no_header_that_it_reserves(insects, tmp_path):
    table = pd.read_csv(insects.save(tmp_path / "set") / "stimuli.csv")
    awkward = ["level", "stim_level", "x", "text", "sin", "thisRow", "myClock", "component"]
    table.assign(**dict.fromkeys(awkward, 1)).to_csv(tmp_path / "set/mine.csv", index=False)
    saved = Presentation(blocks=1).save(tmp_path / "set/mine.csv", tmp_path / "page")
    plain, builder = pd.read_csv(saved.conditions), pd.read_csv(saved.builder_conditions)
    renamed = {old: new for old, new in zip(plain, builder, strict=True) if old != new}
    assert {old: new for old, new in renamed.items() if not old.startswith("scaled_")} == {
        "image": "image_file",
        "level": "stim_level_",
        "x": "stim_x",
        "text": "stim_text",
        "sin": "stim_sin",
        "thisRow": "stim_thisRow",
        "myClock": "stim_myClock_",
        "component": "stim_comp_onent",
    }
    pd.testing.assert_frame_equal(plain.rename(columns=renamed), builder)
