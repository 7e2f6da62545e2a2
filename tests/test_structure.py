"""The package's shape: which way imports point, what start-up loads, and what a wheel holds."""

import ast
import graphlib
import inspect
import re
import shutil
import subprocess
import sys
import zipfile

import pydantic
import pytest

import spikecat

LEVELS = [
    {"core", "weights"},
    {"storage"},
    {"stimuli", "engine"},
    {"vision", "memory"},
    {"models"},
    {"experiments"},
    {"reports"},
    {"running"},
    {"presentation"},
    {"analysis"},
    {"app"},
]
LEVEL = {folder: level for level, folders in enumerate(LEVELS) for folder in folders}


def imported(root, path):
    """The package's files that `path` imports: at its top, in a function, or only for types."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            here = ["spikecat", *path.relative_to(root).parts][: -node.level]
            home = ".".join([*here, *filter(None, [node.module])])
            names = [f"{home}.{alias.name}" for alias in node.names]
        else:
            continue
        for package, *parts in (name.split(".") for name in names):
            if package == "spikecat" and parts != ["__version__"]:
                yield file_of(root, parts)


def file_of(root, parts):
    """The module that a dotted name is, or that defines it."""
    for stem in (root.joinpath(*parts), root.joinpath(*parts[:-1])):
        for path in (stem / "__init__.py", stem.with_suffix(".py")):
            # A name such as Run is not the module run.py, though some file systems say so.
            if path.exists() and (stem == root or stem.name in module_names(stem.parent)):
                return path.relative_to(root)
    raise AssertionError(f"Nothing in the package is called {'.'.join(parts)}")


def module_names(folder):
    return {path.stem for path in folder.iterdir()}


def import_graph(root):
    paths = [path for folder in LEVEL for path in (root / folder).rglob("*.py")]
    return {path.relative_to(root): set(imported(root, path)) for path in paths}


def upward(graph):
    """The imports that leave their folder for one that is not below it."""
    return [
        (source.as_posix(), target.as_posix())
        for source, targets in graph.items()
        for target in targets
        if source.parts[0] != target.parts[0]
        and LEVEL.get(target.parts[0], len(LEVELS)) >= LEVEL[source.parts[0]]
    ]


def circle(graph):
    """Some files that import each other in a circle, if any do."""
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return sorted({path.as_posix() for path in error.args[1]})
    return []


def test_imports_point_down_and_form_no_circle(root):
    graph = import_graph(root)
    assert sum(map(len, graph.values())) > len(graph) > 100
    assert upward(graph) == []
    assert circle(graph) == []


@pytest.mark.parametrize(
    "statement",
    [
        "from ..models.high import thing",
        "def later():\n    from ..models import high",
        "if TYPE_CHECKING:\n    from ..models.high import Thing",
        "import spikecat.models.high",
        "from spikecat.models.high import thing",
    ],
)
def test_no_way_of_importing_hides_from_these_checks(statement, tmp_path):
    for name, code in {
        "core/low.py": statement,
        "models/high.py": "from ..core import low",
    }.items():
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text(code)
    graph = import_graph(tmp_path)
    assert upward(graph) == [("core/low.py", "models/high.py")]
    assert circle(graph) == ["core/low.py", "models/high.py"]


def test_every_folder_has_a_level_and_the_tests_mirror_the_folders(root):
    assert {path.parent.name for path in root.glob("*/__init__.py")} == set(LEVEL)
    tested = {path.parent.relative_to(root / "tests") for path in root.glob("tests/**/test_*.py")}
    assert {str(folder) for folder in tested if not (root / folder).is_dir()} <= {"release"}


@pytest.mark.parametrize("arguments", [["--help"], ["run", "--help"], ["fit", "--help"]])
def test_start_up_loads_nothing_heavy(arguments, tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "spikecat", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True, cwd=tmp_path).stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "spikecat" in loaded
    assert not loaded & {"tensorflow", "numba", "matplotlib", "nengo", "pandas"}


def test_every_public_name_exists_and_is_documented(root):
    manual = (root / "docs" / "api.md").read_text(encoding="utf-8")
    for name in spikecat.__all__:
        assert getattr(spikecat, name).__doc__
        assert f"`{name}" in manual


def undocumented(name, thing):
    """The parameters of a function, or of a class and its own methods, that no docstring names."""
    if isinstance(thing, type):
        for method, function in inspect.getmembers(thing, inspect.isroutine):
            if method[0] != "_" and (getattr(function, "__module__", "") or "")[:8] == "spikecat":
                yield from undocumented(f"{name}.{method}", function)
        if issubclass(thing, pydantic.BaseModel):
            yield from (f"{name}.{n}" for n, f in thing.model_fields.items() if not f.description)
            return
        if issubclass(thing, Exception):
            return
    text = inspect.getdoc(thing) or ""
    if isinstance(thing, type):
        text += inspect.getdoc(thing.__init__) or ""
        for field in re.findall(r'^    (\w+): .*\n    """', inspect.getsource(thing), re.M):
            text += f" `{field}`"  # a dataclass's field, with a docstring of its own
    for parameter in inspect.signature(thing).parameters.keys() - {"self"}:
        if not re.search(rf"^ +\**{parameter}:|`{parameter}`", text, re.M):
            yield f"{name}({parameter})"


def test_every_public_parameter_is_documented():
    public = {name: getattr(spikecat, name) for name in spikecat.__all__}
    assert [gap for name, thing in public.items() for gap in undocumented(name, thing)] == []
    assert list(undocumented("f", lambda size: size)) == ["f(size)"]


@pytest.mark.slow
def test_the_wheel_is_complete_and_runs_outside_the_checkout(root, tmp_path):
    junk = shutil.ignore_patterns("__pycache__", ".*")
    for folder in (*LEVEL, "examples"):
        shutil.copytree(root / folder, tmp_path / "source" / folder, ignore=junk)
    for path in [*root.glob("__*.py*"), root / "py.typed"]:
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
    command = [sys.executable, "-m", "spikecat", "examples", "course"]
    subprocess.run(command, cwd=tmp_path / "site", check=True, capture_output=True)
    lessons = {path.stem for path in root.glob("examples/[0-9]_*.py")}
    assert {path.stem for path in tmp_path.glob("site/course/*.ipynb")} == lessons
