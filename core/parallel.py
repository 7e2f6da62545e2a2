"""Spreads independent pieces of work over this machine's cores, or over a Dask cluster."""

import os
import sys
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

import joblib
import psutil
from joblib.externals.loky import process_executor
from threadpoolctl import threadpool_limits

from .errors import SpikecatError, require, whole_number

Piece = TypeVar("Piece")
Outcome = TypeVar("Outcome")

MAX_JOBS = 1024


def count_jobs(jobs: int | None) -> int:
    """`jobs`, checked, or else the number of cores that this process may use."""
    return joblib.cpu_count() if jobs is None else whole_number("jobs", jobs, 1, MAX_JOBS)


def spread(
    work: Callable[[Piece], Outcome], pieces: Iterable[Piece], jobs: int, *, ordered: bool = True
) -> Generator[Outcome, None, None]:
    """Yield `work(piece)` for each piece from `jobs` processes: in order, or else as they finish.

    Every piece gets one thread, so results do not depend on `jobs` and cores are not
    oversubscribed. One job means this process. Workers are kept for the next call.
    """
    if jobs == 1:
        with threadpool_limits(1):
            yield from map(work, pieces)
        return
    caller = os.getpid(), Path.cwd()
    with joblib.parallel_config("loky", inner_max_num_threads=1):
        pool = joblib.Parallel(
            jobs,
            return_as="generator" if ordered else "generator_unordered",
            batch_size=1,  # pyright: ignore[reportArgumentType]
            max_nbytes=None,
        )
        outcomes: Any = pool(joblib.delayed(_in_worker)(work, p, *caller) for p in pieces)
    try:
        for outcome in outcomes:  # noqa: UP028 (`yield from` would close it outside the filter)
            yield outcome
    except process_executor.BrokenProcessPool as error:
        raise SpikecatError(
            "A worker process died, perhaps for lack of memory. Try again with fewer --jobs."
        ) from error
    finally:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # joblib warns of the pieces that it cancels
            outcomes.close()


def spread_on_cluster(
    work: Callable[[Piece], Outcome], pieces: Iterable[Piece], scheduler: str
) -> Generator[Outcome, None, None]:
    """Yield `work(piece)` for each piece, as they finish, from the Dask scheduler at an address."""
    distributed = require("distributed", "cluster")
    try:
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SpikecatError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from None
    pieces = iter(pieces)
    with client:
        running = distributed.as_completed(loop=client.loop)

        def top_up() -> None:
            room = 2 * max(1, sum(client.nthreads().values())) - running.count()
            for piece in islice(pieces, max(0, room)):
                running.add(client.submit(_on_one_thread, work, piece, pure=False))

        try:
            top_up()
            for future in running:
                yield future.result()
                top_up()
        except (distributed.KilledWorker, distributed.CancelledError, OSError) as error:
            raise SpikecatError(f"The cluster at {scheduler} failed: {error}") from error


def _on_one_thread(work: Callable[[Piece], Outcome], piece: Piece) -> Outcome:
    threadpool_limits(1)  # never restored: a worker's other threads rely on it too
    return work(piece)


_watching = threading.Event()


def _in_worker(
    work: Callable[[Piece], Outcome], piece: Piece, parent: int, folder: Path
) -> Outcome:
    if os.getpid() != parent:
        os.chdir(folder)  # a kept worker may have started in another
    if os.getpid() != parent and not _watching.is_set():
        _watching.set()
        # A built network would pass for a leak, and get its worker replaced.
        process_executor._MAX_MEMORY_LEAK_SIZE = sys.maxsize
        threading.Thread(target=_leave_with, args=(parent,), daemon=True).start()
    return work(piece)


def _leave_with(parent: int) -> None:
    """End this worker once its parent has been killed.

    `os.getppid` would not tell: on Windows it names a launcher, and never changes.
    """
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)
