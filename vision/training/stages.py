"""The course of training: each layer in turn, then all together, with checkpoints."""

import hashlib
import time
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from ...core.errors import SpikecatError
from ...core.progress import progress_bar
from ...core.random import stream
from ...storage.files import read_arrays, write_arrays
from ..system import LAYERS, VisualSystem
from ..ventral.system import VentralSystem
from .autoencoder import Autoencoder
from .patches import sample_patches
from .recipe import Recipe
from .ventral_recipe import VentralRecipe
from .ventral_wiring import assemble

STAGES = (*LAYERS, "end to end")
CHECKPOINT_SECONDS = 60.0

_FORMAT = ("training", 1)
_PACE = (1.5, 1.0, 1.0, 1.0, 0.4)  # each stage's step size, as a multiple of the recipe's
_WARM_UP = 30
_MEAN_PATCHES = 10_000


def train(
    images: Sequence[np.ndarray], recipe: Recipe, checkpoint: Path, *, progress: bool = True
) -> VisualSystem:
    """Train on patches of `images`, going on from `checkpoint` if that file exists.

    Every step draws from its own random stream, so a resumed run ends where an unbroken one would.

    Args:
        images: Photographs, as `read_scenes` gives them.
        recipe: The settings.
        checkpoint: Written every minute, on Ctrl-C and at the end.
        progress: Show a bar.
    """
    network = _learn(images, recipe, len(STAGES), checkpoint, progress)
    patches = sample_patches(images, _MEAN_PATCHES, stream(recipe.seed, "mean IT"))
    return network.export().centred_on(patches)


def train_ventral(
    images: Sequence[np.ndarray], recipe: VentralRecipe, checkpoint: Path, *, progress: bool = True
) -> VentralSystem:
    """Train the autoencoder's V1 alone, and build `ventral` on its filters.

    Args:
        images: Photographs, as `read_scenes` gives them.
        recipe: The settings.
        checkpoint: Written every minute, on Ctrl-C and at the end. Training goes on from it.
        progress: Show a bar.
    """
    network = _learn(images, recipe.autoencoder(), 1, checkpoint, progress)
    return assemble(network.export().filters, recipe)


def _learn(
    images: Sequence[np.ndarray], recipe: Recipe, stages: int, checkpoint: Path, progress: bool
) -> Autoencoder:
    """The autoencoder after its first `stages`."""
    network = Autoencoder(recipe)
    fingerprint = _fingerprint(images, recipe)
    if stages < len(STAGES):
        fingerprint += f" to {STAGES[stages - 1]}"
    if checkpoint.exists():
        _restore(network, checkpoint, fingerprint)

    def save() -> None:
        write_arrays(checkpoint, *_FORMAT, {"fingerprint": fingerprint, **network.snapshot()})

    saved = time.monotonic()
    total = sum(recipe.stage_steps[:stages])
    try:
        with progress_bar(total, "Training", "batches", show=progress, done=network.steps) as bar:
            for stage, error in islice(_steps(network, images), total - network.steps):
                bar.set_postfix_str(f"{stage}, error {error:.2f}", refresh=False)
                bar.update()
                if time.monotonic() - saved > CHECKPOINT_SECONDS:
                    save()
                    saved = time.monotonic()
    except KeyboardInterrupt as interrupt:
        save()
        interrupt.add_note(f"Run the same command to go on from batch {network.steps:,}.")
        raise
    save()
    return network


def _steps(network: Autoencoder, images: Sequence[np.ndarray]) -> Iterator[tuple[str, float]]:
    """Take the steps that remain, yielding the stage's name and the error after each."""
    recipe = network.recipe
    for stage, (name, steps) in enumerate(zip(STAGES, recipe.stage_steps, strict=True)):
        done = network.steps - sum(recipe.stage_steps[:stage])
        if stage == len(LAYERS) and done == 0:
            network.stack()
        step = network.stepper(stage)
        for number in range(done + 1, steps + 1):
            patches = sample_patches(images, recipe.batch, stream(recipe.seed, name, number))
            # The step size rises, holds, and falls to nearly nothing over the second half.
            schedule = min(number / _WARM_UP, 1, 2 * (1 - number / steps) + 0.02)
            error = step(patches, number, recipe.learning_rate * _PACE[stage] * schedule)
            if not np.isfinite(error):
                raise SpikecatError(f"Training diverged in {name}. Lower learning_rate.")
            yield name, error


def _fingerprint(images: Sequence[np.ndarray], recipe: Recipe) -> str:
    sha = hashlib.sha256(recipe.model_dump_json().encode())
    for image in images:
        sha.update(image.tobytes())
    return sha.hexdigest()


def _restore(network: Autoencoder, checkpoint: Path, fingerprint: str) -> None:
    cure = "Delete it to start afresh"
    try:
        arrays = read_arrays(checkpoint, *_FORMAT)
    except SpikecatError as error:
        raise SpikecatError(f"{error} {cure}.") from None
    if str(arrays.pop("fingerprint", "")) != fingerprint:
        raise SpikecatError(
            f"{checkpoint} is from a run with other images or settings. {cure}, "
            "or repeat that run's command to resume it."
        )
    network.restore(arrays)
