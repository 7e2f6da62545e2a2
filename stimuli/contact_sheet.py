"""A set's contact sheet."""

import math

import numpy as np
import pandas as pd
from PIL import Image, ImageDraw, ImageFont, ImageOps

from ..core.errors import whole_number
from .pixels import Draw

CELL, CAPTION, MARGIN, WIDTH = 144, 20, 6, 1520
PAPER, INK = (228, 228, 228), (40, 40, 40)


def contact_sheet(table: pd.DataFrame, draw: Draw, most: int = 60) -> np.ndarray:
    """Stimuli in a grid, each over its name. Prototypes are always among them.

    Args:
        table: One row for each stimulus, with the columns `stimulus` and `item`.
        draw: Gives a row's image.
        most: The most stimuli to show.
    """
    rows = _sample(table, whole_number("most", most, 1, 1000))
    height, width = draw(rows[0]).shape[:2]
    box = (round(CELL * min(2, max(1, width / height))), CELL)
    across = min(len(rows), WIDTH // (box[0] + MARGIN), math.ceil(math.sqrt(1.6 * len(rows))))
    step = (box[0] + MARGIN, CELL + CAPTION + MARGIN)
    size = (MARGIN + across * step[0], MARGIN + math.ceil(len(rows) / across) * step[1])
    sheet = Image.new("RGB", size, PAPER)
    pen, font = ImageDraw.Draw(sheet), ImageFont.load_default(11)
    for place, row in enumerate(rows):
        left, top = MARGIN + place % across * step[0], MARGIN + place // across * step[1]
        picture = ImageOps.contain(Image.fromarray(draw(row)), box)
        sheet.paste(picture, (left + (box[0] - picture.width) // 2, top))
        pen.text((left, top + CELL + 3), table["stimulus"].iloc[row], INK, font)
    return np.asarray(sheet)


def _sample(table: pd.DataFrame, most: int) -> list[int]:
    prototype = (table["item"] == "prototype").to_numpy()
    kept, others = np.flatnonzero(prototype)[:most], np.flatnonzero(~prototype)
    places = np.linspace(0, len(others) - 1, min(len(others), most - len(kept)))
    return sorted([*kept.tolist(), *others[places.round().astype(int)].tolist()])
