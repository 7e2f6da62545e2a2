"""The `spikecat` command."""

import argparse
import errno
import importlib
import io
import os
import sys
from collections.abc import Sequence

from .. import __version__
from ..core import system
from ..core.errors import SpikecatError
from ..core.shell import as_meant

# Each is a module in `commands` with `configure(parser)` and `execute(arguments)`.
COMMANDS = {
    "list": "Show the experiments, models and backends, or one's parameters",
    "run": "Run an experiment on a model, and score it against people",
    "train": "Train the visual system on natural images",
    "check": "Show how your trial data are read, and warn of what they contradict",
    "fit": "Fit a model to a study's results, or to your own trial data",
    "sweep": "Map a model's ordinal predictions over its parameter space",
    "fmri": "Model-based fMRI: regressors from a fit, and the three-level analysis",
    "stimuli": "Generate a set of stimuli",
    "present": "Write an offline page that runs a person through an experiment",
    "scoreboard": "Score every model on every study",
    "app": "Open the browser app",
    "examples": "Write the course as Jupyter notebooks",
}


def parse(argv: list[str]) -> argparse.Namespace:
    """A command's arguments, with the function that carries it out as `execute`.

    Args:
        argv: The words after `spikecat`.
    """
    parser = argparse.ArgumentParser(
        prog="spikecat",
        description="Replay category-learning experiments on neural models, and score them "
        "against people.",
        epilog="Start with: spikecat run posner-keele",
    )
    parser.add_argument("--version", action="version", version=f"spikecat {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=f"{purpose}.")
        if argv[:1] == [name]:  # import only the command that is asked for
            module = importlib.import_module(f".commands.{name}", __package__)
            module.configure(command)
            command.set_defaults(execute=module.execute)
    return parser.parse_args(argv or ["--help"])


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status.

    Args:
        argv: The words after `spikecat`. The default is this process's own.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # its code page may lack a letter
    try:
        arguments = parse(as_meant(sys.argv[1:] if argv is None else argv))
        arguments.execute(arguments)
        sys.stdout.flush()
    except SpikecatError as error:
        print(f"spikecat: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt as interrupt:
        print("\nspikecat: interrupted.", *getattr(interrupt, "__notes__", ()), file=sys.stderr)
        return 130
    except OSError as error:
        if not _nobody_reads(error):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0


def _nobody_reads(error: OSError) -> bool:
    """As in `spikecat list | head`. Windows calls that an invalid argument."""
    on_windows = system.WINDOWS and error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (on_windows and not sys.stdout.isatty())
