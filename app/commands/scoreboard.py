"""`spikecat scoreboard`."""

import argparse
import shlex

from ...core.controls import flag_name
from ...core.text import comma_list
from ...storage.files import check_folder
from ..shared_flags import add_jobs, add_out, add_seed


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments on `parser`."""
    add = parser.add_argument
    add("--experiments", type=comma_list, metavar="A,B", help="default: every study")
    add("--models", type=comma_list, metavar="A,B", help="default: every model")
    add("--subjects", type=int, metavar="N", help="subjects per condition in rates (default: 300)")
    add("--backend", metavar="B", help="add rows on this spiking backend, for the fitted studies")
    add("--spiking-subjects", type=int, metavar="N", help="for those rows (default: the study's)")
    add_seed(parser)
    add_jobs(parser)
    add_out(parser, "runs/scoreboard")


def execute(arguments: argparse.Namespace) -> None:
    """Score the models, then save and print the board, as the parsed `arguments` ask."""
    from ...analysis.scoreboard import saving
    from ...analysis.scoreboard.board import Contest, play
    from ...reports.scoreboard import markdown, sections

    values = {name: getattr(arguments, name) for name in Contest.__dataclass_fields__}
    given = {name: value for name, value in values.items() if value is not None}
    words = ["spikecat", "scoreboard"]
    for name, value in given.items():
        words += [flag_name(name), ",".join(value) if isinstance(value, list) else value]

    overwrite = arguments.overwrite
    folder = check_folder(arguments.out or "runs/scoreboard", saving.FILES, overwrite=overwrite)
    board = play(Contest(**given), folder / "runs", jobs=arguments.jobs)
    saving.save(board, folder, shlex.join(map(str, words)), overwrite=overwrite)
    print(f"{markdown(sections(board))}\nPage: {folder / 'scoreboard.html'}")
