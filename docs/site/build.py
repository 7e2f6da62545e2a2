"""Builds the manual as a site that works offline: `python docs/site/build.py [FOLDER]`."""

import argparse
import shutil
import tempfile
from importlib.util import find_spec
from pathlib import Path

from pages import ROOT, gather, sections, toctree
from reference import api_pages, command_pages

NEEDED = ("sphinx", "myst_parser", "furo", "math_core", "sphinx_copybutton")
SPHINX_MARK = ".buildinfo"


def write_source(folder: Path) -> None:
    """Put every page that Sphinx is to read in `folder`, with the README as its front page."""
    pages, pictures = gather()
    pages |= api_pages(pages["docs/api.md"])
    generated = command_pages()
    contents = sections(pages["index.md"])
    contents["Reference"] |= {text.partition("\n")[0][2:]: name for name, text in generated.items()}
    pages["index.md"] += "".join(toctree(links, caption) for caption, links in contents.items())
    for name, text in (pages | generated).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    for name in pictures:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)


def main() -> int:
    """Build the site, and return the exit status. Any warning, such as a broken link, fails."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "build" / "manual")
    site = parser.parse_args().folder.resolve()
    if not all(map(find_spec, NEEDED)):
        parser.error("the site needs the extra docs: pip install '.[docs]'")
    if site.is_file() or (any(site.glob("*")) and not (site / SPHINX_MARK).exists()):
        parser.error(f"{site} holds other files. Name a new folder.")

    from sphinx.cmd.build import build_main

    shutil.rmtree(site, ignore_errors=True)  # or pages that have gone would stay
    site.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch:
        source, trees = Path(scratch, "source"), Path(scratch, "trees")
        write_source(source)
        options = ["--quiet", "--fail-on-warning", "--conf-dir", Path(__file__).parent]
        try:
            status = build_main([*map(str, [*options, "--doctree-dir", trees, source, site])])
        finally:
            (site / SPHINX_MARK).touch()  # so that a build that was cut short can be replaced
    if status == 0:
        print(f"Open {(site / 'index.html').as_uri()}")
    return status


if __name__ == "__main__":
    raise SystemExit(main())
