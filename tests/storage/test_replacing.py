"""Whichever step of saving fails, the old results stay whole and the new ones are kept."""

import errno
import os
from contextlib import suppress
from itertools import count
from pathlib import Path

import pytest

import spikecat
from spikecat import SpikecatError
from spikecat.storage import files, replacing

OLD = {"a.csv": "old a", "maps/x": "old x", "gone.csv": "old only", "done.json": "old mark"}
NEW = {"a.csv": "new a", "maps/y": "new y", "added.csv": "new only", "done.json": "new mark"}
NAMES = ("a.csv", "maps", "gone.csv", "added.csv", "done.json")
MINE = {"notes.txt": "the user's own"}


class Killed(BaseException):
    """Stands for a process that ends with no chance to tidy up."""


def fill(folder, contents):
    for name, text in contents.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def held(folder, read=Path.read_text):
    """The visible files of a folder, apart from any rescued results."""
    paths = {p.relative_to(folder).as_posix(): p for p in folder.rglob("*") if p.is_file()}
    return {n: read(p) for n, p in paths.items() if not n.startswith((".", replacing.RESCUED))}


def save(folder):
    with replacing.staged(folder, NAMES, overwrite=True) as staging:
        fill(staging, NEW)


def fail_moves(monkeypatch, when, error):
    """Make a move raise if `when(number, source, target)`. Return the moves that did."""
    real, numbers, failed = os.replace, count(), []

    def replace(source, target):
        if when(next(numbers), Path(source), Path(target)):
            failed.append(source)
            raise error(errno.EACCES, "Permission denied", str(source))
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    return failed


def test_a_save_replaces_all_the_results_and_nothing_else(tmp_path):
    fill(tmp_path, OLD | MINE)
    save(tmp_path)
    assert held(tmp_path) == NEW | MINE
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize("error", [PermissionError, KeyboardInterrupt, Killed])
@pytest.mark.parametrize("failures", [1, 2, 3, 100], ids="{} in a row".format)
def test_each_step_fails_in_turn(error, failures, tmp_path):
    for step in count():
        folder = tmp_path / str(step)
        fill(folder, OLD | MINE)
        with pytest.MonkeyPatch.context() as patch:
            failed = fail_moves(patch, lambda n, *_, at=step: at <= n < at + failures, error)
            with suppress(SpikecatError, KeyboardInterrupt, Killed):
                save(folder)
        if not failed:
            break
        if (folder / "done.json").exists():  # what looks finished is whole, even before mending
            assert held(folder) == OLD | MINE
        replacing.mend(folder)
        assert held(folder) == OLD | MINE
        if error is PermissionError and failures == 1:
            assert held(folder / replacing.RESCUED) == NEW
        else:
            assert held(next(folder.rglob("added.csv")).parent) == NEW
    assert step > len(OLD) + len(NEW)


def test_a_failure_while_writing_leaves_the_old_results(tmp_path):
    fill(tmp_path, OLD)
    with (
        pytest.raises(SpikecatError, match="No space left"),
        replacing.staged(tmp_path, NAMES, overwrite=True),
    ):
        raise OSError(errno.ENOSPC, "No space left on device")
    assert held(tmp_path) == OLD
    assert not list(tmp_path.glob(".*"))


def test_a_journal_moves_nothing_outside_its_folder(tmp_path):
    fill(tmp_path, {"outside": "kept", "run/.saving-1/new/last": ""})
    journal = {"leaving": [], "arriving": ["../outside", "last"]}
    files.write_json(tmp_path / "run/.saving-1/journal.json", *replacing.FORMAT, journal)
    replacing.mend(tmp_path / "run")
    assert (tmp_path / "outside").read_text("utf-8") == "kept"


def test_a_single_file_that_is_locked_keeps_both(tmp_path, monkeypatch):
    files.write_text(tmp_path / "card.md", "old")
    fail_moves(monkeypatch, lambda _, *paths: tmp_path / "card.md" in paths, PermissionError)
    with pytest.raises(SpikecatError, match=r"kept as .*card-new\.md"):
        files.write_text(tmp_path / "card.md", "new")
    assert held(tmp_path) == {"card.md": "old", "card-new.md": "new"}


def dots(seed):
    return spikecat.Dots(n=3, count=3 - seed, seed=seed).make()


def shepard(seed):
    return spikecat.run("shepard", "gcm", subjects=2, seed=seed, blocks=1, conditions=["I"])


@pytest.mark.parametrize(("make", "locked"), [(dots, "stimuli.csv"), (shepard, "summary.csv")])
def test_a_table_that_is_open_in_excel(make, locked, tmp_path, monkeypatch):
    make(0).save(tmp_path)
    before = held(tmp_path, Path.read_bytes)
    fail_moves(monkeypatch, lambda _, *paths: tmp_path / locked in paths, PermissionError)
    with pytest.raises(SpikecatError, match=rf"replace {locked}.*Close it.*new-results"):
        make(1).save(tmp_path, overwrite=True)
    assert held(tmp_path, Path.read_bytes) == before
    rescued = held(tmp_path / "new-results", Path.read_bytes)
    assert rescued[locked] != before[locked]
    assert {name for name in before if "/" not in name} <= set(rescued)
