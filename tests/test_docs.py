"""Runs the manual's commands and code, page by page in an empty folder, and follows its links."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from spikecat.app.cli import parse

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *ROOT.glob("[bew]*/README.md")]
BLOCK = re.compile(r"(<!-- not run[^\n]*-->\s*)?^```(sh|python)\n(.*?)^```", re.S | re.M)


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


@each([page for page in PAGES if any(not skipped for skipped, _, _ in blocks(page))])
def test_the_examples_run(page, tmp_path):
    # One script a page, so that a block may use what an earlier one defined or wrote.
    lines = ["import subprocess as _shell"]
    for skipped, language, code in blocks(page):
        if not skipped:
            shell = f"_shell.run(['bash', '-e', '-c', {code!r}], check=True)"
            lines.append(shell if language == "sh" else code)
    (tmp_path / "page.py").write_text("\n".join(lines), encoding="utf-8")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        [sys.executable, "page.py"],
        cwd=tmp_path,
        env=os.environ | {"PATH": path, "MPLBACKEND": "agg"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr[-3000:]


@each([page for page in PAGES if any(skipped for skipped, _, _ in blocks(page))])
def test_the_examples_that_are_too_slow_to_run_are_well_formed(page):
    for _, language, code in (block for block in blocks(page) if block[0]):
        if language == "python":
            compile(code, page.name, "exec")
            continue
        for line in code.replace("\\\n", " ").splitlines():
            program, *arguments = shlex.split(line, comments=True) or [""]
            if program.endswith("spikecat"):
                assert parse(arguments).execute


@each(PAGES)
def test_the_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in ROOT.glob("docs/*.md") if f"docs/{page.name}" not in readme] == []
