"""A stage is a batch of operators, and the steps that run them."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from nengo.builder import Operator, Signal

from .compiler import EVERY_STEP, LAST_STEP, Call


class Stage:
    """Kernels keep their own copies of constants, so a stage can be bound again when one changes.

    Args:
        operators: What the stage does.
        bind: Returns its steps: calls, and operators that are left to Python.
        when: The steps of a run at which its calls are made, unless they ask for fewer.
    """

    def __init__(
        self, operators: Sequence[Any], bind: Callable[[], list[Any]], when: int = EVERY_STEP
    ) -> None:
        self.operators, self._bind, self.when = operators, bind, when
        self.bind()

    def bind(self) -> None:
        """Make the steps from the present values of the constants."""
        self.steps = self._bind()
        for step in self.steps:
            if isinstance(step, Call):
                step.idle = self.when == LAST_STEP
                if self.when != EVERY_STEP:
                    step.when = self.when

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
