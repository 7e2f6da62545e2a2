"""Arithmetic on rows with one number for each exemplar, where a fit spends its time.

A short row is worked through in order, with the C library's functions. A long one goes through the
processor's vector instructions, several numbers at a time, which changes only the rounding.
"""

import math
from typing import Any

import numpy as np

from .compiled import inlined

LONG = 64
"""From this length, a row is worth the vector instructions."""
FEW_GROUPS = 8
"""Up to this many, a vector pass for each group beats one plain pass for them all."""
FAR = 400.0
"""In a long row exp(-x) is 0 beyond this, since numbers near underflow are slow to multiply."""

_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10  # their sum is ln 2
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest whole number in a float's lowest bits
_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
_EXP_SERIES = np.array([1 / math.factorial(n) for n in range(12, -1, -1)])
_LOG_SERIES = np.array([2 / n for n in range(19, 0, -2)])


@inlined
def _bits(value: float) -> Any:
    """A float's bits as a whole number. For floats of 0 or more, these sort as the floats do."""
    return np.float64(value).view(np.int64)


@inlined
def _float(bits: Any) -> Any:
    return np.int64(bits).view(np.float64)


@inlined(fastmath={"contract"})
def _decayed(x: float) -> float:
    """exp(-x) for x >= 0, as 2^n exp(rest), where the rest is small enough for Taylor's series."""
    rounded = _ROUNDER - x * (1 / math.log(2))
    n = rounded - _ROUNDER
    rest, series = -x - n * _LN2_HIGH - n * _LN2_LOW, 0.0
    for term in range(len(_EXP_SERIES)):
        series = series * rest + _EXP_SERIES[term]
    value = series * _float((_bits(rounded) + 1023) << 52)
    return value if x < FAR else 0.0


@inlined(fastmath={"contract"})
def _log(x: float) -> float:
    """The logarithm of x = 2^n m, with m near 1, from the series of 2 artanh((m - 1) / (m + 1))."""
    n = (_bits(x) - _ROOT_HALF) >> 52
    m = _float(_bits(x) - (n << 52))
    ratio, series = (m - 1) / (m + 1), 0.0
    for term in range(len(_LOG_SERIES)):
        series = series * (ratio * ratio) + _LOG_SERIES[term]
    return np.int32(n) * math.log(2) + ratio * series


@inlined
def decay(row: np.ndarray) -> None:
    """Replace each x of `row`, which is 0 or more, by exp(-x)."""
    if len(row) < LONG:
        for i in range(len(row)):
            row[i] = np.exp(-row[i])
    else:
        for i in range(len(row)):
            row[i] = _decayed(row[i])


@inlined
def raise_to(row: np.ndarray, exponent: float) -> None:
    """Raise each number of `row`, above 0 and at most 1, to an `exponent` of 0 or more."""
    if len(row) < LONG:
        for i in range(len(row)):
            row[i] **= exponent
    else:
        for i in range(len(row)):
            row[i] = -exponent * _log(row[i])
        decay(row)


@inlined(fastmath={"reassoc", "contract"})
def _long_dot(row: np.ndarray, other: np.ndarray) -> float:
    summed = 0.0
    for i in range(len(row)):
        summed += row[i] * other[i]
    return summed


@inlined
def dot(row: np.ndarray, other: np.ndarray) -> float:
    """The sum of `row` times `other`, which is at least as long."""
    if len(row) >= LONG:
        return _long_dot(row, other)
    summed = 0.0
    for i in range(len(row)):
        summed += row[i] * other[i]
    return summed


@inlined(fastmath={"reassoc"})
def _long_total(row: np.ndarray) -> float:
    summed = 0.0
    for i in range(len(row)):
        summed += row[i]
    return summed


@inlined
def total(row: np.ndarray) -> float:
    """The sum of `row`."""
    return _long_total(row) if len(row) >= LONG else row.sum()


@inlined
def last_greatest(row: np.ndarray) -> int:
    """The last place of the greatest number in `row`, all of which are 0 or more."""
    greatest, place = 0, 0
    for i in range(len(row)):
        greatest = max(greatest, _bits(row[i]))
    for i in range(len(row)):
        place = max(place, i if _bits(row[i]) == greatest else 0)
    return place


@inlined
def _is_plain(groups: np.ndarray, table: np.ndarray) -> bool:
    return len(groups) < LONG or len(table) > FEW_GROUPS


@inlined
def least_by_group(table: np.ndarray, row: np.ndarray, groups: np.ndarray) -> None:
    """Fill `table` with the least of `row`, which is 0 or more, in each of the `groups`."""
    if _is_plain(groups, table):
        table.fill(np.inf)
        for i in range(len(groups)):
            table[groups[i]] = min(table[groups[i]], row[i])
        return
    for group in range(len(table)):
        least = never = _bits(np.inf)
        for i in range(len(groups)):
            bits = _bits(row[i])
            least = min(least, bits if groups[i] == group else never)
        table[group] = _float(least)


@inlined(fastmath={"reassoc"})
def _group_sum(row: np.ndarray, groups: np.ndarray, group: int) -> float:
    summed = 0.0
    for i in range(len(groups)):
        value = row[i]
        summed += value if groups[i] == group else 0.0
    return summed


@inlined
def sum_by_group(table: np.ndarray, row: np.ndarray, groups: np.ndarray) -> None:
    """Fill `table` with the sum of `row` in each of the `groups`, which are numbered from 0."""
    if _is_plain(groups, table):
        table.fill(0.0)
        for i in range(len(groups)):
            table[groups[i]] += row[i]
        return
    for group in range(len(table)):
        table[group] = _group_sum(row, groups, group)


@inlined
def look_up(row: np.ndarray, table: np.ndarray, groups: np.ndarray) -> None:
    """Fill `row` with the entry of `table` for each of the `groups`."""
    if _is_plain(groups, table):
        for i in range(len(groups)):
            row[i] = table[groups[i]]
        return
    first, second = table[0], table[min(1, len(table) - 1)]
    for i in range(len(groups)):
        row[i] = second if groups[i] else first
    for group in range(2, len(table)):
        entry = table[group]
        for i in range(len(groups)):
            row[i] = entry if groups[i] == group else row[i]
