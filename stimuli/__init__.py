"""Stimulus geometry and rendering."""

from typing import TYPE_CHECKING

from ..core.registry import Registry

if TYPE_CHECKING:
    from .request import Request

GENERATORS: "Registry[Request]" = Registry(
    "generator",
    __name__,
    {
        "bubbles": "bubbles.request:Bubbles",
        "dots": "dots.request:Dots",
        "patterns": "classics:Patterns",
        "animals": "classics:Animals",
        "insects": "classics:Insects",
    },
)
