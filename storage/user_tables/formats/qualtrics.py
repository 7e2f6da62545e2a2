"""Qualtrics' exports: two or three header rows, and a row for each person."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise, tee

from .reading import Reading, Row, letters, opening, reading_of

_LOOPED = re.compile(r"(\d{1,6})_(.+)")
"""Loop & Merge puts the loop's number before the question's name."""
_IMPORT_ID = re.compile(r"""\s*\{["']ImportId["'][^{}]*\}\s*""")


def survey(reading: Reading) -> list[Reading]:
    """The tables of a Qualtrics export, or none if `reading` is something else.

    A survey with Loop & Merge gives two: `responses` as they are, and `loops`, with a row for each.
    """
    top = opening(reading)
    place = _header_place([cells for _, cells in top])
    if place is None:
        return []
    (first, header), (_, questions), *below = top[place : place + 3]
    extra = [questions, *(cells for _, cells in below if _has_ids(cells))]
    names = header
    if _is_legacy(header, questions):
        pairs = zip(header, [*questions, *header[len(questions) :]], strict=False)
        names = [text if re.fullmatch(r"V\d+", name) else name for name, text in pairs]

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
        reading_of(
            _loops(names, (row for row in again if row[0] > first)),
            f"{prefix}loops",
            [*notes, note],
        ),
    ]


def _header_place(rows: list[list[str]]) -> int | None:
    """Which of the first `rows` holds the columns' names, if they are Qualtrics'."""
    for place, (cells, below) in enumerate(pairwise(rows)):
        if _is_legacy(cells, below) or _has_questions(cells, below):
            return place
        if _has_ids(below):  # `cells` are the questions, unless someone deleted those
            under_names = place > 0 and sum(map(bool, rows[place - 1])) >= sum(map(bool, below))
            return place - under_names
    return None


def _has_ids(cells: list[str]) -> bool:
    """A cell must be one whole ID, which it is not if the row was cut at the wrong separator."""
    return any(map(_IMPORT_ID.fullmatch, cells))


def _is_legacy(header: list[str], second: list[str]) -> bool:
    return header[:2] == ["V1", "V2"] and second[0] == "ResponseID"


def _has_questions(header: list[str], second: list[str]) -> bool:
    """Whether words, in any language, stand where dates should. Excel exports have no IDs."""
    under = dict(zip(map(letters, header), second, strict=False))
    return all(re.fullmatch(r"\D{3,}", under.get(name, "")) for name in ("startdate", "enddate"))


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
