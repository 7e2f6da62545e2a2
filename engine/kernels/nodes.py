"""The clock, and nodes whose output is a Python function."""

from collections.abc import Callable
from math import isfinite
from typing import Any

import numpy as np
from nengo.builder.operator import TimeUpdate
from nengo.exceptions import SimulationError
from nengo.utils.functions import function_name

from ..registry import Call, register_kernel


def tick(step: np.ndarray, time: np.ndarray, dt: float) -> None:
    step[0] += 1
    time[0] = step[0] * dt


@register_kernel(TimeUpdate)
def _bind_clock(clock: Any, signals: Any, dt: float) -> Call:
    return Call(tick, signals[clock.step].reshape(1), signals[clock.time].reshape(1), dt)


def function_step(operator: Any, signals: Any) -> Callable[[], None]:
    """The step of a SimPyFunc. Nengo's own spends far longer on checks than most functions take."""
    function = operator.fn
    time, value, output = (
        None if signal is None else signals[signal]
        for signal in (operator.t, operator.x, operator.output)
    )

    def step() -> None:
        if value is None:
            result = function() if time is None else function(time.item())
        else:
            result = function(value.copy()) if time is None else function(time.item(), value.copy())
        if output is None:
            return
        try:
            if result is None or not _is_finite(result):
                name = function_name(function)
                raise SimulationError(f"Function '{name}' returned non-finite value")
            output[...] = result
        except (TypeError, ValueError) as error:
            raise SimulationError(
                f"Function '{function_name(function)}' returned a value {result!r} "
                f"of invalid type {type(result)!r}"
            ) from error

    return step


def _is_finite(value: Any) -> bool:
    if isinstance(value, float):
        return isfinite(value)
    finite = np.isfinite(value)
    return np.count_nonzero(finite) == finite.size
