"""The course of training: each layer in turn, then all together, with checkpoints."""

import hashlib
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ...core.errors import SpikecatError
from ...core.progress import progress_bar
from ...core.random import stream
from ...storage.files import read_arrays, write_arrays
from ..system import LAYERS, VisualSystem
from .autoencoder import Autoencoder
from .patches import sample_patches
from .recipe import Recipe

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
    network = Autoencoder(recipe)
    fingerprint = _fingerprint(images, recipe)
    if checkpoint.exists():
        _restore(network, checkpoint, fingerprint)

    def save() -> None:
        write_arrays(checkpoint, *_FORMAT, {"fingerprint": fingerprint, **network.snapshot()})

    saved = time.monotonic()
    total = sum(recipe.stage_steps)
    try:
        with progress_bar(total, "Training", "batches", show=progress, done=network.steps) as bar:
            for stage, error in _steps(network, images):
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
    patches = sample_patches(images, _MEAN_PATCHES, stream(recipe.seed, "mean IT"))
    return network.export().centred_on(patches)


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
