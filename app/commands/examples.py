"""`spikecat examples`."""

import argparse

from ...core.shell import quoted


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments on `parser`."""
    parser.add_argument("folder", metavar="DIR", help="the folder to write")
    parser.add_argument("--overwrite", action="store_true", help="replace the notebooks there")


def execute(arguments: argparse.Namespace) -> None:
    """Write the notebooks, as the parsed `arguments` ask."""
    from ..course import write_course

    paths = write_course(arguments.folder, overwrite=arguments.overwrite)
    print(*paths, sep="\n")
    print(
        f"\nOpen them in VS Code or Colab, or with: {quoted(['jupyter', 'lab', paths[0].parent])}"
    )
