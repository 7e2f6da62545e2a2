"""Gather LIF neurons with their bias, encoders and decoders into one operator."""

from collections import defaultdict
from collections.abc import Container, Sequence
from typing import Any

import numpy as np
from nengo.builder.neurons import SimNeurons
from nengo.builder.operator import Copy, DotInc, ElementwiseInc, Operator, Reset
from nengo.neurons import LIF

from .kernels.products import FEW_ROWS, is_plain_product
from .memory import Memory
from .sizes import fits

#: With more dimensions than this, encoding is faster as a matrix product of its own.
_FEW_DIMENSIONS = 16

#: The operators that touch each base signal.
Users = dict[Any, list[Any]]


class LIFEnsemble(Operator):
    """LIF neurons, and whichever of the operators around them their kernel has absorbed."""

    def __init__(self, neurons: Any) -> None:
        super().__init__(tag=neurons.tag)
        self.neurons = neurons
        self.bias: Any = None  # without it, the kernel starts from what others put in the current
        self.encoder: Any = None
        self.gate: Any = None  # a narrow product straight into the neurons, such as inhibition
        self.gains: Any = None  # what the gate's product is multiplied by
        self.decoders: list[Any] = []
        self.observed = True  # whether another operator needs the spikes at every step
        self.sets, self.incs, self.reads, self.updates = neurons.sets, [], [neurons.J], []

    def absorb_input(self, users: Users, taken: Container[Any], memory: Memory) -> list[Any]:
        """Take over the encoders, a gate and the bias, as far as possible, and list them."""
        current = self.neurons.J
        feeders = [operator for operator in users[current] if operator is not self.neurons]
        if any(signal.base is current for op in feeders for signal in (*op.reads, *op.updates)):
            return []  # they must find the current whole, before the neurons run
        if not any(current in operator.sets for operator in feeders):
            return []  # the current carries over from step to step
        absorbed, reads = [], [current]
        for operator in feeders:
            if operator in taken:
                continue
            if not self.encoder and _is_narrow_product(operator, current, memory):
                self.encoder = operator
                reads.append(operator.X)
                absorbed.append(operator)
            elif not self.gate and (gate := _gate(operator, current, users, memory)):
                self.gate, self.gains = gate, operator.A
                reads += [gate.X, self.gains]
                absorbed.append(operator)
        self.reads = reads
        others = [operator for operator in feeders if operator not in absorbed]
        if len(others) == 1 and _is_bias(others[0], current, memory):
            self.bias = others[0].src
            return feeders
        return absorbed

    def absorb_output(self, users: list[Any], taken: Container[Any], memory: Memory) -> list[Any]:
        """Take over the small decoders among the other `users` of the spikes, and list them."""
        for operator in users:
            free = operator not in taken and _is_constant_product(operator, memory)
            if free and operator.X is self.neurons.output and operator.Y.size <= FEW_ROWS:
                self.decoders.append(operator)
        self.incs = [decoder.Y for decoder in self.decoders]
        self.observed = len(self.decoders) < len(users)
        return self.decoders

    def catch_up(self, memory: Memory, dt: float, has_run: bool) -> None:
        """Write the spikes and the current, which the kernel skips while nothing observes them.

        Args:
            memory: The signals.
            dt: The time step, in seconds.
            has_run: Whether the kernel has run in the present step.
        """
        if self.observed:
            return
        neurons, lif = self.neurons, self.neurons.neurons
        # A spike leaves more than tau_ref to wait, and the next step takes away all of the excess.
        spiked = memory[neurons.state["refractory_time"]] > lif.tau_ref
        memory[neurons.output] = spiked * (lif.amplitude / dt)
        current = memory[neurons.J]
        if self.bias:
            current[...] = memory[self.bias]
        if self.bias or has_run:
            for product, gains in (self.encoder, None), (self.gate, self.gains):
                if product:
                    drive = np.dot(memory[product.A], memory[product.X].ravel())
                    current += drive * memory[gains] if gains else drive


def lone_ensemble(operator: Any, memory: Memory) -> LIFEnsemble | None:
    """The operator with nothing absorbed, if it steps LIF neurons whose signals can be padded."""
    if type(operator) is not SimNeurons or type(operator.neurons) is not LIF:
        return None
    plain = (not s.is_view and s.ndim == 1 and memory.can_hold(s) for s in operator.all_signals)
    return LIFEnsemble(operator) if all(plain) and fits(operator) else None


def fuse_ensembles(operators: Sequence[Any], idle: Container[Any], memory: Memory) -> list[Any]:
    """Replace LIF neurons and the operators around them by `LIFEnsemble`s."""
    users = defaultdict(list)
    for operator in operators:
        for base in {signal.base for signal in operator.all_signals}:
            users[base].append(operator)
    replacements: dict[Any, Any] = {}
    for operator in operators:
        if ensemble := lone_ensemble(operator, memory):
            readers = [op for op in users[operator.output] if op is not operator and op not in idle]
            replacements |= dict.fromkeys(ensemble.absorb_input(users, replacements, memory))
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


def _is_narrow_product(operator: Any, target: Any, memory: Memory) -> bool:
    constant = _is_constant_product(operator, memory)
    return constant and operator.Y is target and operator.X.size <= _FEW_DIMENSIONS


def _gate(operator: Any, current: Any, users: Users, memory: Memory) -> Any:
    """The narrow product that this operator multiplies by gains and adds to the current, if any.

    The product's own operators stay in the model, where they are idle unless probed.
    """
    if type(operator) is not ElementwiseInc or operator.Y is not current:
        return None
    factors = operator.A, operator.X
    if any(s.is_view or s.shape != current.shape or not memory.can_hold(s) for s in factors):
        return None
    drive = operator.X
    writers = [
        op for op in users[drive] if any(s.base is drive for s in (*op.sets, *op.incs, *op.updates))
    ]
    if len(writers) != 2:
        return None
    reset, product = writers
    cleared = type(reset) is Reset and reset.dst is drive and reset.value == 0
    return product if cleared and _is_narrow_product(product, drive, memory) else None


def _is_bias(operator: Any, current: Any, memory: Memory) -> bool:
    if type(operator) is not Copy or operator.inc or operator.dst is not current:
        return False
    bias = operator.src
    whole = operator.src_slice is None and operator.dst_slice is None and not bias.is_view
    return whole and bias.readonly and bias.shape == current.shape and memory.can_hold(bias)
