"""Find operators whose results nothing uses, such as an ensemble array's unconnected output."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from nengo.builder.operator import Copy, DotInc, ElementwiseInc, Reset, SparseDotInc

_STATELESS = Reset, Copy, DotInc, SparseDotInc, ElementwiseInc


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
