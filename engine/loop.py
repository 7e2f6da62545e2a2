"""Runs a program in short bursts, between which other threads and Ctrl-C get their turn."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from .divergence import DivergenceCheck
from .memory import Memory
from .probes import Recorder
from .program import Program
from .stages import Stage

#: The compiled loop returns about this often, in seconds.
_BURST_SECONDS = 0.05


class Loop:
    """A running simulation, without the Nengo model that it came from.

    Kernels run without Python's global lock, and use arrays by their addresses. So whoever
    replaces an array holds `lock`, as does the thread that is running.

    Args:
        stages: The plan.
        memory: Its signals.
        recorder: Its probes.
        dt: The time step, in seconds.
    """

    def __init__(
        self, stages: Sequence[Stage], memory: Memory, recorder: Recorder, dt: float
    ) -> None:
        self.stages, self.memory, self.recorder = stages, memory, recorder
        self.program = Program([*stages, Stage([], recorder.steps)], memory, dt)
        self.divergence = DivergenceCheck(memory, stages)
        self.lock = threading.RLock()
        #: Called before each burst, to take in what the user has changed.
        self.before_burst: Callable[[], None] | None = None
        self._burst = 1
        self._waiting: list[None] = []

    def run(self, steps: int, later: int = 0) -> None:
        """Take `steps` steps in one go, of a run with `later` steps to follow."""
        while self._waiting:  # locks are not fair
            time.sleep(0.001)
        with self.lock:
            if self.before_burst:
                self.before_burst()
            self.recorder.reserve(steps, later)
            try:
                with self.memory.team:
                    self.program.run(steps)
            finally:
                if self.recorder.lists:
                    self.recorder.flush()
            self.divergence.after(steps)

    def burst(self, left: int, run: Callable[[int, int], None] | None = None) -> int:
        """Take some of the `left` steps of a run, with `run` if given. Return how many."""
        steps, started = min(left, self._burst), time.perf_counter()
        (run or self.run)(steps, left - steps)
        seconds = max(time.perf_counter() - started, 1e-6)
        self._burst = max(1, int(steps * _BURST_SECONDS / seconds))
        return steps

    @contextmanager
    def turn(self, patience: float = 0) -> Iterator[bool]:
        """Hold the lock if it comes within `patience` seconds, and tell whether it did.

        It may never come, since a node of the running thread may be waiting for this one.
        """
        self._waiting.append(None)
        try:
            held = self.lock.acquire(timeout=patience)
        finally:
            self._waiting.pop()
        try:
            yield held
        finally:
            if held:
                self.lock.release()

    def clear_probes(self) -> None:
        """Forget the samples. If another thread is running, it frees them when it needs room."""
        self.recorder.clear()
        with self.turn() as held:
            if held:
                self.recorder.release()

    def reset(self, rng: np.random.RandomState) -> None:
        """Return to time 0, and draw the noise of unseeded processes from `rng`."""
        with self.turn(patience=2) as held:
            if held and self.before_burst:
                self.before_burst()
            self.memory.restore()
            self.clear_probes()
            self.recorder.done[0] = 0
            self.divergence.reset()
            self.program.restart(rng)
