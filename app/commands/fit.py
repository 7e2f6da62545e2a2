"""`spikecat fit`."""

import argparse
from pathlib import Path

from ...analysis.fitting.layout import Layout
from ...core.text import comma_list
from ..flags import add_flags, flag_values
from ..shared_flags import add_jobs, add_out, add_seed, add_set

_PASSED_ON = ("free", "seed", "jobs", "overwrite")
_FOR_STUDY, _FOR_TRIALS = ("subjects", "evaluations"), ("starts", "recover", "scheduler")


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments on `parser`."""
    add = parser.add_argument
    add("model", metavar="MODEL", help="a name from `spikecat list`; for trial data also A,B,...")
    add("data", nargs="+", metavar="EXPERIMENT|FILE", help="studies as A,B; or files or folders")
    add_set(parser, "hold a parameter fixed; MODEL.NAME for one of several models")
    add(
        "--free",
        type=comma_list,
        metavar="A,B",
        help="fit only these, or `all` (default: the usual ones that are not set)",
    )
    add_seed(parser)
    add_jobs(parser)
    add_out(parser, "one in fits/")

    add = parser.add_argument_group("a study's results").add_argument
    add("--subjects", type=int, metavar="N", help="simulated in each evaluation (default: 100)")
    add("--evaluations", type=int, metavar="N", help="default: 60 for each free parameter")

    add = add_flags(parser, Layout, "your own trial data").add_argument
    add("--starts", type=int, metavar="N", help="keep the best of N searches (default: 2)")
    add("--scheduler", metavar="ADDRESS", help="search on the workers of this Dask scheduler")
    add(
        "--recover",
        type=int,
        nargs="?",
        const=1,
        metavar="N",
        help="simulate each participant N times (default: once) and fit them again",
    )


def execute(arguments: argparse.Namespace) -> None:
    """Fit, save and print the result, as the parsed `arguments` ask."""
    from ...analysis.fitting.default_folder import DefaultFolder
    from ...analysis.fitting.dispatch import fit

    layout = flag_values(arguments, Layout)
    given = {name: getattr(arguments, name) for name in (*_PASSED_ON, *_FOR_STUDY, *_FOR_TRIALS)}
    stem = Path("fits", "-".join(comma_list(arguments.model))[:100])
    folder = Path(arguments.out) if arguments.out else DefaultFolder(stem)
    shown: list[str] = []

    def show(summary: object) -> None:
        shown.append(f"{summary}\n")
        print(summary, flush=True)

    given |= layout | {"params": dict(arguments.set), "out": folder, "on_read": show}
    result = fit(arguments.model, arguments.data, **given)
    print(str(result).removeprefix("".join(shown)))
    if saved := getattr(result, "folder", None):
        print(f"\nReport: {saved / 'report.html'}")
