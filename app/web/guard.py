"""Keeps other websites from using the app, and its pages from using anything but the app."""

import ipaddress
import re
from collections.abc import Collection

from flask import Flask, Response, abort, request

from .workspace import MAX_UPLOAD

MAX_JSON = 2 * 2**20
LOOPBACK = ("localhost", "127.0.0.1", "[::1]")

_POLICY = (
    "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'"
)


def protect(app: Flask, names: Collection[str], *, any_address: bool) -> None:
    """Make an app refuse requests that come from other sites, or for other hosts.

    Args:
        app: The app, which always answers to loopback.
        names: Further host names to answer to.
        any_address: Also answer to any address in numbers.
    """
    app.config["MAX_CONTENT_LENGTH"] = MAX_UPLOAD + 2**16  # room for the form's wrapping

    @app.before_request
    def refuse_strangers() -> None:
        # A name that someone else controls could be pointed at this computer (DNS rebinding).
        host = request.headers.get("Host", "").lower()
        name = re.sub(r":\d+\Z", "", host)
        if name not in (*LOOPBACK, *names) and not (any_address and _is_address(name)):
            abort(403, "This app does not answer to that name. Use the address that it printed.")
        foreign = request.headers.get("Origin", f"http://{host}").lower() != f"http://{host}"
        elsewhere = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        link = request.method == "GET" and request.headers.get("Sec-Fetch-Mode") == "navigate"
        if foreign or (elsewhere and not link):
            abort(403, "This app takes requests only from its own pages.")
        if request.mimetype != "multipart/form-data":
            request.max_content_length = MAX_JSON

    @app.after_request
    def confine(response: Response) -> Response:
        response.headers.setdefault("Content-Security-Policy", _POLICY)
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Cache-Control"] = "no-store"
        return response


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name.strip("[]"))
    except ValueError:
        return False
    return True
