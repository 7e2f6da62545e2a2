"""Commands as this system's shell needs them typed, and the chores that Windows's leave to us."""

import glob
import os
import re
import shlex
from collections.abc import Iterable

from . import system

VERBATIM = "--%"
"""PowerShell takes what follows this as cmd.exe would. cmd.exe passes it on, and we drop it."""

_PLAIN = re.compile(r"(?!-\w+[.:])[\w+=:./\\*?-]+")
_UPSETS_POWERSHELL = re.compile('[$`"\u201c-\u201e]|^$')


def quoted(words: Iterable[object]) -> str:
    """The `words` of a command, safe to paste: on Windows, into both cmd.exe and PowerShell."""
    texts = [str(word) for word in words]
    if not system.WINDOWS:
        return shlex.join(texts)
    parts = []
    for text in texts:
        if _UPSETS_POWERSHELL.search(text) or re.search(r"%.+%", text):
            parts += [] if VERBATIM in parts else [VERBATIM]
        parts.append(text if _PLAIN.fullmatch(text) else _double_quoted(text))
    return " ".join(parts)


def _double_quoted(text: str) -> str:
    text = re.sub(r"[\r\n]+", " ", text)  # no quoting carries a line's end
    text = re.sub(r'(\\+)(?="|$)', r"\1\1", text)  # before a quote, backslashes count in pairs
    text = text.replace('"', '""')
    text = re.sub(r"%(\w)(?=.*%)", r'%"\1"', text)  # or cmd.exe would fill in %NAME%
    return f'"{text}"'


def as_meant(words: Iterable[str]) -> list[str]:
    """The `words` of our own command line, with `~` filled in where no shell has done so."""
    if not system.WINDOWS:
        return list(words)
    return [
        os.path.expanduser(word) if word.startswith(("~/", "~\\")) else word  # noqa: PTH111
        for word in words
        if word != VERBATIM
    ]


def matching(patterns: Iterable[str]) -> list[str]:
    """The files that `patterns` match, where no shell has looked. One with none stays as it is."""
    if not system.WINDOWS:
        return list(patterns)
    return [
        name
        for pattern in patterns
        for name in (not os.path.lexists(pattern) and sorted(glob.glob(pattern))) or [pattern]  # noqa: PTH207
    ]
