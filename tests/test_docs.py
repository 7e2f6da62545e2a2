"""Runs the manual's commands and code, page by page in an empty folder, and follows its links."""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from spikecat.app.cli import main, parse

ROOT = Path(__file__).parents[1]
README, TUTORIAL, RESULTS = ROOT / "README.md", ROOT / "docs/tutorial.md", ROOT / "docs/results.md"
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("[bew]*/*.md")])
MANUAL = [page for page in PAGES if page.name != "CONTRIBUTING.md"]  # its commands run the tests
LINK = re.compile(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)")
NUMBER = re.compile(r"(?<![\w.])\d+(?:[.,]\d+)*")
BLOCK = re.compile(r"(<!-- not run[^\n]*-->\s*)?^```(sh|python)\n(.*?)^```", re.S | re.M)


def read(page):
    return page.read_text(encoding="utf-8")


def prose(page):
    return re.sub(r"^```.*?^```", "", read(page), flags=re.S | re.M)


def blocks(page):
    return BLOCK.findall(read(page))


def commands(code):
    lines = code.replace("\\\n", " ").splitlines()
    return [words for line in lines if (words := shlex.split(line, comments=True))]


def in_bash(code):
    bash = shutil.which("bash") or pytest.skip("needs bash")  # a bare "bash" is WSL's on Windows
    subprocess.run([bash, "-e", "-c", code], check=True)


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
@each([page for page in MANUAL if any(not skipped for skipped, _, _ in blocks(page))])
def test_the_examples_run(page, tmp_path, monkeypatch, capsys):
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
    shell = in_bash if page == README else in_this_process
    runpy.run_path(str(tmp_path / "page.py"), {"_shell": shell}, "__main__")

    if page == TUTORIAL:
        assert not any(skipped for skipped, _, _ in blocks(page))
        shown, printed = (
            re.findall(r"^```text\n(.*?)\n```", read(page), re.S | re.M),
            capsys.readouterr().out,
        )
        assert shown and [text for text in shown if text not in printed] == []


@each([page for page in PAGES if any(skipped for skipped, _, _ in blocks(page))])
def test_the_examples_that_are_too_slow_to_run_are_well_formed(page):
    for _, language, code in (block for block in blocks(page) if block[0]):
        if language == "python":
            compile(code, page.name, "exec")
            continue
        for program, *arguments in commands(code):
            if program.endswith("spikecat"):
                assert parse(arguments).execute


def anchors(page):
    """The names that GitHub gives to a page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each(PAGES)
def test_the_links_lead_somewhere(page):
    broken = []
    for path, anchor in LINK.findall(prose(page)):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{path}#{anchor}")
    assert broken == []


def test_the_readme_lists_every_page():
    manual = read(README).partition("\n## Manual\n")[2]
    pages = [page.relative_to(ROOT).as_posix() for page in ROOT.glob("docs/**/*.md")]
    assert [page for page in pages if f"({page})" not in manual] == []


@each(PAGES)
def test_the_maths_avoids_what_github_cannot_set(page):
    maths = re.findall(r"\$\$.+?\$\$|\$[^$\n]+\$", re.sub(r"`.*?`", "", prose(page)), re.S)
    assert [each for each in maths if re.search(r"\\[,;!{}]|\\operatorname|\\tag", each)] == []


def headline(page):
    """The cells of a page's table "RMSD to people", by row and column."""
    table = re.search(r"^\| RMSD to people .*?\n(?!\|)", read(page), re.S | re.M)
    assert table, f"{page.name} has no headline"
    header, _, *rows = (
        [c.strip() for c in line.split("|")[1:-1]] for line in table[0].splitlines()
    )
    return {(row[0], name): cell for row in rows for name, cell in zip(header, row, strict=True)}


def test_the_readmes_scores_are_those_of_the_results_page():
    shown, results = headline(README), headline(RESULTS)
    assert shown == {place: results.get(place) for place in shown}
    best = list(results)[1][1]  # the results page orders the models by their predictions
    assert next(iter(shown))[0] == "Mean, prediction" and ("Mean, prediction", best) in shown


def test_the_readmes_other_figures_stand_on_the_pages_that_it_cites():
    measured = read(README).partition("\n## How well")[2].partition("\n## Manual")[0]
    checked = 0
    for passage in re.split(r"\n\n|\n- ", re.sub(r"^\|.*\n", "", measured, flags=re.M)):
        cited = " ".join(read(ROOT / path) for path, _ in LINK.findall(passage))
        figures = {n for n in NUMBER.findall(passage) if not re.fullmatch(r"(19|20)\d\d", n)}
        assert figures <= set(NUMBER.findall(cited)), passage
        checked += len(figures)
    assert checked
