"""PoissonSpiking and StochasticSpiking. Each ensemble draws the numbers that it would in Nengo."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from nengo.neurons import PoissonSpiking, StochasticSpiking

from ..compiler import Call, helper
from ..jobs import Job, is_contiguous, starts
from ..memory import Memory, aligned_zeros, round_up
from ..simd import (
    bits,
    floor,
    lanes,
    load,
    load_first,
    lowest_bit,
    magnitude,
    splat,
    store,
    store_first,
    vectors,
    where,
)
from .activity import active_list, clear, find_active
from .twister import DRAWS, GENERATOR, continue_from, refill

Array = np.ndarray

#: From this mean on, NumPy samples Poisson counts by rejection. From the second, it refuses.
_MANY, _TOO_MANY = 10.0, 9.2e18


@helper
def _accepted(mean: float, u: float, v: float) -> float:
    """A count from two draws, or -1: one try of the transformed rejection of Hörmann (1993)."""
    b = 0.931 + 2.53 * math.sqrt(mean)
    a, margin = -0.059 + 0.02483 * b, 0.5 - abs(u - 0.5)
    count = np.floor((2 * a / margin + b) * (u - 0.5) + mean + 0.43)
    if margin >= 0.07 and v <= 0.9277 - 3.6224 / (b - 2):
        return count
    if count < 0 or (margin < 0.013 and v > margin):
        return -1.0
    hat = math.log(v) + math.log(1.1239 + 1.1328 / (b - 3.4)) - math.log(a / margin**2 + b)
    return count if hat <= count * math.log(mean) - mean - math.lgamma(count + 1) else -1.0


@helper
def _poisson(generator: Any, mean: float) -> float:
    """A small mean's count is how many draws multiply before their product falls to exp(-mean)."""
    limit, count, product, pending = math.exp(-mean), 0.0, 1.0, -1.0
    while True:
        if generator.used == DRAWS:
            refill(generator)
        draw = generator.draws[np.uint64(generator.used)]
        generator.used += 1
        if mean < _MANY:
            product *= draw
            if product <= limit:
                return count
            count += 1
        elif pending < 0:
            pending = draw
        else:
            count, pending = _accepted(mean, pending, draw), -1.0
            if count >= 0:
                return count


@helper
def _sample(
    generator: Any, means: Array, lower: Array, active: Array, spikes: Array, height: float
) -> None:
    """Give the `active` neurons their spikes, taking the draws in NumPy's order.

    exp(-mean) lies between `lower` and ``lower + mean**4 / 24``, which settles nearly every count.
    Most are 0 and take one draw, so whole vectors of neurons are passed over at once.
    """
    k, used, draws, width = 0, generator.used, generator.draws, lanes(means)
    while k < len(active):
        may_fire = bits(load(draws, used) > load(lower, k))
        may_fire |= bits(load(draws, used + width) > load(lower, k + width)) << width
        silent = lowest_bit(may_fire | 1 << min(2 * width, len(active) - k, DRAWS - used))
        k, used = k + silent, used + silent
        if silent == 2 * width or k == len(active):
            continue
        mean, low = means[np.uint64(k)], lower[np.uint64(k)]
        high, product = low + mean**4 * (1 / 24), draws[np.uint64(used)]
        count = 0
        while product > high and used + count < DRAWS:
            count += 1
            product *= draws[np.uint64(used + count)]
        if product <= low and used + count < DRAWS:
            used += count + 1
        else:
            generator.used = used
            count = int(_poisson(generator, mean))
            used = generator.used
        i = active[np.uint64(k)]
        spikes[i] = height * count
        k += 1
    generator.used = used


def poisson_spikes(
    memory: Array,
    table: Array,
    generators: Any,
    means: Array,
    lower: Array,
    active: Array,
    dt: float,
    height: float,
    signed: int,
) -> None:
    for row in range(len(table)):
        size, output, source = table[row, 0], table[row, 1], table[row, 2]
        negative = 0
        for i in vectors(memory, size):
            negative |= bits(load_first(memory, source + i, size - i) < 0.0)
            store_first(memory, output + i, size - i, splat(memory, 0.0))
        firing, rates, spikes = (
            find_active(memory, source, size, active),
            memory[source:],
            memory[output:],
        )
        for k in range(firing):
            means[k] = dt * abs(rates[active[k]])
        sound = -1
        for k in vectors(means, firing):
            mean = load(means, k)
            sound &= bits(mean < _TOO_MANY)
            store(lower, k, 1.0 - mean * (1.0 - mean * (0.5 - mean * (1 / 6))))
        if (negative and not signed) or (firing and sound != (1 << lanes(means)) - 1):
            clear(means, 0, len(means))
            raise ValueError
        _sample(generators[row], means, lower, active[:firing], spikes, height)
        for i in vectors(memory, size if negative else 0):
            count = load(spikes, i)
            store_first(spikes, i, size - i, where(load(rates, i) < 0.0, 0.0 - count, count))


def stochastic_spikes(
    memory: Array,
    table: Array,
    generators: Any,
    draws: Array,
    dt: float,
    height: float,
    signed: int,
) -> None:
    for row in range(len(table)):
        size, output, source, generator = (
            table[row, 0],
            table[row, 1],
            table[row, 2],
            generators[row],
        )
        drawn = 0
        while drawn < size:
            if generator.used == DRAWS:
                refill(generator)
            used = generator.used
            count = min(size - drawn, DRAWS - used)
            for i in range(count):
                draws[np.uint64(drawn + i)] = generator.draws[np.uint64(used + i)]
            drawn, generator.used = drawn + count, used + count
        for i in vectors(memory, size):
            rates = load(memory, source + i)
            means = dt * magnitude(rates)
            whole = floor(means)
            spikes = height * where(load(draws, i) < means - whole, whole + 1.0, whole)
            negative = 0.0 - (spikes if signed else height * whole)
            store_first(memory, output + i, size - i, where(rates < 0.0, negative, spikes))


def plan_random_spikes(operator: Any, dt: float) -> Job | None:
    kind, operands = operator.neurons, (operator.output, operator.J)
    if type(kind) not in (PoissonSpiking, StochasticSpiking) or "rng" not in operator.state_extra:
        return None
    if operator.J.shape != operator.output.shape or not all(map(is_contiguous, operands)):
        return None
    settings = type(kind) is PoissonSpiking, dt, kind.amplitude / dt, bool(kind.negative)
    return Job(operator, bind_random_spikes, operands, settings)


def bind_random_spikes(jobs: Sequence[Job], memory: Memory, poisson: bool, *rest: Any) -> list[Any]:
    table, generators = starts(jobs, memory), memory.extra(len(jobs), GENERATOR)
    for generator, job in zip(generators, jobs, strict=True):
        continue_from(generator, job.operator.state_extra["rng"])
    first = generators.copy()

    def bind(some: slice) -> Call:
        arrays, largest = (memory.array, table[some], generators[some]), table[:, 0].max()
        room = round_up(largest, memory.lanes) + memory.lanes
        if not poisson:
            return Call(stochastic_spikes, *arrays, aligned_zeros(room, memory.dtype), *rest)
        scratch = aligned_zeros(room, float), aligned_zeros(room, float), active_list(largest)
        return Call(poisson_spikes, *arrays, *scratch, *rest)

    call = memory.team.divide(10 * table[:, 0], (), bind)
    call.restart = lambda rng: np.copyto(generators, first)
    return [call]
