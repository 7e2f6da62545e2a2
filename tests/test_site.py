"""Builds the manual as a site, and reads it from disk as a user without a network would."""

import re
import subprocess
import sys
from html.parser import HTMLParser
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

import spikecat

ROOT = Path(__file__).parents[1]
pytestmark = [
    pytest.mark.skipif(not find_spec("myst_parser"), reason="needs the extra docs"),
    pytest.mark.xdist_group("chromium"),  # so that one worker builds the site for all these tests
]


def build(folder):
    command = [sys.executable, ROOT / "docs/site/build.py", folder]
    return subprocess.run(command, capture_output=True, encoding="utf-8")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    built = build(folder)
    assert (built.returncode, built.stderr) == (0, "")
    return folder


class Addresses(HTMLParser):
    """What a page loads, what it links to, and the places in it that can be linked to."""

    def __init__(self, path):
        super().__init__()
        self.loads, self.links, self.places = [], [], {""}
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        for name, value in attributes:
            if name == "id":
                self.places.add(value)
            elif name in ("href", "src", "srcset", "data"):
                (self.links if tag == "a" else self.loads).append(urlsplit(value))


@pytest.mark.slow
def test_the_site_loads_only_its_own_files_and_has_no_broken_link(site):
    pages = {path.resolve(): Addresses(path) for path in site.rglob("*.html")}
    wanted = [*ROOT.glob("docs/**/*.md"), *ROOT.glob("[bew]*/*.md"), *ROOT.glob("examples/*_*.py")]
    built = {path.relative_to(site).as_posix() for path in site.rglob("*.html")}
    names = {path.relative_to(ROOT).as_posix().removesuffix(".md") for path in wanted}
    assert {f"{name}.html" for name in names if "__" not in name} <= built

    for path, page in pages.items():
        assert [url for url in page.loads if url.scheme or url.netloc] == [], path
        for url in page.loads + [url for url in page.links if not url.scheme]:
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            assert target.is_file(), (path, url)
            assert target not in pages or unquote(url.fragment) in pages[target].places, (path, url)
    for sheet in site.rglob("*.css"):
        outside = r"@font-face|(@import|url\()\s*['\"]?(https?:)?//"
        assert not re.search(outside, sheet.read_text(encoding="utf-8")), sheet


@pytest.mark.slow
def test_the_reference_has_every_public_name_and_each_field_of_a_record(site):
    text = "".join(path.read_text(encoding="utf-8") for path in site.glob("docs/api/*.html"))
    assert [name for name in spikecat.__all__ if f'id="spikecat.{name}"' not in text] == []
    assert [name for name in spikecat.Dots.model_fields if f"<strong>{name}<" not in text] == []


def test_maths_and_search_work_from_disk(site, page):
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    page.goto((site / "docs/models/aarm.html").as_uri())
    above, below = page.locator(".equation mfrac").first.locator("> *").all()
    assert above.bounding_box()["y"] + above.bounding_box()["height"] < below.bounding_box()["y"]
    assert "$" not in page.inner_text("article")

    page.fill("input[name=q]", "humble teacher")
    page.keyboard.press("Enter")
    page.click("ul.search a[href*='baselines']")
    page.wait_for_url("**/baselines.html*")
    assert {urlsplit(url).scheme for url in requested} <= {"file", "data"}


def test_the_site_replaces_no_folder_of_other_files(tmp_path):
    (tmp_path / "thesis.txt").touch()
    refused = build(tmp_path)
    assert refused.returncode == 2 and "holds other files" in refused.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.txt"]
