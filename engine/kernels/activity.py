"""What products share: finding the inputs that are not zero, and noticing that none has changed."""

import numpy as np

from ..compiler import helper
from ..simd import bits, lanes, load, load_first, lowest_bit, splat, store, store_first, vectors

Array = np.ndarray


def active_list(inputs: int) -> Array:
    """Room for `find_active` to list this many inputs."""
    return np.zeros(inputs + 1, np.uint32)


@helper
def find_active(memory: Array, source: int, size: int, active: Array) -> int:
    """List the inputs that are not zero in `active`, and count them."""
    count, width = 0, lanes(memory)
    for start in range(0, size, 64):
        word = 0
        if start + 64 <= size:
            for i in range(0, 64, width):
                word |= bits(load(memory, source + start + i) != 0.0) << i
        else:
            for i in vectors(memory, size - start):
                word |= bits(load(memory, source + start + i) != 0.0) << i
            word &= (1 << (size - start)) - 1
        for _ in range(2):  # few neurons fire, and a branch on each would be mispredicted
            active[np.uint64(count)] = start + lowest_bit(word | 1 << 63)
            count += word != 0
            word &= word - 1
        while word:
            active[np.uint64(count)] = start + lowest_bit(word)
            count += 1
            word &= word - 1
    return count


@helper
def remember(memory: Array, source: int, size: int, memo: Array, seen: int) -> bool:
    """Copy the input to the memo, and tell whether it differs from the last one."""
    changed = 0
    for i in vectors(memory, size):
        value = load_first(memory, source + i, size - i)
        changed |= bits(value != load(memo, seen + i))
        store(memo, seen + i, value)
    return changed != 0


@helper
def clear(memo: Array, start: int, size: int) -> None:
    """Zero whole vectors."""
    for i in vectors(memo, size):
        store(memo, start + i, splat(memo, 0.0))


@helper
def add(memory: Array, target: int, size: int, memo: Array, product: int) -> None:
    for i in vectors(memory, size):
        value = load(memory, target + i) + load(memo, product + i)
        store_first(memory, target + i, size - i, value)
