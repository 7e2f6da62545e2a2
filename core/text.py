"""Small pieces of text that many modules read or write."""

from collections.abc import Iterable, Sequence
from typing import Any


def comma_list(given: Any, *, keep_empty: bool = False) -> list[Any]:
    """The parts of `"A, B"`, trimmed and without empty ones.

    Args:
        given: Text with commas. A collection keeps its items, and a lone value becomes one item.
        keep_empty: Keep the empty parts of text, where their places matter.
    """
    if isinstance(given, str):
        return [part.strip() for part in given.split(",") if keep_empty or part.strip()]
    return list(given) if hasattr(given, "__len__") else [given]


def counted(number: int, noun: str) -> str:
    """`1 subject`, or `1,200 subjects`.

    Args:
        number: How many there are.
        noun: In the singular. Its plural must end in a plain s.
    """
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def spell(value: Any) -> str:
    """A table's cell as a reader wants it. A missing `value` is empty."""
    if not isinstance(value, str) and str(value) in ("None", "nan", "<NA>", "NaT"):
        return ""
    if isinstance(value, float):
        return f"{value:.3f}" if value == 0 or 1e-3 <= abs(value) < 1e6 else f"{value:.2g}"
    return str(value)


def markdown_table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table whose columns line up, so that it also reads well in a terminal.

    Args:
        header: The columns' titles.
        rows: One value for each column.
    """
    lines = [[str(cell).replace("|", r"\|") for cell in row] for row in (header, *rows)]
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
