"""The flags that several commands share, and that belong to no record."""

import argparse


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="root seed (default: 0)")


def add_jobs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", type=int, metavar="N", help="processes (default: every core)")


def add_out(parser: argparse.ArgumentParser, default: str | None) -> None:
    """`--out DIR` and `--overwrite`. Without a `default` to describe, `--out` is required."""
    text = "folder to write" + (f" (default: {default})" if default else "")
    parser.add_argument("--out", metavar="DIR", required=default is None, help=text)
    parser.add_argument("--overwrite", action="store_true", help="replace finished work there")


def add_set(parser: argparse.ArgumentParser, purpose: str) -> None:
    """`--set NAME=VALUE`, any number of times: `dict(arguments.set)` gives the values as text."""
    parser.add_argument(
        "--set", type=_setting, action="append", default=[], metavar="NAME=VALUE", help=purpose
    )


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise argparse.ArgumentTypeError(f"write NAME=VALUE, not {text!r}")
    return name.strip().replace("-", "_"), value.strip()
