"""Runs the manual's commands and code, page by page in an empty folder, and follows its links."""

import os
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from spikecat.app.cli import main, parse

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), *ROOT.glob("[bew]*/README.md")]
BLOCK = re.compile(r"(<!-- not run[^\n]*-->\s*)?^```(sh|python)\n(.*?)^```", re.S | re.M)


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def commands(code):
    lines = code.replace("\\\n", " ").splitlines()
    return [words for line in lines if (words := shlex.split(line, comments=True))]


def in_bash(code):
    subprocess.run(["bash", "-e", "-c", code], check=True)


def in_this_process(code):
    """Runs plain `spikecat` commands here, and leaves any other block to bash."""
    unquoted = re.sub(r"'[^'\n]*'|(?<!\S)#.*", "", code)
    if re.search(r"[|&;<>()$`*?~{\[]", unquoted) or any(c[0] != "spikecat" for c in commands(code)):
        in_bash(code)
        return
    for _, *arguments in commands(code):
        try:
            status = main(arguments)
        except SystemExit as stop:
            status = stop.code
        assert status == 0, shlex.join(arguments)


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


@pytest.mark.slow
@each([page for page in PAGES if any(not skipped for skipped, _, _ in blocks(page))])
def test_the_examples_run(page, tmp_path, monkeypatch):
    """The README's commands start afresh, as a user's do. Other pages share this warm process."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    # One script a page, so that a block may use what an earlier one defined or wrote.
    script = [
        f"_shell({code!r})" if language == "sh" else code
        for skipped, language, code in blocks(page)
        if not skipped
    ]
    Path("page.py").write_text("\n".join(script), encoding="utf-8")
    shell = in_bash if page == ROOT / "README.md" else in_this_process
    runpy.run_path(str(tmp_path / "page.py"), {"_shell": shell}, "__main__")


@each([page for page in PAGES if any(skipped for skipped, _, _ in blocks(page))])
def test_the_examples_that_are_too_slow_to_run_are_well_formed(page):
    for _, language, code in (block for block in blocks(page) if block[0]):
        if language == "python":
            compile(code, page.name, "exec")
            continue
        for program, *arguments in commands(code):
            if program.endswith("spikecat"):
                assert parse(arguments).execute


@each(PAGES)
def test_the_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    pages = [page.relative_to(ROOT).as_posix() for page in ROOT.glob("docs/**/*.md")]
    assert [page for page in pages if page not in readme] == []
