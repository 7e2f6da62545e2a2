"""How results show themselves in a notebook. All text is escaped, so users' text stays text."""

import base64
import sys
from collections.abc import Mapping
from html import escape
from typing import TYPE_CHECKING, Any

from .text import spell

if TYPE_CHECKING:
    import pandas as pd

MAX_ROWS = 60
OPEN_ROWS = 16
"""A longer table is folded until it is clicked."""

_LEFT = 'style="text-align:left"'
_NO_MATHS = 'class="tex2jax_ignore mathjax_ignore"'  # a label with dollar signs is not a formula


def in_kernel() -> bool:
    """Whether this process is a Jupyter kernel."""
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def in_notebook() -> bool:
    """Whether this is a kernel whose front end can update a piece of HTML. Spyder's cannot."""
    return in_kernel() and "spyder_kernels" not in sys.modules


def card(title: str, *parts: str) -> str:
    """A result's HTML: its `title`, over `parts` that the other functions here made."""
    return f"<div {_NO_MATHS}><p><strong>{escape(title)}</strong></p>{''.join(parts)}</div>"


def paragraphs(*texts: str) -> str:
    """Each of `texts` as a paragraph."""
    return "".join(f"<p>{escape(text)}</p>" for text in texts)


def facts(named: Mapping[str, object]) -> str:
    """The `named` values, one on each line."""
    rows = (
        f"<tr><th {_LEFT}>{escape(name)}</th><td {_LEFT}>{escape(spell(value))}</td></tr>"
        for name, value in named.items()
    )
    return f"<table><tbody>{''.join(rows)}</tbody></table>" if named else ""


def table(rows: "pd.DataFrame", caption: str) -> str:
    """The first `rows` of a table under a `caption`, without the index. Nothing if it is empty."""
    if rows.empty:
        return ""
    if len(rows) > MAX_ROWS:
        caption += f" (the first {MAX_ROWS} of {len(rows):,} rows)"
    body = "".join(_row(row, "td") for row in rows.head(MAX_ROWS).itertuples(index=False))
    return (
        f"<details{' open' if len(rows) <= OPEN_ROWS else ''}><summary>{escape(caption)}</summary>"
        f'<div style="overflow-x:auto"><table><thead>{_row(rows.columns, "th")}</thead>'
        f"<tbody>{body}</tbody></table></div></details>"
    )


def picture(png: bytes, description: str, width: int) -> str:
    """A picture that needs no other file.

    Args:
        png: The bytes of a PNG file.
        description: For readers who cannot see it.
        width: In pixels, where there is room.
    """
    source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    return (
        f'<img alt="{escape(description)}" width="{width}" style="max-width:100%" src="{source}">'
    )


def _row(cells: Any, tag: str) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(spell(cell))}</{tag}>' for cell in cells)}</tr>"
