"""A job is an operator as the planner sees it. Like jobs at one level share one kernel call."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .memory import Memory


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


def runs(jobs: Sequence[Job], memory: Memory) -> np.ndarray:
    """Rows of (size, start of each operand), for jobs that work element by element.

    Jobs whose operands all follow on from each other become one row.
    """
    rows = np.array([[job.operands[0].size, *map(memory.start, job.operands)] for job in jobs])
    rows = rows[np.argsort(rows[:, 1], kind="stable")]
    follows = (rows[1:, 1:] == rows[:-1, 1:] + rows[:-1, :1]).all(axis=1)
    firsts = np.flatnonzero(np.append(True, ~follows))
    merged = rows[firsts]
    merged[:, 0] = np.add.reduceat(rows[:, 0], firsts)
    return merged
