"""Notice a model that has run away, as NumPy does for Nengo. Kernels carry on in silence."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from .compiler import Call
from .memory import Memory
from .stages import Stage

#: A look at every signal costs about a step, and is taken after at most this many.
_PERIOD = 200
#: Up to this many values, it costs too little to put off at the end of a run.
_FEW_VALUES = 50_000

_CURE = "Look for a learning rate or a recurrent gain that is too high."


class DivergenceCheck:
    """Warns of an infinity, and raises `FloatingPointError` when the model makes a NaN."""

    def __init__(self, memory: Memory, stages: Sequence[Stage]) -> None:
        self._memory, self._stages = memory, stages
        self.reset()

    def reset(self) -> None:
        self._unchecked = 0
        self._warned: set[str] = set()

    def after(self, steps: int) -> None:
        """Count some steps, and look if it is time."""
        self._unchecked += steps
        if self._unchecked >= _PERIOD:
            self.look()

    def after_run(self) -> None:
        if self._memory.array.size <= _FEW_VALUES:
            self.look()

    def look(self, *, raises: bool = True) -> None:
        """Check the signals if any step has been taken since the last look."""
        unchecked, self._unchecked, values = self._unchecked, 0, self._memory.array
        if not unchecked or "nan" in self._warned or np.isfinite(values).all():
            return
        kind, is_bad = ("nan", np.isnan) if np.isnan(values).any() else ("inf", np.isinf)
        if kind in self._warned:
            return
        bad = self._memory.signals_where(is_bad(values))
        names = ", ".join(signal.name for signal in bad[:3]) or "its signals"
        message = f"The simulation has diverged: there is {kind} in {names}. {_CURE}"
        if kind == "nan" and raises and not self._given(bad):
            raise FloatingPointError(message)
        self._warned.add(kind)
        warnings.warn(message, RuntimeWarning, stacklevel=2)

    def _given(self, bad: list[Any]) -> bool:
        """Whether a NaN is an input, such as missing data, which Nengo would pass along.

        So is one that a Python step returns from sound inputs: had it made it, NumPy would raise.
        """
        computed, given, spoiled = set(), set(), set(bad)
        for stage in self._stages:
            in_python = not any(isinstance(step, Call) for step in stage.steps)
            for operator in stage.operators:
                written = [*operator.sets, *operator.incs, *operator.updates]
                computed.update(signal.base for signal in written)
                returned = in_python and spoiled.isdisjoint(s.base for s in operator.reads)
                if returned or getattr(operator, "input", ...) is None:
                    given.update(signal.base for signal in written)
        return any(s in given or (s not in computed and s.name.endswith(".out")) for s in bad)
