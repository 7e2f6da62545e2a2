"""What the user is to be told of how their trials were read."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from ....core.text import counted
from ..cells import fold, is_missing, spell_label
from ..table import Table, listing

# Colour codes, tags, spaces, emphasis or quotation marks round a label, and a stop after it.
_DRESSING = re.compile(r"\x1b\[[\d;]*m|</?\w+/?>|&nbsp;|\s|^(\*\*|\")|(\*\*|[\".,;])$")
_FRACTION = re.compile(r"\d+[.,]0*[1-9]\d*")


@dataclass
class Remarks:
    """Gathers sentences while trials are read."""

    notes: list[str] = field(default_factory=list)
    """What was merged, dropped, renamed or guessed."""
    warnings: list[str] = field(default_factory=list)
    """What the files contradict, each with the option that cures it."""

    def note(self, sentence: str) -> None:
        """Add `sentence` to the notes."""
        self.notes.append(sentence)

    def warn(self, sentence: str) -> None:
        """Add `sentence` to the warnings."""
        self.warnings.append(sentence)

    def spellings(self, table: Table, columns: Iterable[str]) -> None:
        """Note the spellings that were taken for one label, or for none.

        Args:
            table: The trials.
            columns: Those that were read as labels.
        """
        for name in filter(table.has, dict.fromkeys(columns)):
            counts, groups = Counter(table.written(name)), {}
            absent = dict(zip(counts, table.absent(name, counts), strict=True))
            for value in (value for value in counts if not absent[value]):
                groups.setdefault(fold(value), {})[value] = None
            self._merges(name, [list(group) for group in groups.values() if len(group) > 1])
            self._near_misses(name, [spell_label(next(iter(group))) for group in groups.values()])
            if words := [value for value in counts if value and absent[value]]:
                cells = counted(sum(counts[word] for word in words), "cell")
                ours = any(is_missing(word) for word in words)
                cure = " A real value can be given with --not-missing." if ours else ""
                self.note(f"In {name!r}, read as missing: {listing(words)} ({cells}).{cure}")

    def _merges(self, name: str, groups: list[list[str]]) -> None:
        if not groups:
            return
        sentence = f"In {name!r}, read as one label: {listing(map(' = '.join, groups), 6)}."
        # As numbers 1.1 and 1.10 are equal, but as names they may be a group's first and tenth.
        if any(len({*map(len, filter(_FRACTION.fullmatch, group))}) > 1 for group in groups):
            self.warn(f"{sentence} If they differ, put a letter before each in the file.")
        else:
            self.note(sentence)

    def _near_misses(self, name: str, labels: list[str]) -> None:
        alike: dict[str, list[str]] = {}
        for label in labels:
            alike.setdefault(_DRESSING.sub("", label).casefold(), []).append(label)
        if pairs := [group for plain, group in alike.items() if plain and len(group) > 1]:
            both = " and ".join(repr(label[:40]) for label in pairs[0][:3])
            self.warn(
                f"In {name!r}, {both} are different labels. If they are one, correct the file."
            )
        if garbled := [label for label in labels if _is_garbled(label)]:
            self.warn(
                f"In {name!r}, {garbled[0][:40]!r} looks like UTF-8 read as Windows-1252. Give "
                "--encoding utf-8, which will show where the file is damaged."
            )


def _is_garbled(label: str) -> bool:
    try:
        return label.encode("cp1252").decode("utf-8") != label
    except UnicodeError:
        return False


def tally(values: Iterable[object], most: int = 20) -> str:
    """Such as `'f' (12), 'j' (3)`: the commonest of `values`, up to `most`, with their counts."""
    counts = Counter(value for value in values if not pd.isna(value))  # pyright: ignore
    return listing((f"{str(v)[:40]!r} ({n:,})" for v, n in counts.most_common()), most, width=60)
