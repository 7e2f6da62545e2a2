"""The app on a server of its own, and hands to use it with in Chromium."""

import shlex
import zipfile
from pathlib import Path

import pytest

from spikecat.app.web.server import Server


@pytest.fixture(scope="module")
def server():
    with Server("127.0.0.1", [0], jobs=1) as server:
        yield server


@pytest.fixture
def app(page, server, tmp_path, monkeypatch):
    """A view, in an empty folder. No page may ask for anything outside the app."""
    monkeypatch.chdir(tmp_path)
    urls = []
    page.on("request", lambda request: urls.append(request.url))
    page.emulate_media(reduced_motion="reduce")
    page.set_default_timeout(180_000)
    yield View(page, server.url)
    assert [url for url in urls if not url.startswith((server.url, "data:", "blob:"))] == []


class View:
    """A user's hands. Each action waits until the page has answered."""

    def __init__(self, page, url):
        self.page, self.url, self.text = page, url, page.inner_text

    def settle(self):
        self.page.wait_for_selector("body[aria-busy=false]")

    def open(self, path):
        self.page.goto(self.url + path)
        self.settle()

    def click(self, selector):
        self.page.click(selector)
        self.settle()

    def type(self, selector, value):
        self.page.fill(selector, str(value))
        self.page.press(selector, "Tab")
        self.settle()

    def drag(self, selector, *points, steps=3):
        """Through points that are given as shares of an element's width and height."""
        self.page.locator(selector).scroll_into_view_if_needed()
        box, mouse = self.page.locator(selector).bounding_box(), self.page.mouse
        for number, (x, y) in enumerate(points):
            mouse.move(box["x"] + x * box["width"], box["y"] + y * box["height"], steps=steps)
            if number == 0:
                mouse.down()
        mouse.up()
        self.settle()

    def upload(self, selector, name, content):
        with self.page.expect_response(lambda reply: reply.request.method == "POST") as sent:
            with self.page.expect_file_chooser() as chooser:
                self.page.click(selector)
            chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})
        sent.value.finished()

    def download(self, selector):
        with self.page.expect_download() as download:
            self.page.click(selector)
        return Path(download.value.path())

    def unpack(self, selector):
        with zipfile.ZipFile(self.download(selector)) as archive:
            archive.extractall()

    def error(self, control):
        return self.text(f"[data-control='{control}'] > .error")

    def matches(self):
        return [float(text) for text in self.page.locator(".match span").all_inner_texts()]

    def commands(self):
        return [shlex.split(line)[1:] for line in self.text("#code").splitlines()]
