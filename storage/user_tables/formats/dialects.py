"""The rows that experiment programs put above, among and below their trials."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from .lists import only_item
from .reading import NoTable, Reading, Row

Say = Callable[[str], None]
"""Takes a sentence for the user."""

_GORILLA_MARKERS = {"BEGIN TASK", "END TASK", "BEGIN", "END"}
_KINDS_SHOWN = 8


def without_extras(path: Path, reading: Reading) -> Reading:
    """A reading with only its header and its data. Its notes say what was taken out.

    Args:
        path: The file.
        reading: Text or a sheet, from any program.
    """
    header = next((cells for _, cells in reading.top if any(cells)), [])
    if _is_psychopy_summary(header):
        return replace(reading, rest=_refuse_summary(path))
    steps = [_above_edataaid_header, _psychopy_footer, _lists]
    if "Event Index" in header:
        steps.append(_gorilla)
    if {"trial_type", "trial_index", "time_elapsed"} <= set(header):
        steps.append(_jspsych)
    notes = list(reading.notes)

    def say(note: str) -> None:
        if note not in notes:
            notes.append(note)

    top, rest = reading.top, reading.rest
    for step in steps:
        top, rest = list(step(top, top, lambda note: None)), step(rest, top, say)
    return replace(reading, top=top, rest=rest, notes=notes)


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
    in_footer = False
    for number, cells in rows:
        if cells and cells[0] == "extraInfo" and not any(cells[1:]):
            in_footer = True
            say("Left out PsychoPy's footer, from the line extraInfo on.")
        in_footer = in_footer and not any(cells[2:])
        if not in_footer:
            yield number, cells


def _lists(rows: Iterable[Row], top: list[Row], say: Say) -> Iterator[Row]:
    for number, cells in rows:
        items = list(map(only_item, cells)) if "[" in "".join(cells) else cells
        if items != cells:
            say("A list of one item, such as ['B'], was read as that item, and [] as missing.")
        yield number, items


def _gorilla(rows: Iterable[Row], top: list[Row], say: Say) -> Iterator[Row]:
    header = next(cells for _, cells in top if any(cells))
    counter = header.index("Trial Number") if "Trial Number" in header else 0

    def data() -> Iterator[Row]:
        for number, cells in rows:
            if cells[:1] == ["END OF FILE"]:
                say("Left out Gorilla's last row, END OF FILE.")
            elif _GORILLA_MARKERS.intersection(cells[counter : counter + 1]):
                say("Left out the rows with which Gorilla marks a task's beginning and end.")
            else:
                yield number, cells

    column = next((name for name in ("Zone Type", "Response Type") if name in header), None)
    return _naming_kinds(data(), header, column, "Gorilla", say) if column else data()


def _jspsych(rows: Iterable[Row], top: list[Row], say: Say) -> Iterator[Row]:
    header = next(cells for _, cells in top if any(cells))
    return _naming_kinds(rows, header, "trial_type", "jsPsych", say)


def _naming_kinds(
    rows: Iterable[Row], header: list[str], column: str, program: str, say: Say
) -> Iterator[Row]:
    """The same rows. If they are of several kinds, the user hears how to keep the trials."""
    place, kinds = header.index(column), set()
    for row in rows:
        kinds.update(row[1][place : place + 1])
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
