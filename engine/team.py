"""Share a stage of the step among threads, with the same bits as on one.

A stage is cut into parts that write different memory and keep the order of every sum. The thread
that runs the simulation offers one part to each helper, runs its own, and takes back any that was
not begun. So it never waits for a helper that has no core, only for work that is under way. While
other programs keep the cores busy, the helpers rest.
"""

import ctypes
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

import numpy as np
from numba.core import types

from .compiler import Call, helper, invoke
from .simd import typed_intrinsic

#: Less work than this, counted in elements of an elementwise pass, is not worth handing over.
SMALLEST_SHARE = 16_000
MOST_THREADS = 64

#: Helpers rest if, over this many seconds, the threads get less than this share of their cores.
_TRIAL_SECONDS, _ENOUGH_OF_THE_CORES = 0.03, 0.8
#: The first rest and the longest, in seconds. Each is twice the one before.
_SHORTEST_REST, _LONGEST_REST = 0.05, 2.0

#: A helper's desk is a row of words, long enough to have cache lines of its own.
_STATE, _ADDRESS, _BLOCK, _OPEN, _DESK_WORDS = 0, 1, 2, 3, 32
_FREE, _OFFERED, _TAKEN, _DONE, _FAILED = range(5)
#: Looks at a desk before a waiting thread lets other programs have its core.
_HELPER_PATIENCE, _LEADER_PATIENCE = 100_000, 1_000_000


