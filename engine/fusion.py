"""Gather what feeds an ensemble into one operator, and LIF neurons with that and their decoders."""

from collections import defaultdict
from collections.abc import Container, Sequence
from typing import Any

import numpy as np
from nengo.builder.neurons import SimNeurons
from nengo.builder.operator import Copy, DotInc, ElementwiseInc, Operator, Reset
from nengo.neurons import LIF

from .jobs import is_contiguous
from .kernels.products import FEW_ROWS, is_plain_product
from .liveness import steady_operators
from .memory import Memory
from .sizes import fits

#: With more dimensions than this, encoding is faster as a matrix product of its own.
_FEW_DIMENSIONS = 16
#: Larger ensembles keep their decoders apart, so that threads can share their neurons.
_MOST_DECODED_NEURONS = 8192
#: From this size on, an ensemble with a steady current gains more from that than from fusing.
_FEWEST_STEADY_NEURONS = 4096

#: The operators that touch each base signal.
Users = dict[Any, list[Any]]


class Drive(Operator):
    """The current into some neurons, as far as it comes from the operators absorbed here."""

    reads: Any  # Nengo's may be None

    def __init__(self, current: Any) -> None:
        super().__init__()
        self.current = current
        self.bias: Any = None  # without it, the kernel starts from what others put in the current
        self.encoder: Any = None
        self.gate: Any = None  # a narrow product straight into the neurons, such as inhibition
        self.gains: Any = None  # what the gate's product is multiplied by
        self.terms: list[tuple[Any, Any]] = []  # the gains and values of other such connections
        self.sets, self.incs, self.reads, self.updates = [current], [], [], []

    def absorb(self, feeders: Sequence[Any], users: Users, memory: Memory) -> list[Any]:
        """Take over the encoders and the connections among the `feeders`, and list them."""
        absorbed = []
        for operator in feeders:
            if not self.encoder and _is_narrow_product(operator, self.current, memory):
                self.encoder = operator
                self.reads = [*self.reads, operator.X]
            elif not _is_term(operator, self.current, memory):
                continue
            elif not self.gate and (gate := _sole_narrow_product(operator.X, users, memory)):
                self.gate, self.gains = gate, operator.A
                self.reads = [*self.reads, gate.X, operator.A]
            else:
                self.terms.append((operator.A, operator.X))
                self.reads = [*self.reads, operator.A, operator.X]
            absorbed.append(operator)
        return absorbed


class LIFEnsemble(Operator):
    """LIF neurons, and whichever of the operators around them their kernel has absorbed."""

    def __init__(self, neurons: Any) -> None:
        super().__init__(tag=neurons.tag)
        self.neurons = neurons
        self.drive = Drive(neurons.J)
        self.decoders: list[Any] = []
        self.observed = True  # whether another operator needs the spikes at every step
        self.steady = False  # whether it is left to `steady_lif`, and so absorbs nothing
        self.sets, self.incs, self.reads, self.updates = neurons.sets, [], [neurons.J], []

    def absorb_input(self, users: Users, taken: Container[Any], memory: Memory) -> list[Any]:
        """Take over the encoders, connections and bias, as far as possible, and list them."""
        current = self.neurons.J
        feeders = [operator for operator in users[current] if operator is not self.neurons]
        if any(signal.base is current for op in feeders for signal in (*op.reads, *op.updates)):
            return []  # they must find the current whole, before the neurons run
        if not any(current in operator.sets for operator in feeders):
            return []  # the current carries over from step to step
        absorbed = self.drive.absorb([op for op in feeders if op not in taken], users, memory)
        self.reads = [current, *self.drive.reads]
        others = [operator for operator in feeders if operator not in absorbed]
        if len(others) == 1 and _is_bias(others[0], current, memory):
            self.drive.bias = others[0].src
            return feeders
        return absorbed

    def absorb_output(self, users: list[Any], taken: Container[Any], memory: Memory) -> list[Any]:
        """Take over the small decoders among the other `users` of the spikes, and list them."""
        spikes = self.neurons.output
        for operator in users if spikes.size <= _MOST_DECODED_NEURONS else ():
            free = operator not in taken and _is_constant_product(operator, memory)
            if free and operator.X is spikes and operator.Y.size <= FEW_ROWS:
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
        neurons, lif, drive = self.neurons, self.neurons.neurons, self.drive
        if not self.observed:
            # A spike leaves more than tau_ref to wait, and the next step takes away all the excess.
            spiked = memory[neurons.state["refractory_time"]] > lif.tau_ref
            memory[neurons.output] = spiked * (lif.amplitude / dt)
        if drive.terms:  # then the kernel writes the current at every step
            return
        current = memory[neurons.J]
        if drive.bias:
            current[...] = memory[drive.bias]
        if drive.bias or has_run:
            for product, gains in (drive.encoder, None), (drive.gate, drive.gains):
                if product:
                    values = np.dot(memory[product.A], memory[product.X].ravel())
                    current += values * memory[gains] if gains else values


