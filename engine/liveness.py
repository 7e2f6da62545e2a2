"""Find operators that need not run at every step: their results are unused, or cannot change."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from nengo.builder.operator import Copy, DotInc, ElementwiseInc, Reset, SparseDotInc
from nengo.builder.transforms import ConvInc, ConvTransposeInc

_STATELESS = Reset, Copy, DotInc, SparseDotInc, ElementwiseInc, ConvInc, ConvTransposeInc


def idle_operators(operators: Sequence[Any]) -> set[Any]:
    """Operators that need run only at the last step of a run, for whoever reads `signals` next.

    They write a signal that is cleared at every step and that only idle operators read.
    """
    writers, readers = defaultdict(list), defaultdict(int)
    cleared = set()
    for operator in operators:
        if type(operator) in _STATELESS:
            (target,) = operator.sets + operator.incs
            writers[target.base].append(operator)
            if type(operator) is Reset and not target.is_view:
                cleared.add(target)
        needed: Any = operator.reads if type(operator) in _STATELESS else operator.all_signals
        for signal in needed:
            readers[signal.base] += 1

    idle = set()
    unread = [signal for signal in cleared if not readers[signal]]
    for signal in unread:
        idle.update(writers[signal])
        for source in (read.base for writer in writers[signal] for read in writer.reads):
            readers[source] -= 1
            if not readers[source] and source in cleared:
                unread.append(source)
    return idle


def steady_operators(operators: Sequence[Any]) -> set[Any]:
    """Operators that need run only at the first step of a run, such as those on a held image.

    They write a signal that is set afresh at every step, from signals that are steady too or that
    no operator writes.
    """
    writers = defaultdict(list)
    for operator in operators:
        for signal in (*operator.sets, *operator.incs, *operator.updates):
            writers[signal.base].append(operator)

    awaited, followers = {}, defaultdict(list)
    for signal, group in writers.items():
        if all(type(op) in _STATELESS for op in group) and any(_fills(op, signal) for op in group):
            sources = {read.base for op in group for read in op.reads if read.base in writers}
            awaited[signal] = len(sources)
            for source in sources:
                followers[source].append(signal)

    steady = [signal for signal, count in awaited.items() if not count]
    for signal in steady:
        for follower in followers[signal]:
            awaited[follower] -= 1
            if not awaited[follower]:
                steady.append(follower)
    return {operator for signal in steady for operator in writers[signal]}


def _fills(operator: Any, signal: Any) -> bool:
    """Whether the operator sets every element of the signal."""
    return signal in operator.sets and getattr(operator, "dst_slice", None) is None
