"""Stimulus geometry and rendering."""

from typing import TYPE_CHECKING

from ..core.registry import Registry

if TYPE_CHECKING:
    from .generator import Generator

GENERATORS: "Registry[Generator]" = Registry(
    "generator",
    __name__,
    {
        "bubbles": "bubbles.generator:Bubbles",
        "dots": "dots.generator:Dots",
        "patterns": "classics:Patterns",
        "animals": "classics:Animals",
        "insects": "classics:Insects",
        "gabors": "perceptual:Gabors",
        "lines": "perceptual:Lines",
    },
)