def lone_ensemble(operator: Any, memory: Memory) -> LIFEnsemble | None:
    """The operator with nothing absorbed, if it steps LIF neurons whose signals can be padded."""
    if type(operator) is not SimNeurons or type(operator.neurons) is not LIF:
        return None
    plain = (_is_vector(signal, memory) for signal in operator.all_signals)
    return LIFEnsemble(operator) if all(plain) and fits(operator) else None


def fuse_ensembles(operators: Sequence[Any], idle: Container[Any], memory: Memory) -> list[Any]:
    """Replace LIF neurons by `LIFEnsemble`s, and what feeds other neurons by `Drive`s."""
    users = defaultdict(list)
    for operator in operators:
        for base in {signal.base for signal in operator.all_signals}:
            users[base].append(operator)
    replacements: dict[Any, Any] = {}
    steady = steady_operators(operators)
    for operator in operators:
        ensemble = lone_ensemble(operator, memory)
        if ensemble and _can_run_ahead(operator, users, steady):
            ensemble.steady, replacements[operator] = True, ensemble
        elif ensemble:
            readers = [op for op in users[operator.output] if op is not operator and op not in idle]
            replacements |= dict.fromkeys(ensemble.absorb_input(users, replacements, memory))
            replacements |= dict.fromkeys(ensemble.absorb_output(readers, replacements, memory))
            replacements[operator] = ensemble
        elif type(operator) is SimNeurons and _is_vector(operator.J, memory):
            replacements |= _fuse_drive(operator.J, users, replacements, memory)
    kept = (replacements.get(operator, operator) for operator in operators)
    return [operator for operator in kept if operator is not None]


def _can_run_ahead(neurons: Any, users: Users, steady: Container[Any]) -> bool:
    """Whether many neurons have a steady current, and nothing else touches their state."""
    return (
        neurons.J.size >= _FEWEST_STEADY_NEURONS
        and all(operator is neurons or operator in steady for operator in users[neurons.J])
        and all(users[signal] == [neurons] for signal in neurons.state.values())
        and not any(s.base is neurons.output for op in users[neurons.output] for s in op.incs)
    )


def _fuse_drive(
    current: Any, users: Users, taken: Container[Any], memory: Memory
) -> dict[Any, Any]:
    """A `Drive` in place of the copy of the bias, and None in place of what else it absorbs."""
    feeders = [operator for operator in users[current] if operator not in taken]
    copy = next((operator for operator in feeders if _is_bias(operator, current, memory)), None)
    if copy is None:
        return {}
    drive = Drive(current)
    drive.bias = copy.src
    return {**dict.fromkeys(drive.absorb(feeders, users, memory)), copy: drive}


def _is_vector(signal: Any, memory: Memory) -> bool:
    return not signal.is_view and signal.ndim == 1 and memory.can_hold(signal)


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


def _is_term(operator: Any, current: Any, memory: Memory) -> bool:
    """Whether the operator multiplies one value for each neuron by a gain, into the current."""
    if type(operator) is not ElementwiseInc or operator.Y is not current:
        return False
    gains, values = operator.A, operator.X
    alike = gains.shape == values.shape == current.shape and is_contiguous(values)
    return alike and _is_vector(gains, memory) and memory.can_hold(values)


def _sole_narrow_product(signal: Any, users: Users, memory: Memory) -> Any:
    """The narrow product that is all that the signal holds, if any.

    The product's own operators stay in the model, where they are idle unless probed.
    """
    writers = [
        op
        for op in users[signal.base]
        if any(s.base is signal for s in (*op.sets, *op.incs, *op.updates))
    ]
    if len(writers) != 2:
        return None
    reset, product = writers
    cleared = type(reset) is Reset and reset.dst is signal and reset.value == 0
    return product if cleared and _is_narrow_product(product, signal, memory) else None


def _is_bias(operator: Any, current: Any, memory: Memory) -> bool:
    if type(operator) is not Copy or operator.inc or operator.dst is not current:
        return False
    bias = operator.src
    whole = operator.src_slice is None and operator.dst_slice is None and not bias.is_view
    return whole and bias.readonly and bias.shape == current.shape and memory.can_hold(bias)
