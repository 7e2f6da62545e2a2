"""Colours, as users name them."""

from typing import Annotated

from PIL import ImageColor
from pydantic import AfterValidator

from ..core.errors import SpikecatError


def rgb(colour: str) -> tuple[int, ...]:
    """Red, green and blue, from 0 to 255.

    Args:
        colour: A CSS name, or `#rrggbb`.
    """
    try:
        return ImageColor.getrgb(colour)[:3]
    except ValueError:
        raise SpikecatError("give a colour's name, such as navy, or #rrggbb") from None


def _colour(text: str) -> str:
    rgb(text)
    return text


Colour = Annotated[str, AfterValidator(_colour)]
"""A field that holds a colour's name, or `#rrggbb`."""
