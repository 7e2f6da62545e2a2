"""Spiking LIF ensembles: encoding, the neurons and decoding in one pass over memory."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..compiler import Call, helper
from ..jobs import Job
from ..memory import Memory, aligned_zeros, record_type
from ..simd import (
    bits,
    lanes,
    load,
    load_first,
    magnitude,
    prefetch,
    splat,
    store,
    store_first,
    total,
    vectors,
    where,
)
from ..vector_math import SERIES_RADIUS, small_expm1, small_log1p
from .currents import (
    FIELDS,
    PIECE,
    CurrentTables,
    Piece,
    is_scalar,
    pieces,
    scalar_table,
    sum_currents,
    sum_scalar_currents,
)

#: The places of a piece's state, after what makes its currents.
_PIECE = record_type(*FIELDS, "observed", "output", "voltage", "refractory")
#: One decoded value of a piece: its places in `memory`, in `weights` and in the block.
_SUM = record_type("target", "decoder", "at", "size")
#: Neighbouring pieces that are stepped together, their sums, and whether each `is_scalar`.
_BLOCK = record_type("first", "stop", "first_sum", "stop_sum", "neurons", "scalar")

Array = np.ndarray


@helper
def integrate(current: Any, voltage: Any, refractory: Any, lif: tuple[Any, ...]) -> Any:
    """The first half of a step of `nengo.LIF`, for a vector of neurons: charge the membrane."""
    dt, tau_rc, _, min_voltage = lif
    refractory -= dt
    # The part of this step that lies after the refractory period, in units of -tau_rc.
    whole = dt / tau_rc
    awake = refractory * (1 / tau_rc) - whole
    awake = where(awake < 0.0, awake, 0.0)
    awake = where(awake > -whole, awake, -whole)
    voltage -= (current - voltage) * small_expm1(awake, whole <= SERIES_RADIUS)
    return where(voltage < min_voltage, min_voltage, voltage), refractory


@helper
def fire(current: Any, voltage: Any, refractory: Any, lif: tuple[Any, ...]) -> Any:
    """The second half, which changes only the neurons above threshold."""
    dt, tau_rc, tau_ref, _ = lif
    spiked = voltage > 1.0
    # How long ago the voltage crossed 1 follows from how far it overshot.
    overshoot = where(spiked, (1.0 - voltage) / (current - 1.0), 0.0)
    since = small_log1p(overshoot, bits(magnitude(overshoot) > SERIES_RADIUS) == 0)
    refractory = where(spiked, (tau_ref + dt) + tau_rc * since, refractory)
    return spiked, where(spiked, 0.0, voltage), refractory


@helper
def _is_silenced(voltages: Array, currents: Array, min_voltage: float) -> bool:
    """Whether every neuron lies at the lowest voltage, with a current that holds it there."""
    for i in vectors(voltages, len(voltages)):
        voltage = where(load(currents, i) <= min_voltage, load(voltages, i), np.inf)
        if bits(voltage != min_voltage):
            return False
    return True


@helper
def _step_block(
    voltages: Array,
    refractories: Array,
    currents: Array,
    spikes: Array,
    firing: Array,
    lif: tuple[Any, ...],
    height: float,
    coming: Array,
) -> None:
    """Two short loops overlap better than one long one, and the second skips silent vectors.

    Meanwhile the next block's state and its weights, `coming`, are fetched from memory.
    """
    count, size = 0, len(voltages)
    for i in vectors(voltages, size):
        prefetch(voltages, size + i)
        prefetch(refractories, size + i)
        state = load(currents, i), load(voltages, i), load(refractories, i)
        voltage, refractory = integrate(*state, lif)
        store(voltages, i, voltage)
        store(refractories, i, refractory)
        store(spikes, i, splat(spikes, 0.0))
        firing[np.uint64(count)] = i
        count += bits(voltage > 1.0) != 0
    for k in range(count):
        i = firing[k]
        for row in range(3):  # a bias, an encoder and a decoder
            prefetch(coming, (3 * k + row) * lanes(coming))
        state = load(currents, i), load(voltages, i), load(refractories, i)
        spiked, voltage, refractory = fire(*state, lif)
        store(voltages, i, voltage)
        store(refractories, i, refractory)
        store(spikes, i, where(spiked, splat(spikes, height), 0.0))


@helper
def _decode(memory: Array, sums: Any, spikes: Array, weights: Array) -> None:
    """Add what a block's `spikes` stand for to the targets of its `sums`."""
    for row in range(len(sums)):
        job = sums[row]
        value, at, decoder = splat(memory, 0.0), job.at, job.decoder
        for i in vectors(memory, job.size):
            value += load(spikes, at + i) * load(weights, decoder + i)
        memory[np.uint64(job.target)] += total(value)


