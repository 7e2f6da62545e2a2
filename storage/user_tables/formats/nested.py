"""Finds the tables in nested data: JSON, MATLAB's structs and cells, and R's lists.

The data are dictionaries, lists, `Frame`s and single values. A table is a list of records, or
lists of one length that stand side by side, or several such tables with the same shape.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .frames import Frame, as_text
from .reading import NoTable, Reading, check_cells

WIDEST = 64
"""A matrix or a vector of up to this many values for each trial becomes as many columns."""

Tables = dict[str, Frame]
"""By the dotted path at which each was found."""


def nested_readings(path: Path, data: Any, kind: str, wanted: Sequence[str]) -> list[Reading]:
    """A reading for each table in `data` that could be meant.

    Args:
        path: The file.
        data: Its contents.
        kind: What messages call the file, such as `a MATLAB file`.
        wanted: The columns that the user named.
    """
    found = {name: frame for name, frame in _tables(path, data).items() if len(frame)}
    if not found:
        raise NoTable(
            f"{path} is {kind} without a table. Save the trials as a table, a list of records, or "
            "vectors of one length."
        )
    names = {name.casefold() for name in wanted}
    # A table inside each trial, such as the mouse's path, has the trial's values only by descent.
    direct = {
        name: frame
        for name, frame in found.items()
        if frame.header is None or names & {column.casefold() for column in frame.header}
    }
    if any(frame.header for frame in direct.values()):
        found = direct
    for frame in found.values():
        if outside := [column for column in frame.descended if column.casefold() in names]:
            note = f"Repeated on every row, from beside the table: {', '.join(outside)}."
            frame.notes = [*frame.notes, note]
    return [frame.reading(name or "top") for name, frame in found.items()]


def _tables(path: Path, value: Any) -> Tables:
    if isinstance(value, Frame):
        return {"": value}
    if isinstance(value, dict):
        return _in_fields(path, value)
    if isinstance(value, list) and not _is_vector(value):
        return _in_items(path, value)
    return {}


def _in_fields(path: Path, fields: dict[str, Any]) -> Tables:
    flat = dict(_flatten(fields))
    found = _side_by_side(fields, flat)
    inner = {key: _tables(path, value) for key, value in fields.items()}
    for key, tables in inner.items():
        found |= {f"{key}.{name}".rstrip("."): frame for name, frame in tables.items()}
    alike = {key: tables[""] for key, tables in inner.items() if "" in tables}
    headers = {tuple(frame.header or ()) for frame in alike.values()}
    if len(alike) > 1 and len(headers) == 1 and () not in headers:
        found.setdefault("all", _stack(path, alike))
    single = {key: value for key, value in flat.items() if _is_single(value) and as_text(value)}
    return {name: _beside(frame, single, name) for name, frame in found.items()}


def _side_by_side(fields: dict[str, Any], flat: dict[str, Any]) -> Tables:
    """The vectors of each length, with the matrices that have as many rows or columns."""
    lengths: dict[int, dict[str, Any]] = {}
    for key, value in flat.items():
        if _is_vector(value) and len(value) > 1:
            lengths.setdefault(len(value), {})[key] = value
    for key, value in flat.items():
        if isinstance(value, Frame) and value.header is None:
            parts = value.columns
            if len(value) not in lengths and len(parts) in lengths and len(value) <= WIDEST:
                parts = list(zip(*parts, strict=True))
            if 0 < len(parts) <= WIDEST and len(parts[0]) in lengths:
                lengths[len(parts[0])] |= {f"{key}_{n}": part for n, part in enumerate(parts, 1)}
    found: Tables = {}
    for length, columns in sorted(lengths.items(), key=lambda item: -len(item[1])):
        owners = {key.partition(".")[0] for key in columns}
        if len(owners) > 1 or not isinstance(fields.get(owners.pop()), dict):  # else it is its own
            found[f"{length} rows" if found else ""] = Frame([*columns], [*columns.values()])
    return found


def _in_items(path: Path, items: list[Any]) -> Tables:
    found: Tables = {}
    records = [dict(_flatten(item)) for item in items if isinstance(item, dict)]
    if records:
        found[""] = _from_records(path, records)
    elif all(_is_vector(item) for item in items) and len({len(item) for item in items}) == 1:
        return {"": Frame(None, list(zip(*items, strict=True)))}
    parts: dict[str, Tables] = {}
    for number, item in enumerate(items, 1):
        if isinstance(item, dict) and all(map(_is_single, item.values())):
            continue
        for name, frame in _tables(path, item).items():
            parts.setdefault(name, {})[str(number)] = frame
    for name, frames in parts.items():
        found["joined" if name in found else name] = _stack(path, frames)
    return found


def _from_records(path: Path, records: list[dict[str, Any]]) -> Frame:
    names = dict.fromkeys(name for record in records for name in record)
    check_cells(path, len(names) * len(records))
    columns = {}
    for name in names:
        values = [record.get(name) for record in records]
        given = [value for value in values if value is not None]
        if not given or any(map(_is_single, given)):
            columns[name] = values
        elif all(map(_is_vector, given)) and len(widths := {*map(len, given)}) == 1:
            width = widths.pop()
            for place in range(width if width <= WIDEST else 0):
                columns[f"{name}_{place + 1}"] = [value and value[place] for value in values]
    return Frame([*columns], [*columns.values()])


def _stack(path: Path, parts: Tables) -> Frame:
    """Tables one under another, with a column that tells them apart."""
    if len(parts) == 1:
        return next(iter(parts.values()))
    named = [
        dict(zip(part.header or _numbered(part), part.columns, strict=True))
        for part in parts.values()
    ]
    own = dict.fromkeys(name for columns in named for name in columns)
    shared = dict.fromkeys(n for part in parts.values() for n in part.descended if n not in own)
    check_cells(path, sum(map(len, parts.values())) * (len(own) + len(shared)))

    def joined(name: str) -> list[Any]:
        pairs = zip(named, parts.values(), strict=True)
        pieces = (
            each.get(name, part.descended.get(name, [None] * len(part))) for each, part in pairs
        )
        return [value for piece in pieces for value in piece]

    index = "part"
    while index in own or index in shared:
        index = f"outer_{index}"
    labels = [label for label, part in parts.items() for _ in range(len(part))]
    notes = [*dict.fromkeys(note for part in parts.values() for note in part.notes)]
    notes.append(
        f"Joined the file's tables of one kind, which the column {index!r} tells apart. If each is "
        f"a person whom no other column names, give --subject {index}."
    )
    descended = {name: joined(name) for name in shared}
    return Frame([*own, index], [*map(joined, own), labels], notes, descended=descended)


def _numbered(matrix: Frame) -> list[str]:
    return [f"column_{number}" for number in range(1, len(matrix.columns) + 1)]


def _beside(frame: Frame, single: dict[str, Any], name: str) -> Frame:
    """A table with the single values round it, unless it has columns of their names."""
    if frame.header is None:
        return frame
    taken = {key.casefold() for key in (*frame.header, *frame.descended)}
    owner = name.partition(".")[0] + "."
    more = {
        key: np.broadcast_to(np.array(as_text(value), object), len(frame))
        for key, value in single.items()
        if key.casefold() not in taken and not key.startswith(owner)
    }
    return replace(frame, descended=frame.descended | more)


def _flatten(fields: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in fields.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _is_single(value: Any) -> bool:
    if isinstance(value, list):
        return len(value) < 2 and all(map(_is_single, value))
    return not isinstance(value, dict | Frame)


def _is_vector(value: Any) -> bool:
    """Whether it is a list of cells. A few may hold several values, as when two keys were hit."""
    if not isinstance(value, list) or any(isinstance(each, dict | Frame) for each in value):
        return False
    return 2 * sum(map(_is_single, value)) > len(value) or not value
