"""A job is an operator as the planner sees it. Like jobs at one level share one kernel call."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .compiler import Call
from .memory import Memory

#: Threads share a long run in pieces of this size.
_LONGEST_RUN = 2048


class Job(NamedTuple):
    """`bind(jobs, memory, *settings)` turns jobs with equal `bind` and `settings` into steps.

    It returns a list of calls, and of operators that are to be run one by one.
    """

    operator: Any
    bind: Callable[..., list[Any]]
    #: Signals that the kernel addresses in `Memory.array`. Those of a batch are laid out in turn.
    operands: tuple[Any, ...] = ()
    settings: tuple[Hashable, ...] = ()


def is_contiguous(signal: Any) -> bool:
    return signal.initial_value.flags.c_contiguous


def starts(jobs: Sequence[Job], memory: Memory) -> np.ndarray:
    """A row for each job: the size of its first operand, and the start of each."""
    return np.array([[job.operands[0].size, *map(memory.start, job.operands)] for job in jobs])


def runs(jobs: Sequence[Job], memory: Memory) -> np.ndarray:
    """Rows of (size, start of each operand), for jobs that work element by element.

    Jobs whose operands all follow on from each other become one row.
    """
    rows = starts(jobs, memory)
    rows = rows[np.argsort(rows[:, 1], kind="stable")]
    follows = (rows[1:, 1:] == rows[:-1, 1:] + rows[:-1, :1]).all(axis=1)
    firsts = np.flatnonzero(np.append(True, ~follows))
    merged = rows[firsts]
    merged[:, 0] = np.add.reduceat(rows[:, 0], firsts)
    return merged


def shared_runs(
    table: np.ndarray, memory: Memory, cost: float, bind: Callable[[np.ndarray], Call]
) -> Call:
    """One call for rows like those of `runs`, whose first operand is written. Threads may share it.

    Args:
        table: The rows.
        memory: Has the team of threads.
        cost: The work for each element, where copying it is 1.
        bind: Makes the call for some of the rows, or for pieces of them.
    """
    if memory.team.count(cost * table[:, 0].sum()) == 1:
        return bind(table)
    table = np.array(
        [
            [min(size - at, _LONGEST_RUN), *(place + at for place in places)]
            for size, *places in table.tolist()
            for at in range(0, size, _LONGEST_RUN)
        ]
    )
    writes = np.arange(len(table)), table[:, 1], table[:, 0]
    return memory.team.divide(cost * table[:, 0], writes, lambda some: bind(table[some]))
