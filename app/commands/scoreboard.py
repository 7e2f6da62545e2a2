"""`spikecat scoreboard`."""

import argparse
from pathlib import Path

from ...core.text import comma_list
from ..shared_flags import add_jobs, add_out, add_seed


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments on `parser`."""
    add = parser.add_argument
    add("--experiments", type=comma_list, metavar="A,B", help="default: every study")
    add("--models", type=comma_list, metavar="A,B", help="names, FILE.py:Class, or all (default)")
    add("--presets", type=comma_list, metavar="A,B", help="names or files (default: benchmark)")
    add("--subjects", type=int, metavar="N", help="per condition in rates (default: up to 300)")
    add("--backend", metavar="B", help="add rows on this spiking backend, for the fitted studies")
    add("--spiking-subjects", type=int, metavar="N", help="for those rows (default: the study's)")
    add_seed(parser)
    add_jobs(parser)
    add("--scheduler", metavar="ADDRESS", help="run on the workers of this Dask scheduler")
    add_out(parser, "runs/scoreboard")


def execute(arguments: argparse.Namespace) -> None:
    """Score the models, then save and print the board, as the parsed `arguments` ask."""
    from ...analysis.scoreboard.contest import scoreboard

    folder = Path(arguments.out or "runs/scoreboard")
    options = {name: value for name, value in vars(arguments).items() if name != "execute"}
    options["out"] = folder
    try:
        board = scoreboard(**options)
    except KeyboardInterrupt as interrupt:
        interrupt.add_note(f"Finished subjects are kept in {folder}; the same command resumes.")
        raise
    print(f"{board}\n\nPage: {folder / 'scoreboard.html'}")
