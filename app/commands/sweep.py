"""`spikecat sweep`."""

import argparse
import math

from ...core.params import Search
from ...core.text import comma_list
from ..shared_flags import add_jobs, add_out, add_seed, add_set


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments on `parser`."""
    add = parser.add_argument
    add("model", metavar="MODEL", help="a name from `spikecat list`, such as covis")
    add("experiment", metavar="EXPERIMENT", help="a name, such as shepard, or your own's path")
    add("--samples", type=int, default=512, metavar="N", help="points to try (default: 512)")
    add("--subjects", type=int, default=100, metavar="N", help="per condition (default: 100)")
    add(
        "--vary",
        type=comma_list,
        metavar="A,B",
        help="vary only these (default: every parameter that has a range and is not set)",
    )
    add(
        "--range",
        type=_range,
        action="append",
        default=[],
        metavar="NAME=LOW:HIGH[:log]",
        help="give a parameter this range",
    )
    add("--tie", type=float, default=0.02, metavar="X", help="a gap that is a tie (default: 0.02)")
    add_seed(parser)
    add_set(parser, "hold a parameter fixed, or preset=NAME|FILE.json")
    add_jobs(parser)
    add_out(parser, "none; only print")


def execute(arguments: argparse.Namespace) -> None:
    """Sweep the parameters, and print the patterns, as the parsed `arguments` ask."""
    from ...analysis.sweep.patterns import sweep

    result = sweep(
        arguments.model,
        arguments.experiment,
        samples=arguments.samples,
        subjects=arguments.subjects,
        seed=arguments.seed,
        settings=dict(arguments.set),
        vary=arguments.vary,
        ranges=dict(arguments.range),
        tie=arguments.tie,
        jobs=arguments.jobs,
        out=arguments.out,
        overwrite=arguments.overwrite,
    )
    print(result)
    if arguments.out:
        print(f"\nReport: {arguments.out}/report.html")


def _range(text: str) -> tuple[str, Search]:
    name, _, bounds = text.partition("=")
    try:
        low, high = map(float, bounds.removesuffix(":log").split(":"))
    except ValueError:
        low = high = math.nan
    if not math.isfinite(low + high):
        raise argparse.ArgumentTypeError(f"write NAME=LOW:HIGH or NAME=LOW:HIGH:log, not {text!r}")
    return name.strip().replace("-", "_"), Search(low, high, log=bounds.endswith(":log"))
