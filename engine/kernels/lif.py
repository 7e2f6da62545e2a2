"""Spiking LIF ensembles: encoding, the neurons and decoding in one pass over memory."""

from collections import defaultdict
from collections.abc import Container, Sequence
from typing import Any

import numpy as np
from nengo.builder.neurons import SimNeurons
from nengo.builder.operator import Copy, DotInc, Operator
from nengo.neurons import LIF

from ..compiler import Call, helper
from ..jobs import Job
from ..memory import Memory, aligned_zeros, round_up
from ..simd import expm1, lanes, load, log1p, splat, store, total, where
from .products import FEW_ROWS, is_plain_product

#: With more dimensions than this, encoding is faster as a matrix product of its own.
_FEW_DIMENSIONS = 16


@helper
def _advance(current: Any, voltage: Any, refractory: Any, constants: tuple[Any, ...]) -> Any:
    """One step of `nengo.LIF`, for a vector of neurons."""
    dt, tau_rc, tau_ref, min_voltage = constants
    refractory -= dt
    awake = dt - refractory  # the part of this step that lies after the refractory period
    awake = where(awake > 0.0, awake, 0.0)
    awake = where(awake < dt, awake, dt)
    voltage -= (current - voltage) * expm1(awake * (-1 / tau_rc))
    spiked = voltage > 1.0
    # How long ago the voltage crossed 1 follows from how far it overshot.
    overshoot = where(spiked, (1.0 - voltage) / (current - 1.0), 0.0)
    refractory = where(spiked, (tau_ref + dt) + tau_rc * log1p(overshoot), refractory)
    voltage = where(spiked, 0.0, where(voltage < min_voltage, min_voltage, voltage))
    return spiked, voltage, refractory


def lif_ensembles(
    memory: np.ndarray,
    table: np.ndarray,
    weights: np.ndarray,
    targets: np.ndarray,
    spikes: np.ndarray,
    countdown: np.ndarray,
    dt: float,
    tau_rc: float,
    tau_ref: float,
    min_voltage: float,
    amplitude: float,
) -> None:
    """`weights` and `targets` hold each ensemble's encoders and decoders in the order of use."""
    width, constants = lanes(memory), (dt, tau_rc, tau_ref, min_voltage)
    height, last_step = splat(memory, amplitude / dt), countdown[0] == 1
    weight = target = 0
    for row in range(len(table)):
        size, dimensions, decoded = table[row, 0], table[row, 1], table[row, 2]
        observed, source, currents = table[row, 3] or last_step, table[row, 4], table[row, 5]
        output, voltages, refractories = table[row, 6], table[row, 7], table[row, 8]
        background = table[row, 9]
        for i in range(0, size, width):
            current = load(memory, background + i)
            for k in range(dimensions):
                current += memory[np.uint64(source + k)] * load(weights, weight)
                weight += width
            spiked, voltage, refractory = _advance(
                current, load(memory, voltages + i), load(memory, refractories + i), constants
            )
            store(memory, voltages + i, voltage)
            store(memory, refractories + i, refractory)
            store(spikes, i, where(spiked, height, 0.0))
            if observed:
                store(memory, output + i, where(spiked, height, 0.0))
                store(memory, currents + i, current)
        for _ in range(decoded):
            sums = splat(memory, 0.0)
            for i in range(0, size, width):
                sums += load(spikes, i) * load(weights, weight + i)
            memory[targets[target]] += total(sums)
            weight += size
            target += 1


