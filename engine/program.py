"""The time loop. It stays in compiled code unless some operator has no kernel."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
from nengo.builder.operator import SimPyFunc
from nengo.exceptions import SimulationError

from .compiler import FIRST_STEP, LAST_STEP, Call, invoke
from .kernels.nodes import function_step
from .memory import Memory
from .stages import Stage


def run_calls(table: np.ndarray, countdown: np.ndarray, loops: int, failed: np.ndarray) -> None:
    """Run each row's call: once, or if `loops` until the countdown ends."""
    steps = countdown[0]
    while True:
        for row in range(len(table)):
            when, left = table[row, 2], countdown[0]
            skipped = (when == FIRST_STEP and left < steps) or (when == LAST_STEP and left > 1)
            if not skipped and invoke(table[row, 0], table[row, 1]):
                failed[0] = row + 1
                return
        if not loops:
            return
        countdown[0] -= 1
        if countdown[0] <= 0:
            return


class _Chain:
    """Calls that follow each other with no Python between them. It keeps their arrays alive."""

    def __init__(self, calls: list[Call], countdown: np.ndarray, loops: bool) -> None:
        self._calls, self._failed = calls, np.zeros(1, np.int64)
        rows = [[call.address, call.block.ctypes.data, call.when] for call in calls]
        table = np.array(rows, np.int64).reshape(-1, 3)
        self._call = Call(run_calls, table, countdown, loops, self._failed)
        self._run = self._call.runner()

    def run(self) -> None:
        self._run()
        if row := self._failed.item():
            self._failed[0] = 0
            raise SimulationError(
                f"The kernel {self._calls[row - 1].name} raised an exception, or went past the "
                "end of an array. Run it in Python to see why."
            )


class Program:
    """Runs a plan's stages in order, again and again. One thread at a time may use it.

    Attributes:
        eager: Write every signal at every step, even those that no operator reads.
        stopped: Set it to end a run after the present step.
        before_python: Called before each Python step, which may look at the simulation.
        after_python: Called after each, since it may have changed the simulation.
    """

    def __init__(self, stages: Sequence[Stage], memory: Memory, dt: float) -> None:
        self._stages, self._memory, self._dt = stages, memory, dt
        self.python_operators = [step for step in self.steps if not isinstance(step, Call)]
        memory.interruptible[0] = bool(self.python_operators)
        self.eager = self.stopped = False
        self.before_python: Callable[[], None] | None = None
        self.after_python: Callable[[], None] | None = None
        self._stale = False  # whether signals that no operator reads are out of date
        self._position = 0  # the stage that is running, or that was interrupted
        self._python: dict[Any, Callable[[], Any]] = {}
        self._parts: list[tuple[int, Any]] = []
        self._generators = [
            (generator, generator.get_state())
            for operator in self.python_operators
            for generator in getattr(operator, "state_extra", {}).values()
        ]
        self._link()

    @property
    def steps(self) -> list[Any]:
        """One step's work, in order: calls, and operators that are left to Python."""
        return [step for stage in self._stages for step in stage.steps]

    def _link(self) -> None:
        """Chain the calls. The parts keep their places, so this may happen in mid-step."""
        numbered = [(n, s) for n, stage in enumerate(self._stages) for s in stage.steps or [None]]
        parts = []
        for is_compiled, group in groupby(numbered, lambda pair: isinstance(pair[1], Call | None)):
            members = list(group)
            if is_compiled:
                calls = [call for _, call in members if call]
                chain = _Chain(calls, self._memory.countdown, loops=not self.python_operators)
                parts.append((members[0][0], chain))
            else:
                parts += members
        self._parts[:] = parts

    def restart(self, rng: np.random.RandomState) -> None:
        """Start afresh the steps that hold state of their own, and draw their noise from `rng`."""
        self._stale = False
        for generator, state in self._generators:
            generator.set_state(state)
        for step in self.steps:
            if type(step) is SimPyFunc:
                self._python[step] = function_step(step, self._memory)
            elif not isinstance(step, Call):
                self._python[step] = step.make_step(self._memory, self._dt, rng)
            elif step.restart:
                step.restart(rng)

    def run(self, steps: int) -> None:
        countdown, python = self._memory.countdown, self._python
        if not self.python_operators:
            countdown[0] = steps
            self._parts[0][1].run()
            return
        with np.errstate(invalid="raise", divide="ignore"):
            for left in range(steps, 0, -1):
                countdown[0] = 1 if self.eager else left
                if left > 1 and not self.eager:
                    self._stale = True
                for position, part in self._parts:
                    self._position = position
                    if type(part) is _Chain:
                        part.run()
                        continue
                    if self.before_python:
                        self.before_python()
                    python[part]()
                    if self.after_python:
                        self.after_python()
                if self.stopped:
                    return
        self._stale = False

    def catch_up(self) -> None:
        """In mid-step, or after an interruption, write the signals that the run has skipped."""
        if not self._stale:
            return
        self._stale, self._memory.countdown[0] = False, 1
        for index, stage in enumerate(self._stages):
            has_run = index < self._position
            for operator in stage.operators:
                if hasattr(operator, "catch_up"):
                    operator.catch_up(self._memory, self._dt, has_run)
            for step in stage.steps:
                if has_run and isinstance(step, Call) and step.idle:
                    step.runner()()

    def rebind(self, constants: Iterable[Any]) -> None:
        """Renew the kernels' copies of these constants, whose values have changed."""
        for stage in {stage for signal in constants for stage in self._copiers.get(signal, ())}:
            stage.bind()
        self._link()

    @cached_property
    def _copiers(self) -> dict[Any, list[Stage]]:
        copiers: dict[Any, list[Stage]] = {}
        for stage in self._stages:
            for signal in stage.copied_signals():
                copiers.setdefault(signal, []).append(stage)
        return copiers
