"""`spikecat train`: learn the visual system's weights from photographs, and write their card."""

import argparse
import os
from contextlib import nullcontext
from functools import partial
from pathlib import Path

from ...core.errors import SpikecatError, whole_number
from ...core.shell import quoted
from ..shared_flags import Files, add_seed, add_set


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments on `parser`."""
    parser.epilog = "If training is interrupted, the same command resumes it."
    parser.add_argument(
        "images",
        nargs="*",
        action=Files,
        metavar="IMAGES",
        help="PNG, JPEG, TIFF or van Hateren files, or folders of them "
        "(default: the photographs inside scikit-image)",
    )
    parser.add_argument("--out", required=True, type=Path, metavar="FILE", help="the weights, .npz")
    parser.add_argument(
        "--vision",
        choices=("trained", "ventral"),
        default="trained",
        help="the system to make (default: trained, which is the paper's)",
    )
    parser.add_argument(
        "--test",
        nargs="+",
        action=Files,
        default=[],
        metavar="IMAGES",
        help="held-out images to score on (default: score on the training images)",
    )
    parser.add_argument(
        "--card", type=Path, metavar="FILE", help="the card (default: beside the weights, as .md)"
    )
    add_seed(parser)
    add_set(parser, "change a setting, such as v1_steps, layer_steps, tuning_steps or sparsity")
    parser.add_argument("--jobs", type=int, metavar="N", help="threads (default: one per core)")
    parser.add_argument(
        "--overwrite", action="store_true", help="replace existing weights and card"
    )


def execute(arguments: argparse.Namespace) -> None:
    """Check all that can be checked of the parsed `arguments`, then train, score and write."""
    from ...storage.images import find_images
    from ...storage.replacing import staged
    from ...vision.training import card as paper_card
    from ...vision.training import ventral_card
    from ...vision.training.card_parts import Provenance
    from ...vision.training.patches import bundled_photos, read_scenes
    from ...vision.training.recipe import Recipe
    from ...vision.training.ventral_recipe import VentralRecipe

    ventral = arguments.vision == "ventral"
    recipe = (VentralRecipe if ventral else Recipe)(
        **{"seed": arguments.seed, **dict(arguments.set)}
    )
    if arguments.jobs is not None:
        os.environ["TF_NUM_INTRAOP_THREADS"] = str(whole_number("--jobs", arguments.jobs, 1, 1024))
        os.environ["TF_NUM_INTEROP_THREADS"] = "1"
    if arguments.out.suffix != ".npz":
        raise SpikecatError(f"--out names a .npz file, such as weights.npz, not {arguments.out}.")
    card = arguments.card or arguments.out.with_suffix(".md")
    if card.suffix != ".md":
        raise SpikecatError(f"--card names a .md file, such as README.md, not {card}.")
    checkpoint = arguments.out.with_suffix(".checkpoint.npz")
    outputs = [
        arguments.out,
        *(ventral_card if ventral else paper_card).card_files(card, arguments.out),
    ]

    def photographs(paths: list[str]) -> list[Path]:
        """Leave out an earlier card's pictures, where the weights are kept among the images."""
        ours = {output.resolve() for output in outputs}
        return [file for file in find_images(paths) if file.resolve() not in ours]

    test_files = photographs(arguments.test)
    held_out = {file.resolve() for file in test_files}
    files = photographs(arguments.images) if arguments.images else bundled_photos()
    files = [file for file in files if file.resolve() not in held_out]
    if not files:
        raise SpikecatError("No image is left to train on: those given to --test are held out.")
    scenes, test_scenes = read_scenes(files), read_scenes(test_files)
    _check_outputs(outputs, arguments.overwrite)

    from ...vision.training.stages import train, train_ventral  # loads TensorFlow

    provenance = Provenance(
        arguments.out, _command(arguments), recipe, files, test_files, not arguments.images
    )
    if isinstance(recipe, VentralRecipe):
        system = train_ventral(scenes, recipe, checkpoint)
        write_card = partial(
            ventral_card.write_card, system=system, photographs=test_scenes or scenes
        )
    else:
        system = train(scenes, recipe, checkpoint)
        write_card = partial(
            paper_card.write_card, system=system, training=scenes, test=test_scenes
        )

    beside = [file.name for file in reversed(outputs) if file.parent.samefile(card.parent)]
    weights, stage = arguments.out, partial(staged, overwrite=arguments.overwrite)
    # Weights in another folder arrive last, so that a failure leaves the old ones in place.
    with (
        nullcontext() if weights.name in beside else stage(weights.parent, [weights.name]) as apart,
        stage(card.parent, beside) as scratch,
    ):
        scores = write_card(scratch / card.name, provenance=provenance)
        system.save((apart or scratch) / weights.name)
    checkpoint.unlink(missing_ok=True)
    print(f"{scores}\nWeights: {arguments.out}\nCard: {card}")


def _check_outputs(outputs: list[Path], overwrite: bool) -> None:
    from ...storage.files import check_folder

    for output in outputs:
        if output.is_dir():
            raise SpikecatError(f"{output} is a folder. Name a file to write.")
        check_folder(output.parent, [output.name], overwrite=overwrite)


def _command(arguments: argparse.Namespace) -> str:
    """The command that makes the same weights and card again."""
    words = ["spikecat", "train", *arguments.images, "--out", str(arguments.out)]
    words += ["--vision", "ventral"] if arguments.vision == "ventral" else []
    words += ["--test", *arguments.test] if arguments.test else []
    words += ["--card", str(arguments.card)] if arguments.card else []
    words += ["--seed", str(arguments.seed)]
    words += ["--jobs", str(arguments.jobs)] if arguments.jobs else []
    for name, value in arguments.set:
        words += ["--set", f"{name}={value}"]
    return quoted(words).encode(errors="replace").decode()
