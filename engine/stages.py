"""A stage is a batch of operators, and the steps that run them."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from nengo.builder import Operator, Signal

from .compiler import Call


class Stage:
    """Kernels keep their own copies of constants, so a stage can be bound again when one changes.

    Args:
        operators: What the stage does.
        bind: Returns its steps: calls, and operators that are left to Python.
        idle: Whether nothing uses its results, so that it runs only at the last step of a run.
    """

    def __init__(
        self, operators: Sequence[Any], bind: Callable[[], list[Any]], idle: bool = False
    ) -> None:
        self.operators, self._bind, self.idle = operators, bind, idle
        self.bind()

    def bind(self) -> None:
        """Make the steps from the present values of the constants."""
        self.steps = self._bind()
        for step in self.steps:
            if isinstance(step, Call):
                step.idle = self.idle

    def copied_signals(self) -> set[Signal]:
        """The signals of which the steps may hold copies. Python's steps read the live ones."""
        if not all(isinstance(step, Call) and step.restart is None for step in self.steps):
            return set()
        return {signal.base for signal in _signals(self.operators)}


def _signals(part: Any) -> Iterator[Signal]:
    """The signals of some operators, and of the operators that they have absorbed."""
    if isinstance(part, Signal):
        yield part
    elif isinstance(part, Operator):
        yield from _signals(list(vars(part).values()))
    elif isinstance(part, list | tuple):
        for member in part:
            if isinstance(member, Signal | Operator | list | tuple):
                yield from _signals(member)
