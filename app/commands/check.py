"""`spikecat check`."""

import argparse
import json

from ...analysis.fitting.layout import Layout
from ..flags import add_flags, flag_values


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments on `parser`."""
    parser.add_argument("data", nargs="+", metavar="FILE", help="files, folders or patterns")
    parser.add_argument("--json", action="store_true", help="print the summary as JSON")
    add_flags(parser, Layout, "what the columns mean, as in `spikecat fit`; all are optional")


def execute(arguments: argparse.Namespace) -> None:
    """Read the data and print their summary, as the parsed `arguments` ask."""
    from ...analysis.fitting.checking import check

    summary = check(arguments.data, **flag_values(arguments, Layout))
    if arguments.json:
        print(json.dumps(summary.to_dict(), indent=2))
    else:
        print(summary if summary.warnings else f"{summary}\nNo warnings.")
