"""Dates, in the many ways that programs write them, rewritten so that they can be sorted."""

import re
from collections.abc import Sequence

from .cells import natural_order

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<month>(?:{'|'.join(_MONTHS)})[a-z]*)"
_YEAR, _DAY, _GAP = r"(?P<year>(?:19|20)\d\d)", r"(?P<day>\d\d?)", r"[-/._, ]+"
_FORMS = [
    re.compile(rf"{form}(?!\d)(?P<time>.*)")
    for form in (
        rf"{_YEAR}{_GAP}(?P<month>\d\d?){_GAP}{_DAY}",
        rf"{_YEAR}{_GAP}{_MONTH}{_GAP}{_DAY}",  # PsychoPy's
        rf"{_DAY}{_GAP}{_MONTH}{_GAP}(?P<year>\d\d|\d{{4}})",
        rf"(?:[a-z]+,? )?{_MONTH}{_GAP}{_DAY}{_GAP}{_YEAR}",
        rf"(?P<first>\d\d?)[-/._](?P<second>\d\d?)[-/._]{_YEAR}",
        r"(?P<first>\d\d?)/(?P<second>\d\d?)/(?P<year>\d\d)",
    )
]
_CLOCK = re.compile(r"(?<![\d:])(\d\d?)((?::[\d.]+)*) ?([ap])\.?m\b\.?")


def sortable(labels: Sequence[str]) -> list[list[str]]:
    """The `labels`, with dates from the year down and hours up to 24, for `natural_order`.

    Args:
        labels: A column's distinct values. Unless all are dates, only their hours are changed.

    Returns:
        One list or, if the order depends on it, two: with the month first, and the day first.
    """
    texts = [_CLOCK.sub(_of_24, label.casefold()) for label in labels]
    found = [next(filter(None, (form.fullmatch(text) for form in _FORMS)), None) for text in texts]
    dates = [match.groupdict() for match in found if match]
    if len(dates) < len(texts):
        return [texts]
    readings = [
        [_from_the_year(date, month, day) for date in dates]
        for month, day in (("first", "second"), ("second", "first"))
        if all(int(date.get(month, 1)) <= 12 for date in dates)
    ]
    return readings[: len({*map(_in_turn, readings)})] or [texts]


def _of_24(clock: re.Match[str]) -> str:
    return f"{int(clock[1]) % 12 + (12 if clock[3] == 'p' else 0)}{clock[2]}"


def _from_the_year(date: dict[str, str], month_at: str, day_at: str) -> str:
    month, day = date.get("month") or date[month_at], date.get("day") or date[day_at]
    number = month if month.isdigit() else _MONTHS.index(month[:3]) + 1
    year = date["year"] if len(date["year"]) == 4 else f"20{date['year']}"
    return f"{year}-{number}-{day} {date['time'].strip()}"


def _in_turn(texts: list[str]) -> tuple[int, ...]:
    return tuple(sorted(range(len(texts)), key=lambda place: natural_order(texts[place])))
