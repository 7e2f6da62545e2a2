"""The file systems of Windows, macOS and network drives, as far as they can be imitated."""

import errno
import os
import stat
from pathlib import Path

import filelock
import pytest

from spikecat import SpikecatError
from spikecat.core import system
from spikecat.storage import files, paths
from spikecat.storage.replacing import staged
from spikecat.storage.unfinished import Unfinished


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(system, "WINDOWS", True)
    monkeypatch.setattr(paths.time, "sleep", lambda seconds: None)


def save(folder, text):
    with staged(folder, ["a.txt"], overwrite=True) as staging:
        files.write_text(staging / "a.txt", text)


@pytest.mark.parametrize("name", ["aux", "NUL.csv", "com1", "a:b", "what?", "run.", "run "])
def test_a_name_that_windows_would_misread_is_refused(windows, tmp_path, name):
    for attempt in (
        lambda: files.check_folder(tmp_path / name / "run"),
        lambda: files.check_folder(tmp_path, [f"images/{name}"]),
        lambda: files.write_text(tmp_path / name, "text"),
    ):
        with pytest.raises(SpikecatError, match="Windows allows no file or folder named"):
            attempt()
    assert not list(tmp_path.iterdir())


def test_names_that_only_resemble_those_are_allowed(windows, tmp_path):
    assert files.check_folder(tmp_path / "console" / ".." / "auxiliary.v2", ["null.csv"]).is_dir()


def test_a_path_that_is_too_long_is_refused_before_the_work(windows, tmp_path, monkeypatch):
    def limited(real):
        def call(path, *arguments, **options):
            if len(str(path)) > 259:
                raise FileNotFoundError(errno.ENOENT, "No such file or directory", str(path))
            return real(path, *arguments, **options)

        return call

    for method in ("touch", "open"):
        monkeypatch.setattr(Path, method, limited(getattr(Path, method)))
    outcomes = set()
    for length in range(190, 250, 3):
        folder = tmp_path / ("x" * (length - len(str(tmp_path))))
        try:
            files.check_folder(folder, ["a.txt"])
        except SpikecatError as error:
            assert "limit of 259 characters" in str(error)
            outcomes.add("refused")
        else:
            save(folder, "whatever passes the check can be saved")
            outcomes.add("saved")
    assert outcomes == {"saved", "refused"}


def test_names_that_differ_in_capitals_are_refused_where_they_would_meet(tmp_path, monkeypatch):
    real = Path.exists
    monkeypatch.setattr(Path, "exists", lambda path: real(path.with_name(path.name.lower())))
    with pytest.raises(SpikecatError, match=r"a-1\.png and A-1\.png would be one file"):
        files.check_folder(tmp_path, ["a-1.png", "b-1.png", "A-1.png"])


@pytest.mark.parametrize(("refusals", "kept"), [(3, "new"), (10**6, "old")])
def test_a_scanner_is_waited_for_and_excel_is_not(windows, tmp_path, monkeypatch, refusals, kept):
    save(tmp_path, "old")
    real, left = os.replace, [refusals]

    def replace(source, target):
        if Path(source) == tmp_path / "a.txt" and left[0]:
            left[0] -= 1
            raise PermissionError(errno.EACCES, "Used by another process", str(source))
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    if kept == "new":
        save(tmp_path, "new")
    else:
        with pytest.raises(SpikecatError, match="Close it if it is open"):
            save(tmp_path, "new")
        assert (tmp_path / "new-results/a.txt").read_bytes() == b"new"
    assert (tmp_path / "a.txt").read_bytes() == kept.encode()


@pytest.mark.parametrize("refusal", [NotImplementedError(), filelock.Timeout("lock")])
def test_a_drive_without_locks_takes_results(tmp_path, monkeypatch, refusal):
    def acquire(*arguments, **options):
        raise refusal

    monkeypatch.setattr(filelock.FileLock, "acquire", acquire)
    with Unfinished(tmp_path, ("test", 1), {}, "run").claim(overwrite=False):
        save(tmp_path, "new")
    assert [path.name for path in tmp_path.iterdir()] == ["a.txt"]


@pytest.mark.skipif(os.name == "nt", reason="reads POSIX modes")
def test_results_are_as_readable_as_any_new_file(tmp_path, request):
    usual = os.umask(0o022)
    request.addfinalizer(lambda: os.umask(usual))
    with staged(tmp_path, ["images"], overwrite=False) as staging:
        (staging / "images").mkdir()
        files.write_text(staging / "images/a.txt", "text")
        # On Windows, a file keeps the rights that it inherited from a private scratch folder.
        modes = [stat.S_IMODE(path.stat().st_mode) for path in sorted(tmp_path.rglob("*"))]
    assert modes == [0o755, 0o755, 0o755, 0o644]
