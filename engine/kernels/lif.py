"""Spiking LIF ensembles: encoding, the neurons and decoding in one pass over memory."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..compiler import Call, helper
from ..jobs import Job
from ..memory import Memory, aligned_zeros, round_up
from ..simd import expm1, lanes, load, load_first, log1p, splat, store, store_first, total, where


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
        spiked, voltage, refractory = _advance(
            load_first(current, i, left) - adaptation,
            load_first(voltages, i, left),
            load_first(refractories, i, left),
            (dt, tau_rc, tau_ref, min_voltage),
        )
        spikes = where(spiked, splat(output, amplitude / dt), 0.0)
        store_first(output, i, left, spikes)
        store_first(voltages, i, left, voltage)
        store_first(refractories, i, left, refractory)
        store_first(adaptations, i, left, adaptation + dt / tau_n * (inc_n * spikes - adaptation))


def plan_ensemble(ensemble: Any, dt: float) -> Job:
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
