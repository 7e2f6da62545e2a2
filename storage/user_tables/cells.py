"""What the text of a table's cell means: a name, a label, a number, or nothing."""

import re
import unicodedata

from .formats.lists import only_item

MISSING = frozenset({"", "n/a", "#n/a", "na", "<na>", "nan", "none", "null", "undefined"})

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_WHOLE = re.compile(r"\+?(-?\d+)(?:[.,]0*)?", re.ASCII)
_FRACTION = re.compile(r"\+?(-?\d+)[.,](\d*[1-9])0*", re.ASCII)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ])\d{3}(\1\d{3})*(?!\1)([.,]\d*)?", re.ASCII)


def tidy(text: str) -> str:
    """`text` without stray spaces or invisible marks, and with full-width letters made plain."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE | _FULL_WIDTH)
    return " ".join(text.split())


def is_missing(text: str) -> bool:
    """Whether `text`, a tidy cell, stands for no value."""
    return text.casefold() in MISSING


def spell_label(text: str) -> str:
    """The tidy cell `text` as a label: `1.0` and `1,0` become `1`, and words stay as they are."""
    signed = text.replace("\u2212", "-")
    if whole := _WHOLE.fullmatch(signed):
        return whole[1]
    fraction = _FRACTION.fullmatch(signed)
    return f"{fraction[1]}.{fraction[2]}" if fraction else text


def fold(text: object) -> str:
    """The key of the header or label `text`, under which its spellings are equal."""
    label = spell_label(only_item(tidy(str(text)))).casefold()
    return (label.lstrip("0") or "0") if label.isdigit() else label


def to_number(text: str, decimal: str = ".") -> float | None:
    """A tidy cell's value under a decimal mark, or None if it is no finite number.

    Args:
        text: The cell, which may have thousands separators.
        decimal: The decimal mark: `.` or `,`.
    """
    text = text.replace("\u2212", "-")
    grouped = _GROUPED.fullmatch(text)
    if grouped and grouped[1] != decimal:
        text = text.replace(grouped[1], "")
    if decimal == ",":
        text = text.translate({ord(","): ".", ord("."): ","})
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text)
    return value if abs(value) != float("inf") else None


def natural_order(text: object) -> list[tuple[int, str]]:
    """A sort key for `text`, under which `run2` comes before `run10`."""
    parts = re.split(r"([0-9]+)", str(text).casefold())
    return [(len(p.lstrip("0")), p.lstrip("0")) if n % 2 else (0, p) for n, p in enumerate(parts)]
