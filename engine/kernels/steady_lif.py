"""Large LIF layers whose currents stay the same throughout a run, such as those on a held image.

Most of their neurons are often below threshold. The run's first step takes those straight to its
end, by the same arithmetic, and the later steps visit only the others.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..compiler import FIRST_STEP, Call
from ..jobs import Job, starts
from ..memory import Memory
from ..simd import bits, load, splat, store, where
from ..vector_math import SERIES_RADIUS, small_expm1
from .lif import fire, integrate

Array = np.ndarray

#: The columns of `places`, which has a row for each vector of neurons.
_OUTPUT, _VOLTAGE, _REFRACTORY, _CURRENT = range(4)
#: The work for each neuron, where copying a number is 1.
_COST = 4


def settle_quiet(
    memory: Array,
    places: Array,
    awake: Array,
    countdown: Array,
    interruptible: Array,
    dt: float,
    tau_rc: float,
    min_voltage: float,
) -> None:
    """Step to the end the vectors that cannot fire. `awake` gets the others' count, then rows."""
    steps, whole, count = 1 if interruptible[0] else countdown[0], dt / tau_rc, 0
    change = small_expm1(splat(memory, -whole), whole <= SERIES_RADIUS)
    for row in range(len(places)):
        current = load(memory, places[row, _CURRENT])
        voltage = load(memory, places[row, _VOLTAGE])
        refractory = load(memory, places[row, _REFRACTORY])
        if bits(current > 1.0) | bits(voltage > 1.0) | bits(refractory > 0.0):
            count += 1
            awake[count] = row
            continue
        for _ in range(steps):
            voltage -= (current - voltage) * change
            voltage = where(voltage < min_voltage, min_voltage, voltage)
            refractory -= dt
        store(memory, places[row, _VOLTAGE], voltage)
        store(memory, places[row, _REFRACTORY], refractory)
        store(memory, places[row, _OUTPUT], splat(memory, 0.0))
    awake[0] = count


def step_awake(
    memory: Array,
    places: Array,
    awake: Array,
    dt: float,
    tau_rc: float,
    tau_ref: float,
    min_voltage: float,
    amplitude: float,
) -> None:
    lif, height = (dt, tau_rc, tau_ref, min_voltage), splat(memory, amplitude / dt)
    for k in range(1, awake[0] + 1):
        row = awake[k]
        current = load(memory, places[row, _CURRENT])
        state = load(memory, places[row, _VOLTAGE]), load(memory, places[row, _REFRACTORY])
        spiked, voltage, refractory = fire(current, *integrate(current, *state, lif), lif)
        store(memory, places[row, _VOLTAGE], voltage)
        store(memory, places[row, _REFRACTORY], refractory)
        store(memory, places[row, _OUTPUT], where(spiked, height, 0.0))


def bind_steady(jobs: Sequence[Job], memory: Memory, *settings: float) -> list[Any]:
    dt, tau_rc, _, min_voltage, _ = settings
    layers = [row[1:] + np.arange(0, row[0], memory.lanes)[:, None] for row in starts(jobs, memory)]
    places, flags = np.concatenate(layers), (memory.countdown, memory.interruptible)
    settling, stepping = [], []
    for part in np.array_split(places, memory.team.count(_COST * memory.lanes * len(places))):
        arrays = memory.array, part, np.zeros(len(part) + 1, np.uint32)
        settling.append(Call(settle_quiet, *arrays, *flags, dt, tau_rc, min_voltage))
        stepping.append(Call(step_awake, *arrays, *settings))
    first = memory.team.together(settling)
    first.when = FIRST_STEP
    return [first, memory.team.together(stepping)]
