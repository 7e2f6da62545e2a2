"""`spikecat fmri`."""

import argparse
from typing import Any

from ...analysis.fmri.options import Glm, Timing
from ...core.controls import flag_name
from ...core.errors import SpikecatError
from ...core.shell import quoted
from ..flags import add_flags, flag_values
from ..shared_flags import add_jobs, add_out, add_seed


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments on `parser`."""
    add = parser.add_argument
    add("fit", metavar="FIT", help="the folder of a fit to trial data")
    add("--model", metavar="M", help="one of the fit's models (default: its first)")
    add(
        "--timing",
        nargs="+",
        metavar="FILE",
        help="tables with one row per trial (default: the further columns of the fitted files)",
    )
    add(
        "--simulate",
        metavar="SIGNAL",
        help="only write simulated scans that follow the gradient, accuracy, errors or noise",
    )
    add_seed(parser)
    add_jobs(parser)
    add_out(parser, None)
    add_flags(parser, Timing, "timing")
    add_flags(parser, Glm, "images")


def execute(arguments: argparse.Namespace) -> None:
    """Analyse a fit's scans, or simulate some, as the parsed `arguments` ask."""
    given: dict[str, Any] = {"timing": arguments.timing} if arguments.timing else {}
    given |= flag_values(arguments, Timing) | flag_values(arguments, Glm)
    shared = {name: getattr(arguments, name) for name in ("model", "seed", "overwrite")}
    if arguments.simulate is not None:
        from ...analysis.fmri.simulation import simulate_scans

        if given:
            first = flag_name(next(iter(given)))
            raise SpikecatError(f"--simulate takes no {first}. Leave one out.")
        folder = simulate_scans(arguments.fit, arguments.out, arguments.simulate, **shared)
        words = ["spikecat", "fmri", arguments.fit]
        if arguments.model:
            words += ["--model", arguments.model]
        words += ["--timing", folder / "timing.csv", "--bold", folder / "bold"]
        print(f"Analyse them: {quoted([*words, '--out', folder / 'analysis'])}")
        return

    from ...analysis.fmri.analysis import fmri

    result = fmri(arguments.fit, arguments.out, jobs=arguments.jobs, **shared, **given)
    print(f"{result}\n\nRegressors: {result.folder / 'bids'} and {result.folder / 'fsl'}")
    if result.clusters is not None:
        print(f"Report: {result.folder / 'report.html'}")
