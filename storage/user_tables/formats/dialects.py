"""The rows that experiment programs put above, among and below their trials."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from .lists import only_item
from .reading import NoTable, Reading, Row, letters, opening

Say = Callable[[str], None]
"""Takes a sentence for the user."""

_GORILLA_MARKERS = {"begintask", "endtask", "begin", "end"}
_KINDS_SHOWN = 8


def without_extras(path: Path, reading: Reading) -> Reading:
    """A reading with only its header and its data. Its notes say what was taken out.

    Args:
        path: The file.
        reading: Text or a sheet, from any program.
    """
    headers = [cells for _, cells in opening(reading)]
    if any(map(_is_psychopy_summary, headers)):
        return replace(reading, rest=_refuse_summary(path))
    steps = [_above_edataaid_header, _psychopy_footer, _lists]
    if header := _header_with(headers, "eventindex"):
        steps.append(partial(_gorilla, header))
    if header := _header_with(headers, "trialtype", "trialindex", "timeelapsed"):
        steps.append(partial(_jspsych, header))
    notes = list(reading.notes)

    def say(note: str) -> None:
        if note not in notes:
            notes.append(note)

    top, rest = reading.top, reading.rest
    for step in steps:
        top, rest = list(step(top, top, lambda note: None)), step(rest, top, say)
    return replace(reading, top=top, rest=rest, notes=notes)


def _header_with(rows: list[list[str]], *names: str) -> list[str] | None:
    return next((cells for cells in rows if {*names} <= {*map(letters, cells)}), None)


def _place(header: list[str], *names: str) -> int | None:
    """Where the first of `names` that is in `header` stands."""
    keys = list(map(letters, header))
    return next((keys.index(name) for name in names if name in keys), None)


# Each step takes the rows, the first of them to look ahead in, and where to say what it did.


def _above_edataaid_header(rows: Iterable[Row], top: list[Row], say: Say) -> Iterator[Row]:
    """E-DataAid may begin with the file's name, or with each column's type, role and level."""
    start = next((n for n, cells in top[:8] if cells[:2] == ["ExperimentName", "Subject"]), 0)
    for row in rows:
        if row[0] >= start:
            yield row
        elif any(row[1]):
            say("Left out the rows that E-DataAid puts above the columns' names.")


def _psychopy_footer(rows: Iterable[Row], top: list[Row], say: Say) -> Iterator[Row]:
    """Under the line `extraInfo` stand pairs of a name and a value."""
    footer: set[int] = set()  # the places that its rows fill, with any column added since
    for number, cells in rows:
        if cells and cells[0].strip() == "extraInfo" and not any(cells[1:2]):
            footer = {1} | {place for place, cell in enumerate(cells) if cell}
            say("Left out PsychoPy's footer, from the line extraInfo on.")
        if footer and any(cell and place not in footer for place, cell in enumerate(cells)):
            footer = set()
        if not footer:
            yield number, cells


def _lists(rows: Iterable[Row], top: list[Row], say: Say) -> Iterator[Row]:
    for number, cells in rows:
        items = list(map(only_item, cells)) if "[" in "".join(cells) else cells
        if items != cells:
            say("A list of one item, such as ['B'], was read as that item, and [] as missing.")
        yield number, items


def _gorilla(header: list[str], rows: Iterable[Row], top: list[Row], say: Say) -> Iterator[Row]:
    index = _place(header, "eventindex") or 0
    counter = _place(header, "trialnumber", "eventindex") or 0

    def data() -> Iterator[Row]:
        for number, cells in rows:
            if "endoffile" in map(letters, cells[:1] + cells[index : index + 1]):
                say("Left out Gorilla's last row, END OF FILE.")
            elif _GORILLA_MARKERS.intersection(map(letters, cells[counter : counter + 1])):
                say("Left out the rows with which Gorilla marks a task's beginning and end.")
            else:
                yield number, cells

    return _naming_kinds(data(), header, _place(header, "zonetype", "responsetype"), "Gorilla", say)


def _jspsych(header: list[str], rows: Iterable[Row], top: list[Row], say: Say) -> Iterator[Row]:
    return _naming_kinds(rows, header, _place(header, "trialtype"), "jsPsych", say)


def _naming_kinds(
    rows: Iterable[Row], header: list[str], place: int | None, program: str, say: Say
) -> Iterator[Row]:
    """The same rows. If they are of several kinds, the user hears how to keep the trials."""
    if place is None:
        yield from rows
        return
    column, kinds, begun = header[place], set(), False
    for row in rows:
        if begun:
            kinds.update(row[1][place : place + 1])
        begun = begun or row[1] == header
        yield row
    kinds -= {column, ""}
    if len(kinds) > 1:
        say(
            f"{program} writes a row for each screen, and {column!r} holds "
            f"{', '.join(kind[:40] for kind in sorted(kinds)[:_KINDS_SHOWN])}. Rows that repeat a "
            "trial's variables count as trials, unless --where leaves them out."
        )


def _is_psychopy_summary(header: list[str]) -> bool:
    endings = {name.rpartition("_")[2] for name in header if "_" in name}
    return {"n", "order"} <= set(header) and "raw" in endings


def _refuse_summary(path: Path) -> Iterator[Row]:
    yield from ()  # so that nothing is raised unless this reading is the one chosen
    raise NoTable(
        f"{path} is PsychoPy's summary of a loop: its rows are conditions, not trials in their "
        "order. Give the trial-by-trial .csv, whose name lacks the loop's."
    )
