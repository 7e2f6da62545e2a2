"""Spiking LIF ensembles: encoding, the neurons and decoding in one pass over memory."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..compiler import Call, helper
from ..jobs import Job
from ..memory import Memory, aligned_zeros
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
from .currents import FIELDS, PIECE, CurrentTables, Piece, pieces, sum_currents

#: What the kernel knows of a piece of an ensemble, beyond its currents: counts, then places.
_OWN_FIELDS = "decoded", "observed", "decoders", "output", "voltage", "refractory"
_ROW = np.dtype([(name, np.int64) for name in (*FIELDS, *_OWN_FIELDS)])

Array = np.ndarray


@helper
def _integrate(current: Any, voltage: Any, refractory: Any, lif: tuple[Any, ...]) -> Any:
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
def _fire(current: Any, voltage: Any, refractory: Any, lif: tuple[Any, ...]) -> Any:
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
    everyone = (1 << lanes(voltages)) - 1
    for i in vectors(voltages, len(voltages)):
        if (
            bits(load(currents, i) <= min_voltage) & ~bits(load(voltages, i) != min_voltage)
            != everyone
        ):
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
        voltage, refractory = _integrate(*state, lif)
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
        spiked, voltage, refractory = _fire(*state, lif)
        store(voltages, i, voltage)
        store(refractories, i, refractory)
        store(spikes, i, where(spiked, splat(spikes, height), 0.0))


def lif_ensembles(
    memory: Array,
    table: Any,
    blocks: Array,
    weights: Array,
    terms: Array,
    targets: Array,
    scratch: Array,
    firing: Array,
    countdown: Array,
    interruptible: Array,
    dt: float,
    tau_rc: float,
    tau_ref: float,
    min_voltage: float,
    amplitude: float,
) -> None:
    """Each row of `blocks` is a range of pieces whose states are contiguous, and its size.

    A block's currents are at the start of `weights`. Its spikes go to `scratch` if only its own
    decoders need them. Of a silenced block, only the refractory times change.
    """
    lif, last_step, target = (dt, tau_rc, tau_ref, min_voltage), countdown[0] == 1, 0
    for block in range(len(blocks)):
        first, stop, neurons = blocks[block, 0], blocks[block, 1], blocks[block, 2]
        head = table[first]
        for row in range(first, stop):
            job = table[np.uint64(row)]
            sum_currents(memory, job, weights, terms, job.voltage - head.voltage)
            # `catch_up` could not recover terms, whose synapses will have moved on.
            kept = last_step or (job.term_count != 0 and interruptible[0] != 0)
            for i in vectors(memory, job.size if kept else 0):
                store(memory, job.current + i, load(weights, job.voltage - head.voltage + i))
        voltages = memory[head.voltage : head.voltage + neurons]
        refractories, shown = memory[head.refractory :], head.observed or last_step
        spikes = memory[head.output :] if shown else scratch
        if _is_silenced(voltages, weights, min_voltage):
            for i in vectors(memory, neurons):
                store(refractories, i, load(refractories, i) - dt)
                if shown:
                    store(spikes, i, splat(spikes, 0.0))
            target += blocks[block, 3]
            continue
        coming = weights[table[stop].inputs if stop < len(table) else len(weights) :]
        _step_block(voltages, refractories, weights, spikes, firing, lif, amplitude / dt, coming)
        for row in range(first, stop):
            job = table[np.uint64(row)]
            size, at = job.size, job.voltage - head.voltage
            for k in range(job.decoded):
                sums, decoder = splat(memory, 0.0), job.decoders + k * size
                for i in vectors(memory, size):
                    sums += load(spikes, at + i) * load(weights, decoder + i)
                memory[targets[np.uint64(target)]] += total(sums)
                target += 1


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
        voltage, refractory = _integrate(drive, *state, lif)
        spiked, voltage, refractory = _fire(drive, voltage, refractory, lif)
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

    return [memory.team.divide(costs, tuple(zip(*sums, strict=True)), bind)]


def _call(cut: list[tuple[Job, Piece]], memory: Memory, settings: tuple[float, ...]) -> Call:
    tables, rows, targets = CurrentTables(memory), [], []
    for job, piece in cut:
        ensemble = job.operator
        currents = tables.add(ensemble.drive, piece)
        decoders = piece.rows_of([op.A.initial_value.T for op in ensemble.decoders], memory)
        places = [memory.start(signal) + piece.first for signal in job.operands[:3]]
        own = decoders.shape[1], ensemble.observed, tables.weights.add(decoders.T), *places
        rows.append((*currents, *own))
        targets += [memory.start(y) + k for y in ensemble.incs for k in range(y.size)]
    table = np.array(rows, _ROW)
    arrays = table, _blocks(table), *tables.arrays(), np.array(targets, np.uint64)
    scratch = aligned_zeros(PIECE, memory.dtype), np.zeros(PIECE // memory.lanes, np.int64)
    flags = memory.countdown, memory.interruptible
    return Call(lif_ensembles, memory.array, *arrays, *scratch, *flags, *settings)


def _blocks(table: Array) -> Array:
    """Rows of (first piece, stop, neurons, decoded values), for alike pieces that follow on."""
    blocks, expected = [], None
    columns = ["size", "decoded", "observed", "output", "voltage", "refractory"]
    for row, (size, decoded, observed, *starts) in enumerate(table[columns].tolist()):
        if (observed, starts) != expected or blocks[-1][2] + size > PIECE:
            blocks.append([row, row, 0, 0])
        blocks[-1][1:] = row + 1, blocks[-1][2] + size, blocks[-1][3] + decoded
        expected = observed, [start + size for start in starts]
    return np.array(blocks)
