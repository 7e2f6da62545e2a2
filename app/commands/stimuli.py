"""`spikecat stimuli`."""

import argparse
from typing import TYPE_CHECKING

from ...stimuli import GENERATORS
from ..flags import add_flags, flag_values
from ..shared_flags import add_jobs, add_out

if TYPE_CHECKING:
    from ...stimuli.sets import StimulusSet

MEASURED_IN_IT = ("bubbles", "patterns")
"""The generators whose categories have prototypes."""


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments on `parser`."""
    kinds = parser.add_subparsers(title="generators", dest="kind", metavar="KIND", required=True)
    for name in GENERATORS:
        purpose = GENERATORS[name].__doc__ or ""
        kind = kinds.add_parser(name, help=purpose.partition("\n")[0], description=purpose)
        add_flags(kind, GENERATORS[name])
        if name == "bubbles":
            for flag in ("--base", "--exception-base"):
                text = "a table of spheres, with columns x, y, z, size, hue, saturation and value"
                text += "; repeat it for each category in turn"
                kind.add_argument(flag, action="append", default=[], metavar="FILE", help=text)
        if name in MEASURED_IN_IT:
            kind.add_argument("--no-it", action="store_true", help="leave out similarity in IT")
        _add_shared(kind, weights=name in MEASURED_IN_IT)
    purpose = "Make a set again from its manifest, and check every pixel."
    remake = kinds.add_parser("remake", help=purpose, description=purpose)
    remake.add_argument("manifest", metavar="MANIFEST", help="a manifest.json, or its folder")
    _add_shared(remake, weights=True)


def execute(arguments: argparse.Namespace) -> None:
    """Make the set, and save it, as the parsed `arguments` ask."""
    from ...core.parallel import count_jobs
    from ...stimuli.saving import SHEET, check_unused

    count_jobs(arguments.jobs)
    check_unused(arguments.out, overwrite=arguments.overwrite)
    stimuli = _remake(arguments) if arguments.kind == "remake" else _make(arguments)
    folder = stimuli.save(
        arguments.out,
        overwrite=arguments.overwrite,
        jobs=arguments.jobs,
        progress=True,
        mat=arguments.mat,
    )
    same = ", identical to the manifest's," if arguments.kind == "remake" else ""
    print(f"Wrote {len(stimuli):,} stimuli{same} to {folder}. Look at {folder / SHEET}")
    if "cropped" in stimuli.table and (cropped := sum(stimuli.table["cropped"])):
        print(f"The image's edge cuts {cropped:,} of them. Raise --field, or leave it out.")


def _add_shared(parser: argparse.ArgumentParser, *, weights: bool) -> None:
    if weights:
        text = "the visual system that measures similarity in IT: trained (the paper's, and the "
        text += "default), ventral, or a control: untrained, untrained-ventral or pixels"
        parser.add_argument("--vision", metavar="NAME", help=text)
        text = "the same as --vision NAME"
        parser.add_argument("--set", type=_vision, dest="vision", metavar="vision=NAME", help=text)
        text = "a file from `spikecat train`, in place of that system's shipped weights"
        parser.add_argument("--weights", metavar="FILE", help=text)
    text = "also write stimuli.mat, with the images and the tables, for MATLAB"
    parser.add_argument("--mat", action="store_true", help=text)
    add_jobs(parser)
    add_out(parser, None)


def _vision(setting: str) -> str:
    name, equals, value = setting.partition("=")
    if name.strip() != "vision" or not equals:
        raise argparse.ArgumentTypeError("only vision=NAME can be set here; the rest are flags")
    return value.strip()


def _make(arguments: argparse.Namespace) -> "StimulusSet":
    generator = GENERATORS[arguments.kind]
    values = flag_values(arguments, generator)
    if arguments.kind == "bubbles":
        from ...stimuli.bubbles.bases import read_base

        values["bases"] = [read_base(path) for path in arguments.base]
        values["exception_bases"] = [read_base(path) for path in arguments.exception_base]
    stimuli = generator(**values).make()
    measured = arguments.kind in MEASURED_IN_IT and not arguments.no_it
    return _measured(stimuli, arguments) if measured else stimuli


def _remake(arguments: argparse.Namespace) -> "StimulusSet":
    from ...stimuli.manifest import read_manifest
    from ...stimuli.remaking import remake
    from ...vision.similarity import vision_with

    stimuli = remake(arguments.manifest, jobs=arguments.jobs)
    if weights := read_manifest(arguments.manifest).weights_sha256:
        if not (arguments.vision or arguments.weights):
            arguments.vision = vision_with(weights)
        stimuli = _measured(stimuli, arguments)
        if stimuli.weights_sha256 != weights:
            print("Similarity in IT differs: other weights measured it. Give those as --weights.")
    return stimuli


def _measured(stimuli: "StimulusSet", arguments: argparse.Namespace) -> "StimulusSet":
    from ...vision.eye import open_eye
    from ...vision.similarity import with_it_similarity

    vision = arguments.vision or "trained"
    system = open_eye(vision, arguments.weights).system
    return with_it_similarity(stimuli, system, vision=vision, jobs=arguments.jobs)
