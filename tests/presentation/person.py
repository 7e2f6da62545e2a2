"""Drives the page as a person would."""

import pandas as pd

PICTURE = "#pictures img"


def begin(page, path, participant="p1"):
    page.goto(path.resolve().as_uri())
    page.fill("#participant", participant)
    page.click("#start")


def open_page(page, tmp_path, presentation, source, participant="p1"):
    (tmp_path / "page.html").write_text(presentation.page(source), encoding="utf-8")
    begin(page, tmp_path / "page.html", participant)


def answer(page, choose, trials):
    """Look at each trial's pictures, and press the key that `choose` picks for them."""
    for _ in range(trials):
        picture = page.wait_for_function(f"document.querySelector('{PICTURE}')")
        key = choose(page.eval_on_selector_all(PICTURE, "all => all.map(each => each.src)"))
        page.keyboard.press(key)
        page.wait_for_function("picture => !picture.isConnected", arg=picture)


def finish(page, path, action):
    with page.expect_download() as download:
        action()
    download.value.save_as(path)
    return pd.read_csv(path, encoding="utf-8-sig")
