"""`spikecat fmri`."""

import argparse
import shlex

from ...analysis.fmri.options import Glm, Timing
from ...core.errors import SpikecatError
from .. import options

_GROUPS = {"timing": Timing, "images": Glm}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("fit", metavar="FIT", help="the folder of a fit to trial data")
    add("--model", metavar="M", help="one of the fit's models (default: its first)")
    add(
        "--timing",
        nargs="+",
        metavar="FILE",
        help="tables with one row a trial (default: the further columns of the fitted files)",
    )
    add(
        "--simulate",
        metavar="SIGNAL",
        help="only write simulated scans that follow the gradient, accuracy, errors or noise",
    )
    options.add_seed(parser)
    options.add_jobs(parser)
    options.add_out(parser, None)
    for title, record in _GROUPS.items():
        group = parser.add_argument_group(title)
        for name, field in record.model_fields.items():
            default = "" if field.default is None else f" (default: {field.default})"
            text = f"{field.description}".rstrip(".")
            text = text if text[1].isupper() else text[0].lower() + text[1:]
            group.add_argument(f"--{name.replace('_', '-')}", metavar="X", help=text + default)


def execute(arguments: argparse.Namespace) -> None:
    names = ["timing", *Timing.model_fields, *Glm.model_fields]
    given = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    shared = {name: getattr(arguments, name) for name in ("model", "seed", "overwrite")}
    if arguments.simulate is not None:
        from ...analysis.fmri.simulation import simulate

        for name in given:
            raise SpikecatError(f"--simulate takes no --{name.replace('_', '-')}. Leave one out.")
        folder = simulate(arguments.fit, arguments.out, arguments.simulate, **shared)
        words = [
            "spikecat",
            "fmri",
            arguments.fit,
            *["--model", arguments.model] * bool(arguments.model),
        ]
        words += ["--timing", folder / "timing.csv", "--bold", folder / "bold"]
        print(f"Analyse them: {shlex.join(map(str, [*words, '--out', folder / 'analysis']))}")
        return

    from ...analysis.fmri.analysis import analyse

    result = analyse(arguments.fit, arguments.out, jobs=arguments.jobs, **shared, **given)
    print(f"{result}\n\nRegressors: {result.folder / 'bids'} and {result.folder / 'fsl'}")
    if result.clusters is not None:
        print(f"Report: {result.folder / 'report.html'}")
