"""The package's shape: which way imports point, what start-up loads, and what a wheel holds."""

import ast
import graphlib
import shutil
import subprocess
import sys
import zipfile

import pytest

import spikecat

LEVELS = [
    {"core", "weights"},
    {"stimuli", "engine"},
    {"vision", "memory"},
    {"models"},
    {"experiments"},
    {"analysis"},
    {"app"},
]
LEVEL = {folder: level for level, folders in enumerate(LEVELS) for folder in folders}


def sources(root):
    return [path for folder in LEVEL for path in (root / folder).rglob("*.py")]


def imported(root, path, nodes):
    """The modules of the package that these statements of a file import."""
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and node.level:
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for alias in node.names:
                candidates = [base / f"{alias.name}.py", base / alias.name / "__init__.py"]
                candidates += [base / "__init__.py", base.with_suffix(".py")]
                yield next(candidate for candidate in candidates if candidate.exists())


def test_imports_point_down(root):
    crossings = set()
    for path in sources(root):
        for target in imported(root, path, ast.walk(ast.parse(path.read_text()))):
            crossings.add((path.relative_to(root).parts[0], target.relative_to(root).parts[0]))
    assert ("models", "core") in crossings
    upward = [
        (a, b) for a, b in crossings if a != b and LEVEL.get(b, len(LEVELS) - 1.5) >= LEVEL[a]
    ]
    assert upward == []


def test_modules_import_in_no_circle(root):
    graph = {
        path: set(imported(root, path, ast.parse(path.read_text()).body)) for path in sources(root)
    }
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) >= len(graph)


@pytest.mark.parametrize("arguments", [["--help"], ["run", "--help"], ["fit", "--help"]])
def test_start_up_loads_nothing_heavy(arguments, tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "spikecat", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True, cwd=tmp_path).stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "spikecat" in loaded
    assert not loaded & {"tensorflow", "numba", "matplotlib", "nengo", "pandas"}


def test_every_public_name_exists_and_is_documented(root):
    manual = (root / "docs" / "api.md").read_text()
    for name in spikecat.__all__:
        assert getattr(spikecat, name).__doc__
        assert f"`{name}" in manual


def test_the_wheel_is_complete_and_runs_outside_the_checkout(root, tmp_path):
    junk = shutil.ignore_patterns("__pycache__", ".*")
    for folder in LEVEL:
        shutil.copytree(root / folder, tmp_path / "source" / folder, ignore=junk)
    for path in [*root.glob("__*.py"), root / "py.typed"]:
        shutil.copy(path, tmp_path / "source")
    wanted = {p.relative_to(tmp_path / "source") for p in (tmp_path / "source").rglob("*.*")}
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(root / name, tmp_path / "source")

    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", ".", "source"]
    subprocess.run(build, cwd=tmp_path, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    assert [path for path in wanted if not (tmp_path / "site/spikecat" / path).exists()] == []

    script = (
        "import spikecat; print(spikecat.__file__); "
        "print(spikecat.run('posner-keele', subjects=2, controls=False, out='run'))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path / "site", capture_output=True, text=True
    )
    assert str(tmp_path / "site") in done.stdout, done.stderr
    assert "RMSD to people" in done.stdout