def lif_ensembles(
    memory: Array,
    blocks: Any,
    table: Any,
    scalars: Any,
    sums: Any,
    weights: Array,
    terms: Array,
    scratch: Array,
    firing: Array,
    countdown: Array,
    interruptible: Array,
    watched: int,
    dt: float,
    tau_rc: float,
    tau_ref: float,
    min_voltage: float,
    amplitude: float,
) -> None:
    """Step each block in turn. Its currents are at the start of `weights`.

    A block's spikes go to `scratch` if only its own decoders need them. Of a silenced block, only
    the refractory times change.
    """
    lif, height = (dt, tau_rc, tau_ref, min_voltage), amplitude / dt
    last_step = watched != 0 and countdown[0] == 1
    for number in range(len(blocks)):
        block = blocks[number]
        first, stop, neurons = block.first, block.stop, block.neurons
        head = table[np.uint64(first)]
        if block.scalar and not last_step:
            sum_scalar_currents(memory, scalars[first:stop], weights, head.gate_dimensions)
        else:
            for row in range(first, stop):
                job = table[np.uint64(row)]
                at = job.voltage - head.voltage
                sum_currents(memory, job, weights, terms, at)
                # `catch_up` could not recover terms, whose synapses will have moved on.
                kept = last_step or (job.term_count != 0 and interruptible[0] != 0)
                for i in vectors(memory, job.size if kept else 0):
                    store(memory, job.current + i, load(weights, at + i))
        voltages = memory[head.voltage : head.voltage + neurons]
        refractories, shown = memory[head.refractory :], head.observed or last_step
        spikes = memory[head.output :] if shown else scratch
        if _is_silenced(voltages, weights, min_voltage):
            for i in vectors(memory, neurons):
                store(refractories, i, load(refractories, i) - dt)
                if shown:
                    store(spikes, i, splat(spikes, 0.0))
            continue
        coming = weights[table[stop].inputs if stop < len(table) else len(weights) :]
        _step_block(voltages, refractories, weights, spikes, firing, lif, height, coming)
        _decode(memory, sums[block.first_sum : block.stop_sum], spikes, weights)


def adaptive_lif(
    current: np.ndarray,
    output: np.ndarray,
    voltages: np.ndarray,
    refractories: np.ndarray,
    adaptations: np.ndarray,
    dt: float,
    tau_rc: float,
    tau_ref: float,
    min_voltage: float,
    amplitude: float,
    tau_n: float,
    inc_n: float,
) -> None:
    for i in range(0, len(current), lanes(current)):
        left = len(current) - i
        adaptation = load_first(adaptations, i, left)
        drive, lif = load_first(current, i, left) - adaptation, (dt, tau_rc, tau_ref, min_voltage)
        state = load_first(voltages, i, left), load_first(refractories, i, left)
        voltage, refractory = integrate(drive, *state, lif)
        spiked, voltage, refractory = fire(drive, voltage, refractory, lif)
        spikes = where(spiked, splat(output, amplitude / dt), 0.0)
        store_first(output, i, left, spikes)
        store_first(voltages, i, left, voltage)
        store_first(refractories, i, left, refractory)
        store_first(adaptations, i, left, adaptation + dt / tau_n * (inc_n * spikes - adaptation))


