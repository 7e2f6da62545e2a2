"""Lets `python -m spikecat` stand for the `spikecat` command."""

from spikecat.app.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
