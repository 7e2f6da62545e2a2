"""Gather LIF neurons with their bias, encoders and decoders into one operator."""

from collections import defaultdict
from collections.abc import Container, Sequence
from typing import Any

from nengo.builder.neurons import SimNeurons
from nengo.builder.operator import Copy, DotInc, Operator
from nengo.neurons import LIF

from .kernels.products import FEW_ROWS, is_plain_product
from .memory import Memory

#: With more dimensions than this, encoding is faster as a matrix product of its own.
_FEW_DIMENSIONS = 16


class LIFEnsemble(Operator):
    """LIF neurons, and whichever of the operators around them their kernel has absorbed."""

    def __init__(self, neurons: Any) -> None:
        super().__init__(tag=neurons.tag)
        self.neurons = neurons
        self.background = neurons.J  # the current before encoding
        self.encoder: Any = None
        self.decoders: list[Any] = []
        self.observed = True  # whether another operator needs the spikes at every step
        self.sets, self.incs, self.reads, self.updates = neurons.sets, [], [neurons.J], []

    def absorb_input(self, users: list[Any], taken: Container[Any], memory: Memory) -> list[Any]:
        """Take over the encoders and the bias from the current's other `users`, and list them."""
        current = self.neurons.J
        if any(signal.base is current for op in users for signal in (*op.reads, *op.updates)):
            return []  # they must find the current whole, before the neurons run
        for operator in users:
            free = operator not in taken and _is_constant_product(operator, memory)
            if free and operator.Y is current and operator.X.size <= _FEW_DIMENSIONS:
                self.encoder = operator
                self.reads = [current, operator.X]
                break
        others = [operator for operator in users if operator is not self.encoder]
        if len(others) == 1 and _is_bias(others[0], current, memory):
            self.background = others[0].src
            return users
        return [self.encoder] if self.encoder else []

    def absorb_output(self, users: list[Any], taken: Container[Any], memory: Memory) -> list[Any]:
        """Take over the small decoders among the other `users` of the spikes, and list them."""
        for operator in users:
            free = operator not in taken and _is_constant_product(operator, memory)
            if free and operator.X is self.neurons.output and operator.Y.size <= FEW_ROWS:
                self.decoders.append(operator)
        self.incs = [decoder.Y for decoder in self.decoders]
        self.observed = len(self.decoders) < len(users)
        return self.decoders


def lone_ensemble(operator: Any, memory: Memory) -> LIFEnsemble | None:
    """The operator with nothing absorbed, if it steps LIF neurons whose signals can be padded."""
    if type(operator) is not SimNeurons or type(operator.neurons) is not LIF:
        return None
    fits = (not s.is_view and s.ndim == 1 and memory.can_hold(s) for s in operator.all_signals)
    return LIFEnsemble(operator) if all(fits) else None


def fuse_ensembles(operators: Sequence[Any], idle: Container[Any], memory: Memory) -> list[Any]:
    """Replace LIF neurons and the operators around them by `LIFEnsemble`s."""
    users = defaultdict(list)
    for operator in operators:
        for base in {signal.base for signal in operator.all_signals}:
            users[base].append(operator)
    replacements: dict[Any, Any] = {}
    for operator in operators:
        if ensemble := lone_ensemble(operator, memory):
            feeders = [op for op in users[operator.J] if op is not operator]
            readers = [op for op in users[operator.output] if op is not operator and op not in idle]
            replacements |= dict.fromkeys(ensemble.absorb_input(feeders, replacements, memory))
            replacements |= dict.fromkeys(ensemble.absorb_output(readers, replacements, memory))
            replacements[operator] = ensemble
    kept = (replacements.get(operator, operator) for operator in operators)
    return [operator for operator in kept if operator is not None]


def _is_constant_product(operator: Any, memory: Memory) -> bool:
    return (
        type(operator) is DotInc
        and operator.A.base.readonly
        and all(map(memory.can_hold, operator.all_signals))
        and is_plain_product(operator)
    )


def _is_bias(operator: Any, current: Any, memory: Memory) -> bool:
    if type(operator) is not Copy or operator.inc or operator.dst is not current:
        return False
    bias = operator.src
    whole = operator.src_slice is None and operator.dst_slice is None and not bias.is_view
    return whole and bias.readonly and bias.shape == current.shape and memory.can_hold(bias)
