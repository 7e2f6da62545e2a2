"""JSON, as jsPsych, OSWeb, lab.js and pandas write it, and as JATOS joins it."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ....core.errors import SpikecatError
from .frames import Frame
from .nested import nested_readings
from .reading import Reading

ENDINGS = (".json", ".jsonl", ".ndjson")

_START = re.compile(r'\s*(\[\s*)*\{\s*"[^"\n]*"\s*:')
_GAP = re.compile(r"[\s,]*")


def is_json(text: str) -> bool:
    """Whether `text` begins with a JSON record. JATOS gives such files the ending .txt."""
    return bool(_START.match(text[:1000]))


def json_readings(path: Path, text: str, wanted: Sequence[str]) -> list[Reading]:
    """The tables in one JSON document, or in several that follow one another.

    Args:
        path: The file.
        text: Its text.
        wanted: The columns that the user named.
    """
    # Numbers stay as they were written, so that no digit of a long ID is lost.
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
    documents, place = [], 0
    try:
        while (gap := _GAP.match(text, place)) and gap.end() < len(text):
            document, place = decoder.raw_decode(text, gap.end())
            documents.append(_from_pandas(document))
        data = documents[0] if len(documents) == 1 else documents
        return nested_readings(path, data, "a JSON file", wanted)
    except json.JSONDecodeError as error:
        raise SpikecatError(
            f"{path}, line {error.lineno}, character {error.colno}: the JSON is damaged or cut "
            f"short ({error.msg}). Mend it there, or export it again."
        ) from None
    except RecursionError:
        raise SpikecatError(f"{path} is nested too deeply. Save its trials as CSV.") from None


def _from_pandas(document: Any) -> Any:
    """The table, if each column is a record of the same row numbers, as `to_json` has it."""
    if not isinstance(document, dict) or not all(isinstance(v, dict) for v in document.values()):
        return document
    rows = {tuple(column) for column in document.values()}
    if len(rows) != 1 or not all(number.isdigit() for number in rows.pop()):
        return document
    return Frame(list(document), [list(column.values()) for column in document.values()])
