"""Step neighbouring ensembles of one neuron type as one population, compiled or in Python."""

from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from nengo.builder.neurons import SimNeurons

from ..jobs import Job
from ..memory import Memory
from ..registry import registered_call

#: The work for each neuron, where copying a number is 1.
_COST = 4


def plan_population(operator: Any, dt: float) -> Job | None:
    operands = operator.J, *operator.sets
    if operator.J.ndim != 1 or any(s.is_view or s.shape[:1] != operator.J.shape for s in operands):
        return None
    shapes = tuple(signal.shape[1:] for signal in operands)
    alike = _identity(operator.neurons), *operator.state, *operator.state_extra, shapes
    return Job(operator, bind_populations, operands, (dt, alike))


def _identity(kind: Any) -> Hashable:
    """Equal for types that step alike. Nengo's equality overlooks a user's plain attributes."""
    plain = [(name, _value(value)) for name, value in vars(kind).items() if name != "_paramdict"]
    return kind, *plain


def _value(value: Any) -> Hashable:
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, list | tuple):
        return tuple(map(_value, value))
    if isinstance(value, dict):
        return _value(list(value.items()))
    return value if isinstance(value, Hashable) else id(value)


def bind_populations(jobs: Sequence[Job], memory: Memory, dt: float, alike: Hashable) -> list[Any]:
    groups, ends = [], None
    for job in sorted(jobs, key=lambda job: memory.start(job.operands[0])):
        if list(map(memory.start, job.operands)) != ends:
            groups.append([])
        groups[-1].append(job)
        ends = [memory.start(signal) + signal.size for signal in job.operands]
    return [_step(group, memory, dt) for group in groups]


def _step(group: list[Job], memory: Memory, dt: float) -> Any:
    first, neurons = group[0].operator, sum(job.operands[0].size for job in group)

    def population(start: int, stop: int) -> Any:
        current, output, *state = (
            memory.span(signal, neurons * signal.size // first.J.size).reshape(
                neurons, *signal.shape[1:]
            )[start:stop]
            for signal in group[0].operands
        )
        # As in Nengo's optimizer, the first ensemble's random generator serves them all.
        state = dict(zip(first.state, state, strict=True)) | first.state_extra
        return SimNeurons(first.neurons, current, output, state)

    threads = memory.team.count(_COST * neurons)
    if threads > 1 and type(first.neurons).__module__ == "nengo.neurons":  # each on its own
        edges = np.linspace(0, neurons, threads + 1, dtype=int).tolist()
        parts: Any = [registered_call(population(*pair), memory, dt) for pair in pairwise(edges)]
        if all(parts):
            return memory.team.together(parts)
    return population(0, neurons) if len(group) > 1 else first
