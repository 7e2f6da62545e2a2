"""`spikecat fit`."""

import argparse
from itertools import count
from pathlib import Path

from .. import options

_GENERAL = {"model", "data", "set", "out", "execute"}


def configure(parser: argparse.ArgumentParser) -> None:
    names = options.comma_list
    add = parser.add_argument
    add("model", metavar="MODEL", help="a name from `spikecat list`; for trial data also A,B,...")
    add("data", nargs="+", metavar="EXPERIMENT|FILE", help="studies as A,B; or files or folders")
    options.add_set(parser, "hold a parameter fixed; MODEL.NAME for one of several models")
    add("--free", type=names, metavar="A,B", help="fit only these (default: all that are not set)")
    options.add_seed(parser)
    options.add_jobs(parser)
    options.add_out(parser, "a new one in fits/")

    add = parser.add_argument_group("a study's results").add_argument
    add("--subjects", type=int, metavar="N", help="simulated in each evaluation (default: 100)")
    add("--evaluations", type=int, metavar="N", help="default: 60 for each free parameter")

    add = parser.add_argument_group("your own trial data").add_argument
    add("--features", type=names, metavar="COL,COL", help="the stimulus, as numbers or words")
    add("--category", metavar="COL", help="the right answer")
    add("--response", metavar="COL", help="the participant's answer")
    add("--subject", metavar="COL", help="the participant's column, or `file` or `folder`")
    add("--problem", metavar="COL", help="a new problem begins where this changes")
    add("--test", action="append", metavar="COL=A,B", help="the trials that gave no feedback")
    add("--order", type=names, metavar="COL,COL", help="sort trials by these (default: as read)")
    add("--keys", metavar="f=A,j=B", help="what responses mean; KEY= for a missed response")
    add("--categories", type=names, metavar="A,B", help="all of them, in order (default: sorted)")
    add("--starts", type=int, metavar="N", help="keep the best of N searches (default: 2)")
    add(
        "--recover",
        type=int,
        nargs="?",
        const=1,
        metavar="N",
        help="simulate each participant N times (default: once) and fit them again",
    )
    add_reading(parser)


def add_reading(parser: argparse.ArgumentParser) -> None:
    """The options of `core.tables.read_table`, and the choice of rows."""
    add = parser.add_argument_group("reading tables").add_argument
    add("--where", action="append", metavar="COL=A,B", help="keep only these rows; also COL!=A,B")
    add("--columns", type=options.comma_list, metavar="A,B", help="names, if there is no header")
    add("--sheet", metavar="NAME", help="the sheet of a workbook that has several")
    add("--encoding", metavar="NAME", help="if not UTF-8, UTF-16 or Windows-1252, such as cp1251")
    add("--decimal", choices=(".", ","), metavar="MARK", help=". or , where numbers leave a doubt")


def execute(arguments: argparse.Namespace) -> None:
    from ...analysis.fitting.dispatch import fit

    given = {name: value for name, value in vars(arguments).items() if name not in _GENERAL}
    folder = Path(arguments.out or _free_folder(arguments.model))
    result = fit(arguments.model, arguments.data, params=dict(arguments.set), out=folder, **given)
    print(result)
    if arguments.features:
        print(f"\nReport: {folder / 'report.html'}")


def _free_folder(models: str) -> Path:
    stem = "-".join(options.comma_list(models))[:100]
    folders = (Path("fits", stem if n == 1 else f"{stem}-{n}") for n in count(1))
    return next(f for f in folders if not f.exists() or (f.is_dir() and not any(f.iterdir())))
