"""One offline HTML page, built from sections. All text is escaped, so users' text stays text."""

import base64
import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import jinja2
import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from ..core.text import spell
from ..storage.files import PathLike, write_text

MODEL, PEOPLE = "#0072b2", "#3d3d3d"
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7f7f7f")
"""Okabe and Ito's colours, which stay distinct under colour blindness."""

MAX_ROWS = 500

_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": matplotlib.rcsetup.cycler("color", PALETTE),  # pyright: ignore
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 11,
    "figure.constrained_layout.use": True,
    "font.size": 10,
    "legend.frameon": False,
    "text.parse_math": False,  # a label with dollar signs is not a formula
}


@contextmanager
def house_style() -> Iterator[None]:
    """Draw within this, or decorate a drawing function with `@house_style()`."""
    with matplotlib.rc_context(_STYLE):
        yield


@dataclass(frozen=True)
class Section:
    """A heading over a paragraph, a figure, some named facts and a table, each optional."""

    title: str
    text: str = ""
    figure: Figure | None = None
    facts: Mapping[str, object] = field(default_factory=dict)
    table: pd.DataFrame | None = None
    folded: bool = False
    """Hide the table until it is clicked."""


def png(figure: Figure, dpi: int = 130) -> bytes:
    """`figure` as a PNG file's bytes."""
    buffer = io.BytesIO()
    with house_style():
        figure.savefig(buffer, format="png", dpi=dpi, metadata={"Software": None})
    return buffer.getvalue()


def write_page(path: PathLike, title: str, subtitle: str, sections: Sequence[Section]) -> None:
    """Write a page that needs no other file and no network."""
    templates = jinja2.Environment(loader=jinja2.PackageLoader(__package__ or ""), autoescape=True)
    templates.filters["spell"] = spell
    templates.filters["png"] = lambda figure: base64.b64encode(png(figure)).decode()
    page = templates.get_template("page.html")
    write_text(path, page.render(title=title, subtitle=subtitle, sections=sections, rows=MAX_ROWS))
