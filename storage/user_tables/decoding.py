"""From a file's bytes to rows of text: tells its format, and hands it to that format's reader."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...core.errors import SpikecatError
from .formats import eprime, json_text, matlab, r_data, statistics_files, workbooks
from .formats.dialects import without_extras
from .formats.endings import ending, refuse_unread
from .formats.packing import unpack
from .formats.qualtrics import survey
from .formats.reading import MAX_BYTES, MAX_CELLS, Reading, Row
from .formats.text import decode, delimited

__all__ = ["MAX_CELLS", "Reading", "Row", "readings"]


def readings(path: Path, encoding: str | None, columns: Sequence[str] = ()) -> list[Reading]:
    """Every way in which `path` might be a table, the likeliest first.

    Args:
        path: A file in any of the formats. Its contents count for more than its ending.
        encoding: The code page of text without a byte order mark. None tries UTF-16, UTF-8 and then
            Windows-1252.
        columns: Those that the user named, which tell the trials from tables inside them.
    """
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise SpikecatError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from None
    refuse_unread([path])
    if len(data) > MAX_BYTES:
        raise SpikecatError(f"{path} is over the limit of {MAX_BYTES // 2**20} MB. Split it.")
    name, data = unpack(path, data, MAX_BYTES)
    suffix = ".sav" if data.startswith(statistics_files.SAV_MARKS) else ending(name)
    if data.startswith(workbooks.MARKS):
        found = workbooks.sheets(path, data)
    elif matlab.is_mat(data) or (suffix == ".mat" and b"\0" in data[:20]):
        return matlab.mat_readings(path, data, columns)
    elif r_data.is_r(data) or suffix in r_data.ENDINGS:
        return r_data.r_readings(path, data, encoding, columns)
    elif suffix in statistics_files.ENDINGS:
        return [statistics_files.statistics_reading(path, data, suffix, encoding)]
    else:
        text, note = decode(path, data, encoding)
        found = [replace(each, note=note) for each in _in_text(path, text, suffix, columns)]
    surveys = [survey(reading) for reading in found]
    if any(surveys) and found[0].separator:
        return next(filter(None, surveys))  # the other separators are wrong
    return [
        each
        for reading, tables in zip(found, surveys, strict=True)
        for each in tables or [without_extras(path, reading)]
    ]


def _in_text(path: Path, text: str, suffix: str, columns: Sequence[str]) -> list[Reading]:
    if eprime.is_log(text):
        return [eprime.log(path, text)]
    if json_text.is_json(text) or (suffix in json_text.ENDINGS and text.lstrip()[:1] in "[{"):
        return json_text.json_readings(path, text, columns)
    return delimited(path, text)
