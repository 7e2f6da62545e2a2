"""Work that goes on when its page is left, such as a study or a fit, and the files it leaves."""

import threading
import traceback
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from flask import Response

from . import payloads
from .forms import Refusal
from .workers import Worker

BUG = "That is a bug in spikecat. The terminal that runs the app has the details."

_REPORT_POLICY = (
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'none'"
)


@dataclass
class Job:
    """A piece of work, under way or ended."""

    folder: Path
    """Where it is saved."""
    status: dict[str, Any]
    """As the page is told it. `state` is running, done, cancelled or failed."""
    cancelled: threading.Event = field(default_factory=threading.Event)
    """Set this to stop it."""

    @property
    def running(self) -> bool:
        """Whether it has yet to end."""
        return self.status["state"] == "running"

    def begin(
        self,
        worker: Worker,
        rewording: AbstractContextManager,
        function: Callable[..., dict[str, Any]],
        *arguments: Any,
    ) -> None:
        """Start the work, and keep the status true until it ends.

        Args:
            worker: Where it runs.
            rewording: Turns its mistakes into a `Refusal`.
            function: Reports the work done, its total and perhaps the name of a stage. What it
                returns is added to the status.
            *arguments: What to call it with.
        """

        def progress(done: int, total: int, stage: str | None = None) -> None:
            named = {"stage": stage} if stage else {}
            self.status = self.status | {"done": done, "total": total, **named}

        def attend() -> None:
            try:
                with rewording:
                    outcome = worker.call(
                        function, *arguments, cancelled=self.cancelled, progress=progress
                    )
                outcome["state"] = "done"
            except Refusal as error:
                outcome = {"state": "failed", "error": str(error), "controls": error.controls}
            except RuntimeError:
                traceback.print_exc()
                outcome = {"state": "failed", "error": BUG, "controls": ()}
            if self.cancelled.is_set():
                outcome = {"state": "cancelled"}
            self.status = self.status | outcome

        threading.Thread(target=attend, daemon=True).start()

    def picture(self, name: str) -> Response:
        """The PNG file of this `name` that the work left beside its folder."""
        return Response(self.folder.with_name(name).read_bytes(), mimetype="image/png")

    def report(self) -> Response:
        """The folder's report, as a page that can run no script."""
        html = (self.folder / "report.html").read_bytes()
        headers = {"Content-Security-Policy": _REPORT_POLICY}
        return Response(html, mimetype="text/html", headers=headers)

    def archive(self) -> Response:
        """The folder, as a zip file to download."""
        name = {"Content-Disposition": f"attachment; filename={self.folder.name}.zip"}
        archive = payloads.zipped_folder(self.folder)
        return Response(archive, mimetype="application/zip", headers=name)
