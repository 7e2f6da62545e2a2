"""Long work runs in processes of its own, so that it can be stopped and pages stay quick."""

import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from ...core.errors import SpikecatError
from ...core.progress import listening

T = TypeVar("T")

_to_parent: Any = None
_sending = threading.Lock()


class Worker:
    """One process, started when first needed. What a call caches there lasts to the next."""

    def __init__(self) -> None:
        self._turn, self._closed = threading.Lock(), threading.Event()
        self._process: Any = None
        self._pipe: Any = None
        self.doing = ""
        """What the present call is preparing, such as "building the network: 40%"."""

    def call(
        self,
        function: Callable[..., T],
        *arguments: Any,
        seconds: float = float("inf"),
        cancelled: threading.Event | None = None,
        progress: Callable[..., None] = lambda *_: None,
    ) -> T:
        """Call a function in the process, once earlier calls are done, and return its result.

        Args:
            function: A module's own function, so that it can be pickled.
            *arguments: What to call it with.
            seconds: Stop it after this long.
            cancelled: Stop it when this is set.
            progress: Is called with whatever the function passes to `report`.
        """
        with self._turn:
            deadline, kind, value = time.monotonic() + seconds, "progress", None
            try:
                self._check(deadline, seconds, cancelled)
                self._start()
                self._pipe.send((function, arguments))
                while kind == "progress":
                    self._check(deadline, seconds, cancelled)
                    if self._pipe.poll(0.1):
                        kind, value = self._pipe.recv()
                        if kind == "progress":
                            progress(*value)
                        elif kind == "doing":
                            self.doing, kind = value, "progress"
            except (EOFError, OSError):
                raise SpikecatError(
                    "The process that did the work died, perhaps for lack of memory. Try again "
                    "with smaller numbers."
                ) from None
            finally:
                self.doing = ""
                if kind == "progress":
                    self._kill()
        if kind == "result":
            return value  # pyright: ignore[reportReturnType]
        raise (SpikecatError if kind == "mistake" else RuntimeError)(value)

    def close(self) -> None:
        """Stop any work, and take no more."""
        self._closed.set()
        with self._turn:
            self._kill()

    def _check(self, deadline: float, seconds: float, cancelled: threading.Event | None) -> None:
        if self._closed.is_set() or (cancelled and cancelled.is_set()):
            raise SpikecatError("Cancelled.")
        if time.monotonic() > deadline:
            raise SpikecatError(
                f"That took over {seconds:g} seconds, so it was stopped. Ask for less, or use "
                "the command line."
            )

    def _start(self) -> None:
        if self._process is not None and self._process.is_alive():
            return
        self._kill()
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs,))  # no daemon: a study has children
        process.start()
        self._process = process
        theirs.close()

    def _kill(self) -> None:
        if self._process is not None:
            self._process.terminate()
            self._process.join(2)
            self._process.kill()
            self._process.join()
            self._process.close()
            self._pipe.close()
            self._process = None


def report(*progress: Any) -> None:
    """Within a worker: pass the values in `progress` to the caller's function of that name."""
    _send("progress", progress)


def _send(kind: str, value: Any) -> None:
    with _sending:  # a study's announcements come from another thread
        _to_parent.send((kind, value))


def _serve(pipe: Any) -> None:
    global _to_parent
    _to_parent = pipe
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to handle
    signal.signal(signal.SIGTERM, _leave)
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            function, arguments = pipe.recv()
            try:
                with listening(partial(_send, "doing")):
                    outcome = "result", function(*arguments)
            except SpikecatError as error:
                outcome = "mistake", str(error)
            except Exception:
                outcome = "bug", traceback.format_exc()
            pipe.send(outcome)


def _leave(*_: object) -> None:
    raise SystemExit  # unwinding stops a study's own pool of processes


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
