"""Scoreboard: every model on every study, as shipped or as the user has run it."""

import os
import tempfile
from pathlib import Path
from typing import Any

from flask import Blueprint, render_template, request

from ...core.errors import SpikecatError
from ...storage.files import read_json
from .standings import FILES, FORMAT, SHIPPED, read_standings
from .workspace import workspace

routes = Blueprint("scoreboard", __name__)

MAX_BOARD = 2**20
"""The bytes in the files of a user's scoreboard."""
READ_SECONDS = 60


@routes.get("/scoreboard")
def page() -> str:
    """The view, with the shipped results."""
    data = {"board": read_json(SHIPPED, *FORMAT), "files": FILES}
    return render_template("scoreboard.html", data=data)


@routes.post("/scoreboard/own")
def own() -> dict[str, Any]:
    """The results in the posted files of a scoreboard's folder. Nothing is kept."""
    request.max_content_length = MAX_BOARD
    with tempfile.TemporaryDirectory(dir=workspace().folder) as folder:
        for file in request.files.getlist("file"):
            if file.filename in FILES:
                file.save(Path(folder, file.filename))
        try:
            worker = workspace().workers["check"]
            return worker.call(read_standings, Path(folder), seconds=READ_SECONDS)
        except SpikecatError as error:
            raise SpikecatError(str(error).replace(folder + os.sep, "")) from None
