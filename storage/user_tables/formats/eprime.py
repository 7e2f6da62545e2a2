"""The text log that E-Prime writes beside each .edat file, as the table that E-DataAid shows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from .reading import NoTable, Reading, Row, check_cells, reading_of

_MARK = re.compile(r"\*\*\* (Header|LogFrame) (Start|End) \*\*\*")
_LEVELS = ("Session", "Block", "Trial", "SubTrial")


@dataclass
class _Frame:
    line: int
    level: int
    """1 for the session, 2 for a block, and so on. A header has 0."""
    values: dict[str, str] = field(default_factory=dict)
    level_names: list[str] = field(default_factory=list)


@dataclass
class _Trial:
    """A frame with none inside it, and what it and the frames round it logged."""

    frame: _Frame
    levels: dict[int, dict[str, str]]


def is_log(text: str) -> bool:
    """Whether `text` begins as E-Prime's log does."""
    return any(_MARK.fullmatch(line.strip()) for line in text[:200].strip().split("\n")[:2])


def log(path: Path, text: str) -> Reading:
    """A row for each innermost frame, numbered by the line on which it starts.

    Args:
        path: The log, or several joined.
        text: Its text.
    """
    notes = ["Read E-Prime's log as a row for each innermost frame, with its block's attributes."]
    frames = list(_frames(text, notes))
    trials = _trials(frames)
    if not trials:
        raise NoTable(f"{path} is an E-Prime log without trials.")
    levels_of: dict[str, set[int]] = {}
    for trial in trials:
        for level, values in sorted(trial.levels.items()):
            for name in values:
                levels_of.setdefault(name, set()).add(level)
    check_cells(path, len(trials) * len(levels_of))
    level_names = dict(enumerate(frames[0].level_names or _LEVELS, 1))
    shared = [(name, n) for name, at in levels_of.items() if len(at) > 1 for n in sorted(at)]
    by_level = [f"{name}[{level_names.get(level, level)}]" for name, level in shared]
    if shared:
        notes.append(
            "An attribute of several levels has its innermost value. Each level's is in a column "
            f"such as {by_level[0]!r}."
        )

    def rows() -> Iterator[Row]:
        yield 0, [*levels_of, *by_level]
        for trial in trials:
            inner = {k: v for _, values in sorted(trial.levels.items()) for k, v in values.items()}
            own = [trial.levels.get(level, {}).get(name, "") for name, level in shared]
            yield trial.frame.line, [*(inner.get(name, "") for name in levels_of), *own]

    return reading_of(rows(), notes=notes)


def _frames(text: str, notes: list[str]) -> Iterator[_Frame]:
    frame, level, cut = None, None, []
    for number, line in enumerate(text.split("\n"), 1):
        name, colon, value = (part.strip() for part in line.partition(":"))
        mark = _MARK.fullmatch(name)
        if mark and mark[2] == "Start":
            if frame:
                cut.append(frame.line)
            depth = level or 1 + len(line) - len(line.lstrip("\t"))
            frame, level = _Frame(number, 0 if mark[1] == "Header" else depth), None
        elif mark and frame:
            yield frame
            frame = None
        elif frame is None:
            if name == "Level" and re.fullmatch("[0-9]{1,2}", value):
                level = int(value)
        elif name == "LevelName":
            frame.level_names.append(value)
        elif colon:
            frame.values[name] = value
    if frame:
        cut.append(frame.line)
    if cut:
        notes.append(f"Left out the frame at line {cut[0]} of E-Prime's log, which never ends.")


def _trials(frames: list[_Frame]) -> list[_Trial]:
    """E-Prime logs a frame when it ends, so a block comes after its trials."""
    trials: list[_Trial] = []
    header, first, blocks = _Frame(0, 0), 0, 0
    has_blocks = any(frame.level > 2 for frame in frames)
    for frame in frames:
        if frame.level == 0:
            header, first, blocks = frame, len(trials), 0
            continue
        start = len(trials)
        blocks += frame.level == 2
        while start > first and _is_open(trials[start - 1], frame.level):
            start -= 1
        values = frame.values
        if frame.level == 1:
            values = header.values | values
        elif start == len(trials):
            trials.append(_Trial(frame, {1: header.values}))
        if frame.level == 2 and has_blocks:
            name = [*header.level_names, *_LEVELS[len(header.level_names) :]][1]
            values = {name: str(blocks)} | values
        for trial in trials[start:]:
            trial.levels[frame.level] = values
    return trials


def _is_open(trial: _Trial, level: int) -> bool:
    """Whether the next frame of this level is round the trial."""
    return level == 1 or all(known > level for known in trial.levels if known > 1)