def _word(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.gep(
        context.make_array(signature.args[0])(context, builder, args[0]).data, [args[1]]
    )


@typed_intrinsic
def _read(typing: Any, desk: Any, position: Any) -> Any:
    """A word that another thread writes. What it wrote before that is visible too."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        word = _word(context, builder, signature, args)
        return builder.load_atomic(word, "acquire", 8, typ=args[1].type)

    return types.int64(desk, types.int64), emit


@typed_intrinsic
def _change(typing: Any, desk: Any, position: Any, old: Any, new: Any) -> Any:
    """Replace `old` by `new` in one indivisible move, and tell whether `old` was there."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        word = _word(context, builder, signature, args)
        return builder.extract_value(builder.cmpxchg(word, *args[2:], "acq_rel", "acquire"), 1)

    return types.boolean(desk, types.int64, types.int64, types.int64), emit


@helper
def _collect(desk: np.ndarray, give_way: int) -> bool:
    """See that the part offered at this desk is done, and tell whether it failed."""
    if _change(desk, _STATE, _OFFERED, _FREE):
        return invoke(desk[_ADDRESS], desk[_BLOCK]) != 0
    looks = 0
    while _read(desk, _STATE) == _TAKEN:
        looks += 1
        if looks > _LEADER_PATIENCE:
            invoke(give_way, 0)
    failed = desk[_STATE] == _FAILED
    _change(desk, _STATE, desk[_STATE], _FREE)
    return failed


def share(parts: np.ndarray, desks: np.ndarray, give_way: int) -> None:
    for k in range(1, len(parts)):
        desks[k, _ADDRESS], desks[k, _BLOCK] = parts[k, 0], parts[k, 1]
        _change(desks[k], _STATE, _FREE, _OFFERED)
    failed = invoke(parts[0, 0], parts[0, 1]) != 0
    for k in range(1, len(parts)):
        failed |= _collect(desks[k], give_way)
    if failed:
        raise RuntimeError


def serve(desk: np.ndarray, give_way: int) -> None:
    looks = 0
    while _read(desk, _OPEN):
        looks += 1
        if _read(desk, _STATE) == _OFFERED and _change(desk, _STATE, _OFFERED, _TAKEN):
            failed = invoke(desk[_ADDRESS], desk[_BLOCK])
            _change(desk, _STATE, _TAKEN, _FAILED if failed else _DONE)
            looks = 0
        elif looks > _HELPER_PATIENCE:
            invoke(give_way, 0)


def _give_way() -> int:
    """The address of the system's function that lets another thread run."""
    if sys.platform == "win32":
        function = ctypes.windll.kernel32.SwitchToThread
    else:
        function = ctypes.CDLL(None).sched_yield
    return ctypes.cast(function, ctypes.c_void_p).value or 0


class Team:
    """The threads of one simulator. The helpers work while a ``with`` block lasts.

    Args:
        size: How many threads there are, counting the one that runs the simulation.
    """

    def __init__(self, size: int = 1) -> None:
        self.size = size
        self._desks = np.zeros((size, _DESK_WORDS), np.int64)
        self._helpers: list[tuple[ThreadPoolExecutor, Call]] = []
        self._rest = self._rest_until = 0.0
        self._trial = np.zeros(2)  # seconds on the clock, and on the cores

    def __enter__(self) -> None:
        if self._helpers and time.perf_counter() >= self._rest_until:
            self._trial -= time.perf_counter(), time.process_time()
            self._desks[:, _OPEN] = True
            for thread, call in self._helpers:
                thread.submit(_run, call)

    def __exit__(self, *_: object) -> None:
        if not (self._helpers and self._desks[0, _OPEN]):
            return
        self._desks[:, _OPEN] = False
        self._trial += time.perf_counter(), time.process_time()
        elapsed, worked = self._trial
        if elapsed >= _TRIAL_SECONDS:
            crowded = worked < _ENOUGH_OF_THE_CORES * elapsed * (1 + len(self._helpers))
            self._rest = min(max(2 * self._rest, _SHORTEST_REST), _LONGEST_REST) if crowded else 0
            self._rest_until, self._trial = time.perf_counter() + self._rest, np.zeros(2)

    def count(self, cost: float) -> int:
        """How many threads should share work of this `cost`, in units of `SMALLEST_SHARE`'s."""
        return int(np.clip(cost // SMALLEST_SHARE, 1, self.size))

    def divide(
        self, costs: np.ndarray, writes: Sequence[np.ndarray], bind: Callable[[slice], Call]
    ) -> Call:
        """One call for a list of tasks. Threads share it if that pays, and changes no result.

        Args:
            costs: The work in each task.
            writes: Rows of (task, start, size), for the memory that several tasks might write.
            bind: Makes the call for a range of the tasks, with scratch space of its own.
        """
        count = self.count(costs.sum())
        if count == 1:
            return bind(slice(0, len(costs)))
        middles = (np.cumsum(costs) - costs / 2) / max(costs.sum(), 1)
        edges = np.unique(np.searchsorted(middles, np.arange(count) / count))
        edges = np.append(edges[edges < len(costs)], len(costs))
        if writes and len(edges) > 2 and _collide(np.column_stack(writes), edges):
            edges = edges[[0, -1]]
        return self.together([bind(slice(*pair)) for pair in pairwise(edges.tolist())])

    def together(self, parts: Sequence[Call]) -> Call:
        """One call that runs these `parts`, of which there is at most one for each thread."""
        if len(parts) == 1:
            return parts[0]
        for desk in self._desks[1 + len(self._helpers) : len(parts)]:
            self._helpers.append((ThreadPoolExecutor(1), Call(serve, desk, _give_way())))
        table = np.array([[part.address, part.block.ctypes.data] for part in parts], np.int64)
        call = Call(share, table, self._desks, _give_way())
        call.name, call.parts = parts[0].name, tuple(parts)
        return call


def _run(call: Call) -> None:
    """Holds on to the call, and so to the desk, for as long as the helper looks at it."""
    call.runner()()


def _collide(writes: np.ndarray, edges: np.ndarray) -> bool:
    """Whether tasks on different sides of an edge write the same element."""
    task, start, size = writes[np.argsort(writes[:, 1])].T
    part = np.searchsorted(edges, task, side="right")
    overlaps = start[1:] < np.maximum.accumulate(start + size)[:-1]
    return bool(np.any(overlaps & (part[1:] != part[:-1])))