class LIFEnsemble(Operator):
    """LIF neurons, and whichever of the operators around them their kernel has absorbed."""

    def __init__(self, neurons: Any) -> None:
        super().__init__(tag=neurons.tag)
        self.neurons = neurons
        self.background = neurons.J  # the current before encoding
        self.encoder: Any = None
        self.decoders: list[Any] = []
        self.observed = True  # whether any other operator reads the spikes
        self.sets, self.incs, self.reads, self.updates = neurons.sets, [], [neurons.J], []

    def absorb(
        self, users: dict[Any, list[Any]], taken: Container[Any], memory: Memory
    ) -> list[Any]:
        """Take over the bias, the encoders and small decoders where possible, and list them."""
        current, output = self.neurons.J, self.neurons.output
        absorbed = []
        feeders = [operator for operator in users[current] if operator is not self.neurons]
        # Anything else that looks at the current must find it whole before the neurons run.
        if not any(s.base is current for op in feeders for s in (*op.reads, *op.updates)):
            for operator in feeders:
                small = _is_constant_product(operator, memory) and operator.Y is current
                if small and operator.X.size <= _FEW_DIMENSIONS and operator not in taken:
                    self.encoder = operator
                    self.reads = [current, operator.X]
                    absorbed.append(operator)
                    break
            others = [operator for operator in feeders if operator is not self.encoder]
            if len(others) == 1 and _is_bias(others[0], current, memory):
                self.background = others[0].src
                absorbed += others

        readers = [operator for operator in users[output] if operator is not self.neurons]
        for operator in readers:
            small = _is_constant_product(operator, memory) and operator.Y.size <= FEW_ROWS
            if small and operator.X is output and operator not in taken:
                self.decoders.append(operator)
        self.incs = [decoder.Y for decoder in self.decoders]
        self.observed = len(self.decoders) < len(readers)
        return absorbed + self.decoders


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


def fuse_ensembles(operators: Sequence[Any], memory: Memory, absorb: bool) -> list[Any]:
    """Replace LIF neurons, and if `absorb` the operators around them, by `LIFEnsemble`s."""
    users = defaultdict(list)
    for operator in operators:
        for base in {signal.base for signal in operator.all_signals}:
            users[base].append(operator)
    replacements: dict[Any, Any] = {}
    for operator in operators:
        if type(operator) is not SimNeurons or type(operator.neurons) is not LIF:
            continue
        if all(not s.is_view and s.ndim == 1 and memory.can_hold(s) for s in operator.all_signals):
            ensemble = replacements[operator] = LIFEnsemble(operator)
            if absorb:
                replacements.update(dict.fromkeys(ensemble.absorb(users, replacements, memory)))
    kept = (replacements.get(operator, operator) for operator in operators)
    return [operator for operator in kept if operator is not None]


def plan_ensemble(ensemble: LIFEnsemble, dt: float) -> Job:
    neurons, lif = ensemble.neurons, ensemble.neurons.neurons
    state = neurons.state["voltage"], neurons.state["refractory_time"]
    settings = dt, lif.tau_rc, lif.tau_ref, lif.min_voltage, lif.amplitude
    operands = neurons.J, neurons.output, *state, ensemble.background
    return Job(ensemble, bind_ensembles, operands, tuple(map(float, settings)))


def bind_ensembles(jobs: Sequence[Job], memory: Memory, *settings: float) -> list[Any]:
    table, targets = [], []
    for job in jobs:
        ensemble = job.operator
        size = round_up(ensemble.neurons.J.size, memory.lanes)
        source = ensemble.encoder.X if ensemble.encoder else None
        places = [memory.start(y) + row for y in ensemble.incs for row in range(y.size)]
        targets += places
        counts = size, source.size if source else 0, len(places), ensemble.observed
        table.append([*counts, memory.start(source) if source else 0])
        table[-1] += map(memory.start, job.operands)

    weights = aligned_zeros(sum(row[0] * (row[1] + row[2]) for row in table), memory.dtype)
    at = 0
    for job, (size, dimensions, *_) in zip(jobs, table, strict=True):
        if dimensions:
            encoders = job.operator.encoder.A.initial_value
            padded = np.zeros((size, dimensions), memory.dtype)
            padded[: len(encoders)] = encoders
            by_vector = padded.reshape(-1, memory.lanes, dimensions).transpose(0, 2, 1)
            weights[at : at + padded.size] = by_vector.ravel()
            at += padded.size
        for decoder in job.operator.decoders:
            for row in decoder.A.initial_value:
                weights[at : at + len(row)] = row
                at += size
    spikes = aligned_zeros(max(row[0] for row in table), memory.dtype)
    arrays = np.array(table), weights, np.array(targets, np.uint64), spikes, memory.countdown
    return [Call(lif_ensembles, memory.array, *arrays, *settings)]
