"""The card that goes with a set of weights: pictures, data, command, scores and terms."""

from collections.abc import Sequence
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from urllib.parse import quote

import numpy as np

from ...core.random import stream
from ...core.text import markdown_table
from ...storage.files import write_text
from ..system import LAYERS, RETINA, SIZES, VisualSystem
from ..untrained import linear_decoder
from .card_parts import Provenance, code, provenance_sections, save_tiles
from .patches import sample_patches
from .scores import (
    GOOD_FIT,
    ORIENTATIONS,
    SETTLING,
    SHOWN,
    Scores,
    pca_reconstructions,
    score,
    spiking_cosines,
)

FITTING_PATCHES = 20_000
SCORING_PATCHES = 5000
SPIKING_PATCHES = 20

_COMPONENTS = (50, SIZES[-1])


def card_files(card: Path, weights: Path) -> tuple[Path, Path, Path]:
    """Return the card and its two pictures, which lie beside it and are named for the weights.

    Args:
        card: The card's Markdown file.
        weights: The weights' file.
    """
    filters, reconstructions = (
        card.with_name(f"{weights.stem}_{name}.png") for name in ("filters", "reconstructions")
    )
    return card, filters, reconstructions


def write_card(
    card: Path,
    system: VisualSystem,
    provenance: Provenance,
    training: Sequence[np.ndarray],
    test: Sequence[np.ndarray] = (),
) -> str:
    """Score `system` on the `test` images, write its card, and return the scores in brief.

    Args:
        card: The Markdown file to write. Its two pictures go beside it.
        system: The trained visual system.
        provenance: Where its weights came from.
        training: The training images, as luminance, to which the comparisons are fitted.
        test: The held-out images. Without any, the training images are scored.
    """
    fitting = sample_patches(training, FITTING_PATCHES, stream(0, "card", "fitting"))
    patches = sample_patches(test or training, SCORING_PATCHES, stream(0, "card", "scoring"))
    pca = pca_reconstructions(fitting, patches, _COMPONENTS)
    pca_errors = {size: float(np.mean((rows - patches) ** 2)) for size, rows in pca.items()}
    trained = score(system, patches)
    control = score(_control(system, fitting[:SCORING_PATCHES]), patches)
    cosines = spiking_cosines(system, patches[:SPIKING_PATCHES])

    _, filters, reconstructions = card_files(card, provenance.weights)
    save_tiles(filters, _filter_tiles(system), zoom=4)
    rows = [patches[:14], system.reconstruct(patches[:14]), pca[_COMPONENTS[0]][:14]]
    tiles = np.stack([row.reshape(-1, RETINA, RETINA) for row in rows])
    save_tiles(reconstructions, tiles / 3, zoom=2)  # black and white lie 3 SD from the mean

    scored_on = "the test images" if test else "the training images, as none were held out"
    sections = [
        "# Visual system weights",
        f"{code(provenance.weights.name)} holds the four layers of LIF neurons of Hunsberger, "
        "Blouw, Bergstra & Eliasmith (2013), trained as an autoencoder. `spikecat train` "
        f"(version {version('spikecat')}) wrote it and this card. "
        "The SHA-256 of its numbers, as runs "
        f"record it, is `{system.digest}`.",
        "## V1's filters",
        f"![V1's filters]({quote(filters.name)})",
        "The first 288 of the 2,500 filters, not selected, each scaled to its largest weight.",
        "## Reconstructions",
        f"![Patches and their reconstructions]({quote(reconstructions.name)})",
        f"Top: patches of {scored_on}. Middle: decoded from IT's {SIZES[-1]} rates. "
        f"Bottom: from {_COMPONENTS[0]} principal components.",
        "## Scores",
        f"On {len(patches):,} random patches of {scored_on}, with the true LIF curve.",
        *_score_sections(trained, control, pca_errors, cosines),
        *provenance_sections(provenance),
    ]
    write_text(card, "\n\n".join(sections) + "\n")
    return (
        f"Scored on {scored_on}:\n"
        f"  V1: median Gabor R^2 {trained.gabor_r_squared:.2f}, "
        f"{trained.active[0]:.0%} active on a patch\n"
        f"  Reconstruction error: {trained.error:.3f} "
        f"(PCA with {_COMPONENTS[0]} components: {pca_errors[_COMPONENTS[0]]:.3f})\n"
        f"  Cosine of spiking and rate pointers: {cosines.mean():.3f}"
    )


def _control(system: VisualSystem, patches: np.ndarray) -> VisualSystem:
    """The untrained control, given the best linear decoder for natural patches."""
    control = system.untrained()
    decoder, bias = linear_decoder(control.rates(patches)[-1], patches)
    return replace(control, decoder=decoder, decoder_bias=bias)


def _score_sections(
    trained: Scores, control: Scores, pca_errors: dict[int, float], cosines: np.ndarray
) -> list[str]:
    fits = [f"{each.gabor_r_squared:.2f}" for each in (trained, control)]
    errors = [f"{each.error:.3f}" for each in (trained, control)]
    layers = zip(LAYERS, SIZES, trained.mean_rates, trained.active, trained.silent, strict=True)
    return [
        markdown_table(
            ["Score", "Trained", "Untrained control"],
            [
                ["Median R² of a Gabor fit to V1's filters", *fits],
                ["Reconstruction error through all four layers", *errors],
            ],
        ),
        "The error is the mean square over pixels of variance 1. PCA of the training patches gives "
        + " and ".join(f"{error:.3f} with {size} components" for size, error in pca_errors.items())
        + ". The control has random weights and a least-squares decoder.",
        markdown_table(
            ["Layer", "Neurons", "Mean rate", "Active on a patch", "Never active"],
            (
                [name, f"{size:,}", f"{rate:.1f} Hz", f"{active:.1%}", silent]
                for name, size, rate, active, silent in layers
            ),
        ),
        f"Filters with stripes and an R² of at least {GOOD_FIT}, by orientation (0° is vertical):",
        markdown_table([f"{angle}°" for angle in ORIENTATIONS], [trained.orientations]),
        f"In Nengo's reference simulator, with {len(cosines)} patches shown back to back, the "
        f"cosine between the spiking and the rate pointer is {cosines.mean():.3f} on average and "
        f"{cosines.min():.3f} at worst. Spikes are counted from {SETTLING * 1000:.0f} to "
        f"{SHOWN * 1000:.0f} ms after a patch appears.",
    ]


def _filter_tiles(system: VisualSystem) -> np.ndarray:
    filters = system.filters[:288]
    peaks = np.maximum(np.abs(filters).max(axis=(1, 2), keepdims=True), 1e-30)
    return (filters / peaks).reshape(12, 24, *filters.shape[1:])
