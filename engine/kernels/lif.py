"""Spiking LIF ensembles: encoding, the neurons and decoding in one pass over memory."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..compiler import Call, helper
from ..jobs import Job
from ..memory import Constants, Memory, aligned_zeros, padded_rows, round_up
from ..simd import (
    bits,
    expm1,
    lanes,
    load,
    load_first,
    log1p,
    prefetch,
    splat,
    store,
    store_first,
    total,
    vectors,
    where,
)

#: Ensembles are taken in blocks of about this many neurons, whose scratch values stay in cache.
_BLOCK = 1024

#: What the kernel knows of one ensemble: counts, then places in `weights`, then in `memory`.
_COUNTS = "size", "has_bias", "dimensions", "gate_dimensions", "decoded", "observed"
_PLACES = "source", "gate", "gains", "current", "output", "voltage", "refractory"
_ROW = np.dtype([(name, np.int64) for name in (*_COUNTS, "inputs", "decoders", *_PLACES)])

Array = np.ndarray


@helper
def _integrate(current: Any, voltage: Any, refractory: Any, lif: tuple[Any, ...]) -> Any:
    """The first half of a step of `nengo.LIF`, for a vector of neurons: charge the membrane."""
    dt, tau_rc, _, min_voltage = lif
    refractory -= dt
    awake = dt - refractory  # the part of this step that lies after the refractory period
    awake = where(awake > 0.0, awake, 0.0)
    awake = where(awake < dt, awake, dt)
    voltage -= (current - voltage) * expm1(awake * (-1 / tau_rc))
    return where(voltage < min_voltage, min_voltage, voltage), refractory


@helper
def _fire(current: Any, voltage: Any, refractory: Any, lif: tuple[Any, ...]) -> Any:
    """The second half, which changes only the neurons above threshold."""
    dt, tau_rc, tau_ref, _ = lif
    spiked = voltage > 1.0
    # How long ago the voltage crossed 1 follows from how far it overshot.
    overshoot = where(spiked, (1.0 - voltage) / (current - 1.0), 0.0)
    refractory = where(spiked, (tau_ref + dt) + tau_rc * log1p(overshoot), refractory)
    return spiked, where(spiked, 0.0, voltage), refractory


@helper
def _encode(memory: Array, job: Any, weights: Array, currents: Array, at: int) -> None:
    """`weights` holds a row for the bias, then one for each dimension of the input and the gate."""
    size, row, first = job.size, job.inputs, 0
    if job.has_bias and job.dimensions:
        value = memory[np.uint64(job.source)]
        for i in vectors(memory, size):
            store(currents, at + i, load(weights, row + i) + value * load(weights, row + size + i))
        first = 1
    else:
        origin, start = (weights, row) if job.has_bias else (memory, job.current)
        for i in vectors(memory, size):
            store(currents, at + i, load(origin, start + i))
    row += job.has_bias * size
    for k in range(first, job.dimensions):
        value = memory[np.uint64(job.source + k)]
        for i in vectors(memory, size):
            term = value * load(weights, row + k * size + i)
            store(currents, at + i, load(currents, at + i) + term)
    row, gains = row + job.dimensions * size, job.gains
    for k in range(job.gate_dimensions):
        value = memory[np.uint64(job.gate + k)]
        for i in vectors(memory, size if value else 0):
            term = load(memory, gains + i) * (value * load(weights, row + k * size + i))
            store(currents, at + i, load(currents, at + i) + term)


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
    for i in range(0, size, lanes(voltages)):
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
    targets: Array,
    currents: Array,
    spikes: Array,
    firing: Array,
    countdown: Array,
    dt: float,
    tau_rc: float,
    tau_ref: float,
    min_voltage: float,
    amplitude: float,
) -> None:
    """Each row of `blocks` is a range of ensembles whose states are contiguous, and its size."""
    lif, last_step, target = (dt, tau_rc, tau_ref, min_voltage), countdown[0] == 1, 0
    for block in range(len(blocks)):
        first, stop, neurons = blocks[block, 0], blocks[block, 1], blocks[block, 2]
        voltage, refractory = table[first].voltage, table[first].refractory
        for row in range(first, stop):
            job = table[np.uint64(row)]
            _encode(memory, job, weights, currents, job.voltage - voltage)
        state = memory[voltage : voltage + neurons], memory[refractory : refractory + neurons]
        coming = weights[table[stop].inputs if stop < len(table) else len(weights) :]
        _step_block(*state, currents, spikes, firing, lif, amplitude / dt, coming)
        for row in range(first, stop):
            job = table[np.uint64(row)]
            size, at = job.size, job.voltage - voltage
            for k in range(job.decoded):
                sums, decoder = splat(memory, 0.0), job.decoders + k * size
                for i in vectors(memory, size):
                    sums += load(spikes, at + i) * load(weights, decoder + i)
                memory[targets[np.uint64(target)]] += total(sums)
                target += 1
            if job.observed or last_step:
                output, current = job.output, job.current
                for i in vectors(memory, size):
                    store(memory, output + i, load(spikes, at + i))
                    store(memory, current + i, load(currents, at + i))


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
    neurons, lif = ensemble.neurons, ensemble.neurons.neurons
    state = neurons.state["voltage"], neurons.state["refractory_time"]
    settings = dt, lif.tau_rc, lif.tau_ref, lif.min_voltage, lif.amplitude
    # Operands of one batch must line up, so an ensemble without gains repeats another.
    operands = ensemble.gains or neurons.J, neurons.J, neurons.output, *state
    return Job(ensemble, bind_ensembles, operands, tuple(map(float, settings)))


def bind_ensembles(jobs: Sequence[Job], memory: Memory, *settings: float) -> list[Any]:
    weights, rows, targets = Constants(memory.dtype), [], []

    def stacked(matrices: list[np.ndarray], neurons: int) -> np.ndarray:
        columns = np.concatenate([np.empty((neurons, 0)), *matrices], axis=1)
        return padded_rows(columns, memory.lanes, memory.dtype)

    for job in jobs:
        ensemble, neurons = job.operator, job.operator.neurons.J.size
        products = ensemble.encoder, ensemble.gate
        inputs = [ensemble.bias.initial_value[:, None]] if ensemble.bias else []
        inputs += [product.A.initial_value for product in products if product]
        decoders = stacked([decoder.A.initial_value.T for decoder in ensemble.decoders], neurons)
        targets += [memory.start(y) + k for y in ensemble.incs for k in range(y.size)]
        rows.append(
            (
                round_up(neurons, memory.lanes),
                ensemble.bias is not None,
                *(product.X.size if product else 0 for product in products),
                decoders.shape[1],
                ensemble.observed,
                weights.add(stacked(inputs, neurons).T),
                weights.add(decoders.T),
                *(memory.start(product.X) if product else 0 for product in products),
                *map(memory.start, job.operands),
            )
        )
    table = np.array(rows, _ROW)
    blocks = _blocks(table)
    largest = blocks[:, 2].max()
    scratch = [aligned_zeros(largest, dtype) for dtype in (memory.dtype, memory.dtype, np.int64)]
    arrays = table, blocks, weights.array(), np.array(targets, np.uint64), *scratch
    return [Call(lif_ensembles, memory.array, *arrays, memory.countdown, *settings)]


def _blocks(table: Array) -> Array:
    blocks, ends = [], None
    for row, (size, *starts) in enumerate(table[["size", "voltage", "refractory"]].tolist()):
        if starts != ends or blocks[-1][2] + size > _BLOCK:
            blocks.append([row, row, 0])
        blocks[-1][1:] = row + 1, blocks[-1][2] + size
        ends = [start + size for start in starts]
    return np.array(blocks)
