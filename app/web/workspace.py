"""What the app keeps while it runs: a scratch folder, a process for each view, and their work."""

import re
import shutil
import tempfile
import threading
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from flask import current_app, request

from ...core.errors import SpikecatError
from .workers import Worker

MAX_UPLOAD = 32 * 2**20


class Workspace:
    """The app's files, workers, studies and fits. All are gone once it is closed.

    Args:
        jobs: Processes for a study or a fit. The default is one for each core.
    """

    def __init__(self, jobs: int | None) -> None:
        self.jobs = jobs
        self.folder = Path(tempfile.mkdtemp(prefix="spikecat-app-"))
        self.workers: dict[str, Worker] = defaultdict(Worker)
        self.studies: dict[int, Any] = {}
        self.desks: dict[str, Any] = {}
        self.lock = threading.Lock()

    def close(self) -> None:
        """Stop the workers, and delete the files."""
        with ThreadPoolExecutor() as pool:
            list(pool.map(Worker.close, list(self.workers.values())))
        shutil.rmtree(self.folder, ignore_errors=True)


def workspace() -> Workspace:
    """The workspace of the app that is handling this request."""
    return current_app.extensions["spikecat"]


@contextmanager
def uploaded() -> Iterator[Path]:
    """The request's file, at a path of our choosing. Errors call it by the user's name for it."""
    file = request.files.get("file")
    if file is None or not file.filename:
        raise SpikecatError("No file arrived. Choose one.")
    suffix = re.search(r"\.[A-Za-z0-9]{1,5}\Z", file.filename)
    with tempfile.TemporaryDirectory(dir=workspace().folder) as folder:
        path = Path(folder, "upload" + (suffix[0] if suffix else ""))
        file.save(path)
        try:
            yield path
        except SpikecatError as error:
            raise SpikecatError(str(error).replace(str(path), file.filename[-80:])) from None
