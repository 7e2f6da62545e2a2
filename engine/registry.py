"""Give an operator, a neuron type or a process a compiled kernel."""

from collections.abc import Callable
from typing import Any, TypeVar

from nengo.builder.neurons import SimNeurons
from nengo.builder.operator import Operator
from nengo.builder.processes import SimProcess
from nengo.neurons import NeuronType
from nengo.processes import Process

from ..core.errors import SpikecatError
from .compiler import Call

__all__ = ["Call", "register_kernel"]

Binder = Callable[[Any, Any, float], Call | None]
_B = TypeVar("_B", bound=Binder)

binders: dict[type, Binder] = {}


def register_kernel(kind: type) -> Callable[[_B], _B]:
    """Decorate ``bind(operator, signals, dt)``, which returns the `Call` that does one step.

    `bind` gets the Nengo operator, a mapping from signals to their arrays, and the time step in
    seconds. It may return None to leave that operator to Python. It runs once for each simulator,
    and again if a user changes a constant that the operator reads.
    State belongs in signals, which `reset` restores.

    Args:
        kind: The subclass of Operator, NeuronType or Process that the kernel steps. Its own
            subclasses do not inherit the kernel, since they may step differently.
    """
    if not (isinstance(kind, type) and issubclass(kind, Operator | NeuronType | Process)):
        raise SpikecatError(
            f"Cannot register a kernel for {kind!r}. "
            "Pass a subclass of Nengo's Operator, NeuronType or Process."
        )

    def register(bind: _B) -> _B:
        binders[kind] = bind
        return bind

    return register


def registered_call(operator: Any, signals: Any, dt: float) -> Call | None:
    """The registered kernel of this operator, bound to its signals.

    Args:
        operator: A Nengo operator. One that steps neurons or a process goes by their type.
        signals: Maps each Nengo signal to the array that holds it.
        dt: The time step, in seconds.
    """
    kind = type(operator)
    if kind is SimNeurons:
        kind = type(operator.neurons)
    elif kind is SimProcess:
        kind = type(operator.process)
    call = binders[kind](operator, signals, dt) if kind in binders else None
    if not isinstance(call, Call | None):
        raise SpikecatError(
            f"The function registered for {kind.__name__} returned a {type(call).__name__}. "
            "Return Call(kernel, *arguments), or None."
        )
    return call
