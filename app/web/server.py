"""The Flask app, and the server that listens for it."""

import ipaddress
import logging
import mimetypes
import socket
import threading
import time
from collections.abc import Sequence
from typing import Any, Self

from flask import Flask, current_app, request
from waitress import wasyncore
from waitress.server import create_server
from werkzeug.exceptions import HTTPException

from ... import __version__
from ...core.errors import SpikecatError
from . import design, fit, scoreboard, striatum, study, think
from .guard import protect
from .jobs import BUG
from .workspace import MAX_UPLOAD, Workspace


def create_app(workspace: Workspace, names: Sequence[str] = (), *, shared: bool = False) -> Flask:
    """The Flask app, with all its views.

    Args:
        workspace: Where it keeps its files and workers.
        names: Host names to answer to, besides loopback.
        shared: Also answer to any address in numbers.
    """
    mimetypes.add_type("text/javascript", ".js")  # Windows may call it plain text
    app = Flask(__package__ or "")
    app.extensions["spikecat"] = workspace
    app.jinja_env.globals.update(version=__version__, max_upload=MAX_UPLOAD)
    app.jinja_env.policies["json.dumps_kwargs"] = {}  # keep the registries' order
    app.json.sort_keys = False  # pyright: ignore[reportAttributeAccessIssue]
    protect(app, names, any_address=shared)
    for view in (think, striatum, study, fit, scoreboard, design):
        app.register_blueprint(view.routes)
    app.add_url_rule("/doing/<any(think, study, fit):view>", "doing", _doing)
    app.register_error_handler(SpikecatError, _mistake)
    app.register_error_handler(HTTPException, _failure)
    return app


def _doing(view: str) -> dict[str, str]:
    """What the view's worker is preparing, for its page to show."""
    worker = current_app.extensions["spikecat"].workers.get(view)
    return {"doing": worker.doing.capitalize() if worker else ""}


def _mistake(error: SpikecatError) -> tuple[dict[str, Any], int]:
    return {"error": str(error), "controls": getattr(error, "controls", ())}, 422


def _failure(error: HTTPException) -> tuple[dict[str, Any], int]:
    messages = {
        413: f"That is too large: the limit is {(request.max_content_length or 0) // 2**20} MB.",
        500: BUG,
    }
    status = error.code or 500
    return {"error": messages.get(status, error.description), "controls": ()}, status


class Server:
    """Serves the app within a `with` block.

    Args:
        host: The address to listen on.
        ports: The first of these that is free is used; 0 stands for any.
        jobs: Processes for a study or a fit. The default is one for each core.
    """

    def __init__(self, host: str, ports: Sequence[int], jobs: int | None = None) -> None:
        self._socket = _listen(host, ports)
        address, port = self._socket.getsockname()[:2]
        bound = ipaddress.ip_address(address)
        self.shared = not bound.is_loopback
        name = f"[{host}]" if ":" in host else host.lower()
        own = "[::1]" if bound.version == 6 else "127.0.0.1"
        self.url = f"http://{own if bound.is_unspecified else name}:{port}/"
        self._jobs, self._names = jobs, [name]
        if self.shared:
            self._names.append(socket.gethostname().lower())
        self._stopping = threading.Event()

    def __enter__(self) -> Self:
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a queue is no fault here
        self._workspace, self._channels = Workspace(self._jobs), {}
        self._server: Any = create_server(
            create_app(self._workspace, self._names, shared=self.shared),
            map=self._channels,
            sockets=[self._socket],
            threads=12,
            max_request_body_size=2 * MAX_UPLOAD,
        )
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()
        return self

    def wait(self) -> None:
        """Serve until interrupted."""
        while self._thread.is_alive():
            time.sleep(0.5)  # an interrupted `join` would mark the thread as ended

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join()
        self._socket.close()  # frees the port at once
        self._workspace.close()
        self._server.task_dispatcher.shutdown()
        wasyncore.close_all(self._channels)

    def _serve(self) -> None:
        while not self._stopping.is_set():
            wasyncore.loop(timeout=0.2, map=self._channels, count=1)


def _listen(host: str, ports: Sequence[int]) -> socket.socket:
    if not host.strip():
        raise SpikecatError("--host is empty. Give an address, such as 127.0.0.1.")
    family, reason = socket.AF_INET6 if ":" in host else socket.AF_INET, None
    for port in ports:
        try:
            return socket.create_server((host, port), family=family)
        except (OSError, TypeError) as error:
            reason = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
    raise SpikecatError(
        f"Cannot listen on {host}, port {ports[0]}: {reason}. Choose another --host or --port."
    )
