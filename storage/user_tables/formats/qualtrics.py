"""Qualtrics' exports: two or three header rows, and a row for each person."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import tee

from .reading import Reading, Row, reading_of

_LOOPED = re.compile(r"(\d{1,6})_(.+)")
"""Loop & Merge puts the loop's number before the question's name."""


def survey(reading: Reading) -> list[Reading]:
    """The tables of a Qualtrics export, or none if `reading` is something else.

    A survey with Loop & Merge gives two: `responses` as they are, and `loops`, with a row for each.
    """
    top = [row for row in reading.top if any(row[1])][:3]
    if len(top) < 2:
        return []
    (first, header), (_, questions) = top[:2]
    extra = [cells for _, cells in top[1:] if cells[0].startswith(('{"ImportId"', "{'ImportId'"))]
    if header[:2] == ["V1", "V2"] and questions[0] == "ResponseID":  # the legacy export
        pairs = zip(header, [*questions, *header[len(questions) :]], strict=False)
        names = [text if re.fullmatch(r"V\d+", name) else name for name, text in pairs]
    elif extra or _has_questions(header, questions):
        names = header
    else:
        return []
    extra += [questions]

    def data(rows: Iterable[Row]) -> Iterator[Row]:
        for number, cells in rows:
            if cells not in extra:
                yield number, names if number == first or cells == header else cells

    notes = [*reading.notes, "Left out the rows of question texts and IDs under Qualtrics' header."]
    wide = replace(reading, top=list(data(reading.top)), rest=data(reading.rest), notes=notes)
    if len({found[1] for name in names if (found := _LOOPED.fullmatch(name))}) < 2:
        return [wide]
    rest, again = tee(wide.rest)
    note = (
        "Each loop of Qualtrics' Loop & Merge became a row, numbered in the column 'loop'. That is "
        "the order of the loop's list: if it was shuffled, it is not the order that people saw."
    )
    prefix = f"{reading.sheet} " if reading.sheet else ""
    return [
        replace(wide, rest=rest, sheet=reading.sheet or "responses"),
        reading_of(_loops(names, again), f"{prefix}loops", [*notes, note]),
    ]


def _has_questions(header: list[str], second: list[str]) -> bool:
    """Whether words, in any language, stand where a date should. Excel exports have no IDs."""
    return header[:2] == ["StartDate", "EndDate"] and bool(re.fullmatch(r"\D{3,}", second[0]))


def _loops(names: list[str], rows: Iterable[Row]) -> Iterator[Row]:
    looped = {
        (int(found[1]), found[2]): place
        for place, name in enumerate(names)
        if (found := _LOOPED.fullmatch(name))
    }
    questions = list(dict.fromkeys(question for _, question in looped))
    shared = [place for place, name in enumerate(names) if not _LOOPED.fullmatch(name)]
    loops = sorted({loop for loop, _ in looped})
    yield 0, [*(names[place] for place in shared), "loop", *questions]
    for number, cells in rows:
        if cells == names or not any(cells):
            continue
        given = dict(enumerate(cells))
        person = [given.get(place, "") for place in shared]
        for loop in loops:
            answers = [given.get(looped.get((loop, name), -1), "") for name in questions]
            yield number, [*person, str(loop), *answers]
