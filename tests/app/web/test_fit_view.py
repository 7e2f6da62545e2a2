"""The view "Fit my data" in real Chromium. What it shows must be what its commands give."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import spikecat

MARKUP = "<img src=x onerror=alert(1)>"


def trials(seed, count=24):
    """One person, who presses f for small things and j for large, and sometimes slips."""
    rng = np.random.default_rng(seed)
    size, hue = rng.integers(2, size=(2, count))
    pressed = np.where(size ^ (rng.random(count) < 0.15), "j", "f")
    columns = {"size": size, MARKUP: hue, "answer": np.where(size, "B", "=A"), "pressed": pressed}
    return pd.DataFrame({"trial": np.arange(1, count + 1), **columns})


def choose(app, button, paths):
    with app.page.expect_file_chooser() as chooser:
        app.page.click(button)
    with app.page.expect_response(lambda reply: reply.url.endswith("/check")):
        chooser.value.set_files(paths)
    app.settle()


def pick(app, field, *columns):
    app.page.click(f"#layout-{field}")
    for column in columns:
        app.page.locator(f"[data-control={field}] [role=option] b", has_text=column).click()
    app.page.press(f"#layout-{field}", "Escape")
    app.settle()


def test_fit_my_data(app, cli):
    page = app.page
    Path("data").mkdir()
    trials(1).to_csv("data/ann.csv", index=False)
    trials(2)[::-1].to_excel("data/bo.xlsx", index=False)
    app.open("fit")
    assert page.is_disabled("#run")
    choose(app, "#choose-folder", "data")
    assert page.input_value("#layout-category") == "answer"  # by its usual name
    assert "First give Features or Image and Response" in app.text("#lacking")

    pick(app, "features", "size", MARKUP)
    pick(app, "response", "pressed")
    assert page.is_disabled("#run")
    page.click("#warnings button:text-is('Keys')")
    page.keyboard.type("f==A,j=B")
    page.keyboard.press("Tab")
    app.settle()
    assert app.text("#verdict") == "1 warning"
    page.click("#warnings button:text-is('Order')")
    pick(app, "order", "trial")
    assert app.text("#verdict") == "No warnings"
    assert app.text("#tiles").split()[:4] == ["Participants", "2", "Trials", "48"]
    assert MARKUP in app.text("#lines") and MARKUP in app.text("#cells")
    assert page.locator("#read img").count() == 0

    page.uncheck("#models [value=alcove]")
    page.check("#models [value=aarm]")
    page.click("text=The search")
    page.fill("#searching-free", "initial_attention")
    page.click("text=Parameters of gcm")
    page.fill("#gcm-recency", "7")
    page.click("#run")
    assert "“Recency” cannot be '7'" in app.error("gcm.recency")
    page.fill("#gcm-recency", "0.9")
    page.click("#run")
    page.wait_for_function("() => document.getElementById('plot').naturalWidth > 500")

    app.unpack("#download")
    downloaded = spikecat.load("fit-aarm-gcm")
    assert downloaded.info["models"]["gcm"]["fixed"]["recency"] == 0.9
    assert downloaded.info["data"]["files"] == [
        str(Path("data", n)) for n in ("ann.csv", "bo.xlsx")
    ]
    shown = {row.split()[0]: row.split()[1] for row in rows_of(page, "#comparison")}
    expected = dict(zip(downloaded.comparison["model"], downloaded.comparison["bic"], strict=True))
    expected["guessing"] = 2 * 48 * np.log(2)
    assert {name: float(bic) for name, bic in shown.items()} == pytest.approx(expected, abs=0.051)
    assert app.text("#winner").startswith(min(expected, key=expected.get))
    check, fit = app.commands()
    assert "No warnings." in cli(*check)[1]
    assert cli(*fit, "--jobs", 1, "--out", "again")[0] == 0
    pd.testing.assert_frame_equal(spikecat.load("again").fits, downloaded.fits)
    with page.expect_popup() as report:
        page.click("#report")
    assert MARKUP in report.value.inner_text("body")

    assert page.is_hidden("#outdated")
    page.locator("#layout-subject").press_sequentially("file")  # while its list is open
    page.keyboard.press("Tab")
    app.settle()
    assert page.is_visible("#outdated")
    page.fill("#searching-free", "")
    page.fill("#searching-starts", "20")
    page.fill("#searching-recover", "20")
    page.click("#run")
    page.wait_for_selector("#count:has-text('of 4 fits')")
    page.reload()  # the fit goes on, and the form and the earlier result come back
    page.wait_for_selector("#count:has-text(' of ')")
    assert page.input_value("#layout-keys") == "f==A,j=B"
    assert page.is_visible("#comparison")
    app.click("[aria-label='Remove data/']")
    assert "A fit is reading these files" in app.error("files")
    page.click("#cancel")
    page.wait_for_selector("#status:text-is('Cancelled.')")


def rows_of(page, table):
    return page.locator(f"{table} tr").all_inner_texts()[1:]


def test_dropped_files_are_read_and_a_large_one_is_refused(app):
    def drop(name, content):
        script = f"""name => {{
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([{content}], name));
            document.body.dispatchEvent(new DragEvent("drop", {{ dataTransfer, bubbles: true }}));
        }}"""
        app.page.evaluate(script, name)
        app.settle()

    app.open("fit")
    drop("huge.csv", "new Uint8Array(2 ** 25 + 1)")
    assert app.error("files").startswith("huge.csv is over the limit of 32 MB")
    drop("Tom's & co.txt", r"'0 A A\n1 B B\n1 B A\n'")
    assert "Tom's & co.txt" in app.text("#entries")
    app.page.click("summary:text-is('Files')")
    app.type("#layout-columns", "dim1,category,response")
    assert "Accuracy 67%" in " ".join(app.text("#tiles").split())
    app.click("#entries button")
    assert app.page.is_visible("#welcome")
