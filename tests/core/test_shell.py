"""Printed commands reach the program word for word. mslex reads them as Windows would."""

import shlex

import mslex
import pytest

from spikecat.core import shell, system

WORDS = [
    r"C:\Users\Zoë Ng\my data",
    "C:\\ends in\\",
    "legs,mouth",
    "phase=test",
    "it's",
    'say "a & b" | more',
    'a\\"b',
    "$(calc) `x`",
    "a&b<c>d^e;f",
    ".[dl]",
    "50%",
    "",
]


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(system, "WINDOWS", True)


def test_a_posix_shell_gets_every_word(monkeypatch):
    monkeypatch.setattr(system, "WINDOWS", False)
    assert shlex.split(shell.quoted(WORDS)) == WORDS


def test_cmd_gets_every_word(windows):
    line = shell.quoted(["spikecat", *WORDS])
    assert shell.as_meant(mslex.split(line, ucrt=True, check=False)) == ["spikecat", *WORDS]
    for word in WORDS[:5]:  # the control: single quotes mean nothing there
        assert (mslex.split(shlex.quote(word), check=False) == [word]) == (word in WORDS[2:4])


def test_nothing_is_left_for_either_shell_to_act_on(windows):
    line = shell.quoted(["spikecat", *WORDS])
    outside_quotes = "".join(line.split('"')[::2])
    assert not set(outside_quotes) & set("&|<>^;,$`'()[]")
    assert line.index(shell.VERBATIM) < min(map(line.index, "$`"))
    line = shell.quoted(["%PATH%"])
    assert "%PATH%" not in line
    assert shell.as_meant(mslex.split(line, like_cmd=False, ucrt=True)) == ["%PATH%"]


def test_a_plain_command_stays_plain(windows):
    line = r'spikecat fit gcm C:\data\*.csv --features "a,b" --set rate=0.5'
    assert shell.quoted(line.replace('"', "").split()) == line


def test_on_windows_we_fill_in_homes_and_wildcards(windows, tmp_path, monkeypatch):
    from spikecat.app.cli import parse

    monkeypatch.chdir(tmp_path)
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, "home")
    assert shell.as_meant(["~/a.csv", "~a.csv"]) == ["home/a.csv", "~a.csv"]
    for name in ("b.png", "a.png", "[a].png"):
        (tmp_path / name).touch()
    images = parse(["train", "?.png", "[a].png", "*.jpg", "--out", "w.npz"]).images
    assert images == ["a.png", "b.png", "[a].png", "*.jpg"]
