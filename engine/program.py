"""The time loop. It stays in compiled code unless some operator has no kernel."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from nengo.builder.operator import SimPyFunc
from nengo.exceptions import SimulationError

from .compiler import Call, invoke
from .kernels.nodes import function_step
from .memory import Memory


def run_calls(table: np.ndarray, countdown: np.ndarray, loops: int, failed: np.ndarray) -> None:
    """Run each row's call: once, or if `loops` until the countdown ends."""
    while True:
        for row in range(len(table)):
            skipped = table[row, 2] and countdown[0] > 1
            if not skipped and invoke(table[row, 0], table[row, 1]):
                failed[0] = row
                raise RuntimeError
        if not loops:
            return
        countdown[0] -= 1
        if countdown[0] <= 0:
            return


class Program:
    """Runs a plan's steps in order, again and again."""

    def __init__(self, steps: Sequence[Any], memory: Memory, dt: float) -> None:
        self.python_operators = [step for step in steps if not isinstance(step, Call)]
        self.calls = [step for step in steps if isinstance(step, Call)]
        self._memory, self._dt = memory, dt
        self._failed = np.zeros(1, np.int64)
        self._parts: list[Any] = []
        self._names: dict[Call, list[str]] = {}
        for is_compiled, group in groupby(steps, lambda step: isinstance(step, Call)):
            members = list(group)
            self._parts += [self._chain(members)] if is_compiled else members
        self._functions: list[Callable[[], Any]] = []
        self._chains: dict[Callable[[], Any], Call] = {}
        self._generators = [
            (generator, generator.get_state())
            for operator in self.python_operators
            for generator in getattr(operator, "state_extra", {}).values()
        ]

    def _chain(self, calls: list[Call]) -> Call:
        table = np.array([[c.address, c.block.ctypes.data, c.idle] for c in calls], np.int64)
        loops = not self.python_operators
        chain = Call(run_calls, table, self._memory.countdown, loops, self._failed)
        self._names[chain] = [call.name for call in calls]
        return chain

    def restart(self, rng: np.random.RandomState) -> None:
        """Make the Python steps afresh, since they may hold state of their own."""
        for generator, state in self._generators:
            generator.set_state(state)
        self._functions, self._chains = [], {}
        for part in self._parts:
            if isinstance(part, Call):
                function = part.runner()
                self._chains[function] = part
            elif type(part) is SimPyFunc:
                function = function_step(part, self._memory)
            else:
                function = part.make_step(self._memory, self._dt, rng)
            self._functions.append(function)

    def run(self, steps: int) -> None:
        countdown, functions = self._memory.countdown, self._functions
        if not self.python_operators:
            countdown[0] = steps
            if functions[0]():
                self._fail(functions[0])
            return
        checked = [(function, function in self._chains) for function in functions]
        with np.errstate(invalid="raise", divide="ignore"):
            for left in range(steps, 0, -1):
                countdown[0] = left
                for function, is_compiled in checked:
                    if is_compiled:
                        if function():
                            self._fail(function)
                    else:
                        function()

    def _fail(self, function: Callable[[], Any]) -> None:
        name = self._names[self._chains[function]][self._failed[0]]
        raise SimulationError(
            f"The kernel {name} raised an exception. Run it in Python to see why."
        )
