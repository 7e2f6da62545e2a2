from importlib.util import find_spec
from pathlib import Path

import pytest

from spikecat.app.cli import main

pytest_plugins = ["economy", "browser_fixtures", "jupyter_fixtures"]


@pytest.fixture(scope="session")
def root():
    """The checkout."""
    return Path(__file__).parents[1]


@pytest.fixture(scope="session")
def shared(root):
    """The folder of outside data beside the checkout."""
    folder = root.parent / "shared"
    if not (folder / "human").is_dir():
        pytest.skip("needs the outside data in ../shared")
    return folder


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder, and returns its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call


@pytest.fixture
def run_batched():
    """Runs calls in the lanes of a NengoDL batch, where NengoDL is installed."""
    if find_spec("nengo_dl") is None:
        pytest.skip("NengoDL installs on Python 3.11 only, and not on Windows")
    from spikecat.models.backends.nengo_dl_minibatch import run_batched

    return run_batched
