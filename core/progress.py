"""Progress bars, in a terminal or a notebook, and word of slow preparations."""

import io
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from html import escape
from importlib import import_module
from pathlib import Path
from typing import Any

from tqdm import tqdm

from .notebook import in_kernel, in_notebook

Listener = Callable[[str], object]

_listener: ContextVar[Listener] = ContextVar("listener", default=lambda doing: None)


def progress_bar(
    total: int | None, label: str, unit: str, *, show: bool = True, done: int = 0
) -> tqdm:
    """A bar that appears only once work has taken a second, and writes seldom to a log.

    Args:
        total: The number of units in the whole work, or None if that is unknown.
        label: Shown before the bar.
        unit: What is counted, in the plural.
        show: False hides the bar.
        done: The units already finished, for work that is resumed.
    """
    live = _is_live()
    return (_CellBar if in_notebook() else tqdm)(
        total=total,
        initial=done,
        desc=label,
        unit=unit,
        bar_format="{l_bar}{bar}| {n_fmt}/{total_fmt} {unit} [{elapsed}<{remaining}{postfix}]",
        disable=not show or sys.stderr is None,
        delay=1,
        mininterval=0.2 if live else 5,
        leave=not live,
    )


def _is_live() -> bool:
    """Whether a bar is redrawn in place, as it cannot be in a log."""
    return in_kernel() or (sys.stderr is not None and sys.stderr.isatty())


class _CellBar(tqdm):
    """A bar in a notebook's output, which needs no widgets and leaves nothing behind."""

    def __init__(self, **options: Any) -> None:
        self._output: Any = None
        super().__init__(file=io.StringIO(), **options)

    def display(self, msg: str | None = None, pos: int | None = None) -> Any:
        shown = {"text/plain": ""}
        if msg != "":  # tqdm clears a bar with an empty message
            label, _, counts = str(self).rpartition("|")
            label = label.rpartition("|")[0]
            done = f' value="{self.n}" max="{self.total}"' if self.total else ""
            html = f"{escape(label)} <progress{done}></progress> {escape(counts)}"
            shown = {"text/plain": str(self), "text/html": html}
        if self._output is not None:
            self._output.update(shown, raw=True)
        elif msg != "":
            self._output = import_module("IPython.display").display(
                shown, raw=True, display_id=True
            )
        return False


def announce(doing: str) -> None:
    """Say what is being prepared, such as "building the network", or "" once it is ready."""
    _listener.get()(doing)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Pass to `listener` whatever this thread announces."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


class _Note:
    """A listener that can be sent to other processes. It writes to a file, if it has one."""

    def __init__(self, path: Path | None) -> None:
        self.path = path

    def __call__(self, doing: str) -> None:
        if self.path:
            with suppress(OSError), self.path.open("r+", encoding="utf-8") as file:
                file.write(doing.ljust(200))  # never empty, as it would be while truncated

    def read(self) -> str:
        with suppress(OSError, ValueError):
            return self.path.read_text(encoding="utf-8").strip() if self.path else ""
        return ""


@contextmanager
def relayed(bar: tqdm) -> Iterator[Listener]:
    """Yield a listener for this machine's workers. What they announce appears beside `bar`.

    It also goes to this thread's own listener. On a terminal, the bar's clock keeps running.
    """
    outer, ended, note = _listener.get(), threading.Event(), _Note(None)
    with suppress(OSError), tempfile.NamedTemporaryFile(prefix="spikecat-", delete=False) as file:
        note.path = Path(file.name)

    def relay() -> None:
        said, logged = "", None
        while not ended.wait(0.25):
            if (doing := note.read()) != said:
                outer(said := doing)
            if not bar.disable and bar.format_dict["elapsed"] >= 1:
                bar.delay = 0
                bar.set_postfix_str(doing, refresh=False)
                stage = doing.partition(":")[0]
                if _is_live() or stage != logged:
                    bar.refresh()
                logged = stage

    thread = threading.Thread(target=relay, daemon=True)
    thread.start()
    try:
        yield note
    finally:
        ended.set()
        thread.join()
        if note.path:
            with suppress(OSError):
                note.path.unlink()
