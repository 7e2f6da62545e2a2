"""Order operators by Nengo's rule: a signal is set, then incremented, then read, then updated."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from nengo.exceptions import BuildError

_SETS, _UPDATES = 0, 3


def levels(operators: Sequence[Any], patient: tuple[type, ...] = ()) -> list[int]:
    """For each operator, the earliest level at which it can run. One level's are independent.

    Nengo's own graph compares every pair of views of a signal. Here a barrier stands between the
    phases of each stretch of a signal, so the work grows with the number of operators.

    Args:
        operators: Nengo's operators, or ours.
        patient: Operators of these types wait until no other can run.
    """
    count = len(operators)
    followers: list[list[int]] = [[] for _ in operators]
    waiting = [0] * count
    for phases in _stretches(operators):
        for earlier, later in pairwise(phase for phase in phases if phase):
            for index in earlier:
                followers[index].append(len(followers))
            for index in later:
                waiting[index] += 1
            followers.append(later)
            waiting.append(len(earlier))

    level = [0] * len(followers)
    ready = [index for index in range(count) if not waiting[index]]
    for index in ready:
        if index < count and isinstance(operators[index], patient):
            level[index] += count - level[index] % count
        after = level[index] + (index < count)
        for follower in followers[index]:
            if after > level[follower]:
                level[follower] = after
            waiting[follower] -= 1
            if not waiting[follower]:
                ready.append(follower)
    if len(ready) < len(followers):
        raise BuildError(
            "Input graph has cycles: some loop of connections has no synapse. "
            "Give one of them a synapse (0 delays by one step) instead of None."
        )
    return level[:count]


def _stretches(operators: Sequence[Any]) -> Iterator[list[list[int]]]:
    """For each stretch of memory that no view's edge divides, its operators in the four phases."""
    uses = defaultdict(list)
    for index, operator in enumerate(operators):
        for phase, signals in enumerate(
            (operator.sets, operator.incs, operator.reads, operator.updates)
        ):
            for signal in signals:
                uses[signal.base].append((signal, phase, index))

    for base, users in uses.items():
        if len(users) == 1:
            continue
        if all(signal is base for signal, _, _ in users):
            stretches = [[[], [], [], []]]
            for _, phase, index in users:
                stretches[0][phase].append(index)
        else:
            extents = [_extent(signal) for signal, _, _ in users]
            edges = sorted({edge for extent in extents for edge in extent})
            stretches = [[[], [], [], []] for _ in edges[1:]]
            for (low, high), (_, phase, index) in zip(extents, users, strict=True):
                for phases in stretches[bisect_left(edges, low) : bisect_left(edges, high)]:
                    phases[phase].append(index)
        for phases in stretches:
            if len(phases[_SETS]) > 1 or len(phases[_UPDATES]) > 1:
                raise BuildError(
                    f"{base} is set or updated by more than one operator. "
                    "Let all but one of them increment it."
                )
            yield phases


def _extent(signal: Any) -> tuple[int, int]:
    """The first byte of its base that a signal touches, and the one after its last."""
    value = signal.initial_value
    low = signal.offset
    if value.flags.c_contiguous:
        return low, low + value.nbytes
    high = low + value.itemsize
    for length, stride in zip(value.shape, value.strides, strict=True):
        low += min(0, (length - 1) * stride)
        high += max(0, (length - 1) * stride)
    return low, high