def plan_ensemble(ensemble: Any, dt: float) -> Job:
    neurons, lif, drive = ensemble.neurons, ensemble.neurons.neurons, ensemble.drive
    state = neurons.state["voltage"], neurons.state["refractory_time"]
    gains = [signal for signal in (drive.gains, *(term[0] for term in drive.terms)) if signal]
    settings = dt, lif.tau_rc, lif.tau_ref, lif.min_voltage, lif.amplitude
    operands = neurons.output, *state, neurons.J, *gains
    return Job(ensemble, bind_ensembles, operands, tuple(map(float, settings)))


def bind_ensembles(jobs: Sequence[Job], memory: Memory, *settings: float) -> list[Any]:
    # A thread takes an ensemble with decoders whole, since its pieces add to the same sums.
    tasks: list[list[tuple[Job, Piece]]] = []
    for job in jobs:
        cut = [(job, piece) for piece in pieces(job.operator, job.operands[0].size)]
        tasks += [cut] if job.operator.decoders else [[piece] for piece in cut]
    costs = np.array([6 * sum(piece.neurons for _, piece in task) for task in tasks])
    sums = [
        (k, memory.start(y), y.size) for k, t in enumerate(tasks) for y in t[0][0].operator.incs
    ]

    def bind(some: slice) -> Call:
        return _call([piece for task in tasks[some] for piece in task], memory, settings)

    return [memory.team.divide(costs, list(np.transpose(sums)), bind)]


def _call(cut: list[tuple[Job, Piece]], memory: Memory, settings: tuple[float, ...]) -> Call:
    tables, rows, decoders = CurrentTables(memory), [], []
    for job, piece in cut:
        ensemble = job.operator
        places = [memory.start(signal) + piece.first for signal in job.operands[:3]]
        rows.append((*tables.add(ensemble.drive, piece), ensemble.observed, *places))
        matrix = piece.rows_of([op.A.initial_value.T for op in ensemble.decoders], memory)
        targets = [memory.start(y) + k for y in ensemble.incs for k in range(y.size)]
        start = tables.weights.add(matrix.T)
        decoders.append([(target, start + k * len(matrix)) for k, target in enumerate(targets)])
    table = np.array(rows, _PIECE)
    blocks, sums = _blocks(table, decoders)
    arrays = blocks, table, scalar_table(table), sums, *tables.arrays()
    scratch = aligned_zeros(PIECE, memory.dtype), np.zeros(PIECE // memory.lanes, np.int64)
    flags = memory.countdown, memory.interruptible, memory.watched
    return Call(lif_ensembles, memory.array, *arrays, *scratch, *flags, *settings)


def _blocks(table: Array, decoders: list[list[tuple[int, int]]]) -> tuple[Array, Array]:
    """Gather alike pieces that follow on, and list the sums that their `decoders` make."""
    blocks, sums, expected, neurons = [], [], None, 0
    columns = ["size", "observed", "gate_dimensions", "output", "voltage", "refractory"]
    scalar = is_scalar(table).tolist()
    for row, (size, observed, gated, *starts) in enumerate(table[columns].tolist()):
        kind = observed, gated, scalar[row]
        if (kind, starts) != expected or neurons + size > PIECE:
            first, first_sum, neurons = row, len(sums), 0
        else:
            first, _, first_sum, *_ = blocks.pop()
        sums += [(*places, neurons, size) for places in decoders[row]]
        neurons += size
        blocks.append((first, row + 1, first_sum, len(sums), neurons, scalar[row]))
        expected = kind, [start + size for start in starts]
    return np.array(blocks, _BLOCK), np.array(sums, _SUM)
