"""The card that goes with weights of `ventral`: pictures, scores beside its rivals', and terms."""

from collections.abc import Callable, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path
from urllib.parse import quote

import numpy as np
from PIL import Image

from ...core.random import stream
from ...core.text import markdown_table
from ...storage.files import whole_file, write_text
from ...storage.images import to_retina
from ..system import LAYERS, VisualSystem
from ..ventral.cells import ORIENTATIONS
from ..ventral.network import VentralNetwork
from ..ventral.retina import SIDES, picture
from ..ventral.system import VentralSystem
from .card_parts import Provenance, code, provenance_sections, save_tiles
from .drawings import COLOURS, DIMENSIONS, GROUNDS, RESIZE, SHAPES, SHIFT, outline
from .gabor import fit_gabors
from .rivals import BLURS, COLUMNS, PIXEL_SIDE, compared
from .scores import SETTLING, SHOWN, heard_cosines, spiking_cosines
from .tolerance import See, colour_accuracies, readability, shape_accuracies
from .ventral_recipe import FITTED

DRAWINGS = 12
"""Of each shape or colour on each background."""
SERIES = 300
"""Images for the read-out of each dimension."""
SPIKING_IMAGES = 8


def card_files(card: Path, weights: Path) -> tuple[Path, Path, Path]:
    """Return the card and its two pictures, which lie beside it and are named for the weights.

    Args:
        card: The card's Markdown file.
        weights: The weights' file.
    """
    filters, views = (card.with_name(f"{weights.stem}_{name}.png") for name in ("filters", "views"))
    return card, filters, views


def write_card(
    card: Path, system: VentralSystem, provenance: Provenance, photographs: Sequence[np.ndarray]
) -> str:
    """Score `system`, write its card, and return the scores in brief.

    Args:
        card: The Markdown file to write. Its two pictures go beside it.
        system: The trained visual system.
        provenance: Where its weights came from.
        photographs: Two of these are among the images that are shown in spikes.
    """
    _, filters, views = card_files(card, provenance.weights)
    tiles = system.filters.reshape(ORIENTATIONS, 2, *system.filters.shape[1:]).swapaxes(0, 1)
    save_tiles(filters, tiles / np.abs(tiles).max(axis=(2, 3), keepdims=True), zoom=8)
    drawings = _samples()
    _save_views(views, drawings, system)
    scores = markdown_table(
        ["Measure", *COLUMNS],
        [*_drawing_rows(system), _spiking_row(system, [*photographs[:2], *drawings])],
    )
    sizes = [layer.shape[1] for layer in system.rates(system.retinas(drawings[:1]))]
    layers = ", ".join(f"{size:,} in {name}" for name, size in zip(LAYERS, sizes, strict=True))
    sections = [
        "# Weights of the visual system `ventral`",
        f"{code(provenance.weights.name)} holds four layers of LIF neurons ({layers}), which give "
        f"a pointer of {system.dimensions} dimensions. `spikecat train` (version "
        f"{version('spikecat')}) wrote it and this card. The SHA-256 of its numbers, as runs "
        f"record it, is `{system.digest}`.",
        "Only V1's filters are learned, from natural patches without labels. The rest is wired by "
        f"design. The defaults of {', '.join(map(code, FITTED))} were fitted to people.",
        "## V1's filters",
        f"![V1's filters]({quote(filters.name)})",
        "Each column is the pair that one orientation's complex cells pool, chosen from the "
        "autoencoder's 2,500. The median R² of a Gabor fit to them is "
        f"{np.median(fit_gabors(system.filters).r_squared):.2f}.",
        "## What the eye sends",
        f"![Drawings, and their first form maps]({quote(views.name)})",
        "Top: some of the drawings that are scored below. Bottom: the first form map of each.",
        "## Scores",
        scores,
        *_METHODS,
        *provenance_sections(provenance),
    ]
    write_text(card, "\n\n".join(sections) + "\n")
    return scores


_METHODS = (
    f"Every three of {len(SHAPES)} outline shapes, and of {len(COLOURS)} colours of one shape, are "
    f"learned from two examples each, on {', '.join(GROUNDS)}. Every drawing is moved by up to "
    f"{SHIFT:.0%} of the frame and resized by up to {RESIZE:.0%}, and goes to the category with "
    "the larger summed cosine. A read-out is a ridge regression, scored on new images in which "
    "other dimensions vary too.",
    f"Spikes are counted in Nengo's reference simulator, from {SETTLING * 1000:.0f} to "
    f"{SHOWN * 1000:.0f} ms after each of some photographs and drawings appears. The untrained "
    f"system has random filters and the same wiring. The pixels are {PIXEL_SIDE}x{PIXEL_SIDE} of "
    f"luminance, under whichever blur from {BLURS[0]:g} to {BLURS[-1]:g} suits the row best.",
)


def _drawing_rows(system: VentralSystem) -> list[list[str]]:
    def mean_and_worst(test: Callable[[See, int], np.ndarray], see: See) -> list[float]:
        accuracies = test(see, DRAWINGS)
        return [accuracies.mean(), accuracies.min()]

    rows = []
    for name, test in (("shapes", shape_accuracies), ("colours", colour_accuracies)):
        mean, worst = compared(system, partial(mean_and_worst, test))
        rows.append([f"Three {name}: mean accuracy", *(f"{each:.1%}" for each in mean)])
        rows.append([f"The hardest three {name}", *(f"{each:.1%}" for each in worst)])
    for name in DIMENSIONS:
        (shares,) = compared(system, lambda see, name=name: [readability(see, name, SERIES)])
        rows.append([f"Read-out of {name}, R²", *(f"{each:.2f}" for each in shares)])
    return rows


def _spiking_row(system: VentralSystem, images: list[np.ndarray]) -> list[str]:
    shown = images[:SPIKING_IMAGES]
    retinas = system.retinas(shown)
    trained, untrained = (
        heard_cosines(partial(VentralNetwork, each), retinas, each.pointers(retinas))
        for each in (system, system.untrained())
    )
    paper = spiking_cosines(VisualSystem.load(), np.array([to_retina(each) for each in shown]))
    worst = (f"{cosines.min():.3f}" for cosines in (trained, paper, untrained))
    return ["Spikes against rates: the lowest cosine", *worst, ""]


def _samples() -> list[np.ndarray]:
    rng = stream(0, "card", "drawings")
    shapes = zip(("ring", "star", "triangle"), ("black", "red", "cyan"), GROUNDS, strict=True)
    drawings = [outline(shape, rng, pen, ground) for shape, pen, ground in shapes]
    return drawings + [draw(0.4, rng) for draw in DIMENSIONS.values()]


def _save_views(path: Path, drawings: list[np.ndarray], system: VentralSystem) -> None:
    size = (2 * SIDES[0], 2 * SIDES[0])
    sheet = Image.new("RGB", (len(drawings) * (size[0] + 2), 2 * (size[1] + 2)), "silver")
    for column, (drawing, retina) in enumerate(
        zip(drawings, system.retinas(drawings), strict=True)
    ):
        pixels = drawing if drawing.dtype == np.uint8 else (255 * drawing).astype(np.uint8)
        for row, tile in enumerate((pixels, picture(retina))):
            corner = (1 + column * (size[0] + 2), 1 + row * (size[1] + 2))
            sheet.paste(Image.fromarray(tile).resize(size), corner)
    with whole_file(path) as scratch:
        sheet.save(scratch)
