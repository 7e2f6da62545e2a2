"""`spikecat app`."""

import argparse
import signal
import sys
import webbrowser
from contextlib import suppress

from ...core.errors import require, whole_number
from ..shared_flags import add_jobs

PORT = 8765


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments on `parser`."""
    add = parser.add_argument
    add("--port", type=int, metavar="N", help=f"default: {PORT}, or a free one if that is taken")
    text = "the address to listen on (default: 127.0.0.1, which only this computer can reach)"
    add("--host", default="127.0.0.1", metavar="ADDRESS", help=text)
    add("--no-browser", action="store_true", help="print the address, but open no browser")
    add_jobs(parser)


def execute(arguments: argparse.Namespace) -> None:
    """Serve the app until it is interrupted, as the parsed `arguments` ask."""
    from ...core.parallel import count_jobs

    count_jobs(arguments.jobs)
    given = arguments.port is not None
    ports = [whole_number("--port", arguments.port, 0, 65535)] if given else [PORT, 0]
    require("flask", "app")
    require("waitress", "app")
    from ..web.server import Server

    signal.signal(signal.SIGTERM, signal.default_int_handler)  # clean up, as after Ctrl-C
    with suppress(KeyboardInterrupt), Server(arguments.host, ports, arguments.jobs) as server:
        if server.shared:
            print("There is no password: whoever reaches this address can use it.", file=sys.stderr)
        print(f"spikecat is at {server.url}  (Ctrl-C stops it)", flush=True)
        if not arguments.no_browser:
            webbrowser.open(server.url)
        server.wait()
