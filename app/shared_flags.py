"""The flags that several commands share, and that belong to no record."""

import argparse
from typing import Any

from ..core.shell import matching


class Files(argparse.Action):
    """Stores several paths, among which `*.png` means on Windows what it does elsewhere."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        setattr(namespace, self.dest, matching(values))


def add_seed(parser: argparse.ArgumentParser) -> None:
    """Add `--seed S` to `parser`."""
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="root seed (default: 0)")


def add_jobs(parser: argparse.ArgumentParser) -> None:
    """Add `--jobs N` to `parser`."""
    parser.add_argument("--jobs", type=int, metavar="N", help="processes (default: every core)")


def add_out(parser: argparse.ArgumentParser, default: str | None) -> None:
    """Add `--out DIR` and `--overwrite`.

    Args:
        parser: The command's parser.
        default: Says in the help where the work goes otherwise. Without it, `--out` is required.
    """
    text = "folder to write" + (f" (default: {default})" if default else "")
    parser.add_argument("--out", metavar="DIR", required=default is None, help=text)
    parser.add_argument("--overwrite", action="store_true", help="replace finished work there")


def add_set(parser: argparse.ArgumentParser, purpose: str) -> None:
    """Add `--set NAME=VALUE`, which may be repeated. `dict(arguments.set)` has the values as text.

    Args:
        parser: The command's parser.
        purpose: The flag's help.
    """
    parser.add_argument(
        "--set", type=_setting, action="append", default=[], metavar="NAME=VALUE", help=purpose
    )


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise argparse.ArgumentTypeError(f"write NAME=VALUE, not {text!r}")
    return name.strip().replace("-", "_"), value.strip()
