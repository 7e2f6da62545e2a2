"""What the cards of both visual systems share: where weights came from, and sheets of pictures."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

from ...core.params import Parameters
from ...core.text import markdown_table
from ...storage.files import whole_file
from ...storage.images import VAN_HATEREN

_LISTED_FILES = 30
_VAN_HATEREN_TERMS = (
    "These weights were trained on the natural images of van Hateren & van der Schaaf (1998), "
    "*Proc. R. Soc. B* 265, 359-366. That database is free for scientific, non-commercial use "
    "with citation, so treat the weights and the pictures on this card in the same way."
)
_BUNDLED_TERMS = (
    "These weights were trained on photographs that come with scikit-image. The documentation of "
    "`skimage.data` gives each one's source and terms."
)
_OWN_TERMS = "Whatever terms cover the training images may also cover the weights and this card."


@dataclass(frozen=True)
class Provenance:
    """Where a set of weights came from."""

    weights: Path
    """The file that holds them."""
    command: str
    """The command line that trained them."""
    recipe: Parameters
    """The settings of that training."""
    training_files: Sequence[Path]
    """The images that they learned from."""
    test_files: Sequence[Path] = ()
    """The images that were held out for scoring."""
    bundled: bool = False
    """Whether the training files are scikit-image's photographs."""


def provenance_sections(provenance: Provenance) -> list[str]:
    """Return the paragraphs of a card that give its data, command and terms."""
    van_hateren = [file.suffix.lower() in VAN_HATEREN for file in provenance.training_files]
    terms = [_VAN_HATEREN_TERMS] if any(van_hateren) else []
    if not all(van_hateren):
        terms.append(_BUNDLED_TERMS if provenance.bundled else _OWN_TERMS)
    return [
        "## Data",
        f"Training images: {_names(provenance.training_files)}.",
        f"Test images: {_names(provenance.test_files)}.",
        "## Command",
        "\n".join(f"    {line}" for line in provenance.command.splitlines()),
        markdown_table(
            ["Setting", "Value", "Meaning"],
            (
                [code(name), value, type(provenance.recipe).model_fields[name].description]
                for name, value in provenance.recipe
            ),
        ),
        "## Terms",
        *terms,
    ]


def _names(files: Sequence[Path]) -> str:
    names = ", ".join(code(file.name) for file in files[:_LISTED_FILES]) or "none"
    more = len(files) - _LISTED_FILES
    return f"{names} and {more:,} more" if more > 0 else names


def code(text: str) -> str:
    """A Markdown code span that `text` cannot break out of."""
    text = "".join(letter if letter.isprintable() else "?" for letter in text)
    ticks = max(map(len, re.findall("`+", text)), default=0)
    fence, space = "`" * (ticks + 1), " " if ticks else ""
    return f"{fence}{space}{text}{space}{fence}"


def save_tiles(path: Path, tiles: np.ndarray, zoom: int) -> None:
    """Save (rows, columns, height, width) tiles, from black at -1 to white at 1, with gutters."""
    tiles = tiles.clip(-1, 1).repeat(zoom, axis=2).repeat(zoom, axis=3)
    tiles = np.pad(tiles, [(0, 0), (0, 0), (1, 1), (1, 1)], constant_values=1)
    sheet = np.block([list(row) for row in tiles])
    with whole_file(path) as scratch:
        Image.fromarray(np.round(127.5 * (sheet + 1)).astype(np.uint8)).save(scratch)
